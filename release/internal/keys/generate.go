package keys

import (
	"cmp"
	"os"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/sign"
)

// Options describes a key to generate. What is empty gets a default.
type Options struct {
	File, Name, Email string
	Algorithm         sign.Algorithm
}

// Generate writes a new key to a file that only its owner can read. It
// never replaces a file.
func Generate(config gitops.Config, secrets Secrets, options Options) (key sign.Key, file string, err error) {
	if file = options.File; file == "" {
		if file, err = DefaultFile(); err != nil {
			return sign.Key{}, "", err
		}
	}
	if _, err := os.Lstat(file); err == nil {
		return sign.Key{}, "", hint.Errorf("%s already exists, and a key is never overwritten", file).
			Hint("Go on with that key (git sweets key show), or write another with --output FILE.")
	}
	passphrase, err := secrets.newPassphrase()
	if err != nil {
		return sign.Key{}, "", err
	}
	name := cmp.Or(options.Name, os.Getenv("GIT_COMMITTER_NAME"), config.Get("user.name"), "git-sweets release key")
	email := cmp.Or(options.Email, os.Getenv("GIT_COMMITTER_EMAIL"), config.Get("user.email"))
	key, secret, err := sign.Generate(name, email, cmp.Or(options.Algorithm, sign.Ed25519), passphrase)
	if err != nil {
		return sign.Key{}, "", err
	}
	return key, file, disk.CreateSecret(file, secret)
}

func (s Secrets) newPassphrase() ([]byte, error) {
	if s.Passphrase != nil || s.Ask == nil {
		return s.Passphrase, nil
	}
	first, err := s.Ask("Passphrase for the new key (empty for none)")
	if err != nil || len(first) == 0 {
		return nil, err
	}
	again, err := s.Ask("The same again")
	if err == nil && string(again) != string(first) {
		err = hint.Errorf("the two passphrases differ, and no key was made").
			Hint("Run the command again.")
	}
	return first, err
}
