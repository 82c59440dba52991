package sign_test

import (
	"errors"
	"fmt"
	"log"
	"time"

	"git-sweets/sign"
)

func newSigner() sign.Signer {
	_, secret, err := sign.Generate("Example Releases", "releases@example.org", sign.Ed25519, nil)
	if err != nil {
		log.Fatal(err)
	}
	signer, err := sign.NewKeySigner(secret, nil)
	if err != nil {
		log.Fatal(err)
	}
	return signer
}

func ExampleTrust_Verify() {
	signer, stranger := newSigner(), newSigner()
	signature, err := signer.Sign([]byte("version 1"), time.Time{})
	if err != nil {
		log.Fatal(err)
	}
	signatures := sign.Signatures{signature}

	trust := sign.Trust{Keys: []sign.Key{signer.Key()}}
	good, err := trust.Verify([]byte("version 1"), signatures)
	if err != nil {
		log.Fatal(err)
	}
	name, _ := good[0].Key.Owner()
	fmt.Println("signed by", name)

	_, err = trust.Verify([]byte("version 2"), signatures)
	fmt.Println("changed data is refused:", errors.Is(err, sign.ErrBadSignature))

	_, err = sign.Trust{Keys: []sign.Key{stranger.Key()}}.Verify([]byte("version 1"), signatures)
	fmt.Println("an untrusted key is refused:", errors.Is(err, sign.ErrUnknownKey))
	// Output:
	// signed by Example Releases
	// changed data is refused: true
	// an untrusted key is refused: true
}

// A publisher signs a feed, and a reader who has the public key checks it.
func ExampleJoinFeed() {
	signer := newSigner()
	xml := []byte(`<?xml version="1.0"?>
<interface xmlns="http://zero-install.sourceforge.net/2004/injector/interface"/>
`)
	signature, err := signer.Sign(xml, time.Time{})
	if err != nil {
		log.Fatal(err)
	}
	published := sign.JoinFeed(xml, sign.Signatures{signature})

	signed, signatures, err := sign.SplitFeed(published)
	if err != nil {
		log.Fatal(err)
	}
	good, err := sign.Trust{Keys: []sign.Key{signer.Key()}}.Verify(signed, signatures)
	fmt.Println(len(good), "good signature; error:", err)
	// Output: 1 good signature; error: <nil>
}
