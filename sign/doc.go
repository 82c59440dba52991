// Package sign makes and checks detached OpenPGP signatures.
//
// A [Signer] signs with one key. [NewKeySigner] uses a key file in this process,
// and [GPG.Signer] asks the user's gpg, for a key in an agent or on a card.
// [Generate] makes a new key.
//
// A [Trust] says whose signatures count. [Trust.Verify] tells three failures apart:
// [ErrBadSignature] if the data was changed, [ErrUnknownKey] if no trusted key
// signed it, and [ErrRevoked].
//
// A Zero Install feed carries its signatures in a comment after its XML.
// [JoinFeed] appends that comment, and [SplitFeed] takes it off.
package sign
