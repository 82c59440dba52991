package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/keys"
	"git-sweets/sign"
)

// Secrets is what the user brought for signing.
type Secrets struct {
	// Flag is the --key flag: a key file or a GnuPG key ID.
	Flag string
	// Key is SWEETS_SIGNING_KEY: a key file or the armoured key itself.
	Key string
	// Previous is SWEETS_PREVIOUS_KEY: the old key during a rotation, in the same forms.
	Previous string
	// Passphrase is SWEETS_PASSPHRASE, or nil.
	Passphrase []byte
	// Ask prompts for a passphrase. It is nil without a terminal.
	Ask func(prompt string) ([]byte, error)
}

// ErrNoKey means that nothing names a signing key, and none has been generated.
var ErrNoKey = keys.ErrNoKey

// FindKey returns the public part of the key that would sign, and where that
// is kept. It needs no passphrase.
func FindKey(ctx context.Context, config gitops.Config, secrets Secrets) (key sign.Key, where string, err error) {
	key, where, err = keys.Find(ctx, config, keys.Secrets(secrets))
	return key, where, exported(err)
}

// DefaultKeyFile is where GenerateKey puts a key unless told otherwise.
func DefaultKeyFile() (string, error) {
	file, err := keys.DefaultFile()
	return file, exported(err)
}

// KeyOptions describes a key to generate.
type KeyOptions struct {
	// File defaults to DefaultKeyFile. Name and Email default to git's.
	File, Name, Email string
	Algorithm         sign.Algorithm
}

// GenerateKey writes a new key to a file that only its owner can read. It
// never replaces a file.
func GenerateKey(config gitops.Config, secrets Secrets, options KeyOptions) (key sign.Key, file string, err error) {
	key, file, err = keys.Generate(config, keys.Secrets(secrets), keys.Options(options))
	return key, file, exported(err)
}
