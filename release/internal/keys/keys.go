// Package keys finds, unlocks, makes and rotates the keys that sign.
package keys

import (
	"context"
	"fmt"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/sign"
)

// Secrets is what the user brought for signing. release.Secrets describes the fields.
type Secrets struct {
	Flag, Key, Previous string
	Passphrase          []byte
	Ask                 func(prompt string) ([]byte, error)
}

func (s Secrets) signer(ctx context.Context, config gitops.Config, source Source) (sign.Signer, error) {
	if source.gpgID != "" {
		program := fromHome(config.Last("gpg.openpgp.program", "gpg.program"))
		return sign.GPG{Program: program, Passphrase: s.Passphrase, Prompt: s.Ask != nil}.Signer(ctx, source.gpgID)
	}
	data, err := source.read()
	if err != nil {
		return nil, err
	}
	signer, err := sign.NewKeySigner(data, s.unlock)
	if err != nil && len(hint.Of(err)) == 0 {
		err = hint.Wrap(err).Hint("Name a file with an OpenPGP secret key, or make one with: git sweets key generate")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	return signer, nil
}

func (s Secrets) unlock(key sign.Key) ([]byte, error) {
	switch {
	case s.Passphrase != nil:
		return s.Passphrase, nil
	case s.Ask != nil:
		return s.Ask("Passphrase for the key " + key.Fingerprint())
	}
	return nil, hint.Errorf("the key is locked by a passphrase").
		Hint("Set SWEETS_PASSPHRASE, or run this in a terminal.")
}

// Find returns the public part of the key that would sign, and where that
// is kept. It needs no passphrase.
func Find(ctx context.Context, config gitops.Config, secrets Secrets) (key sign.Key, where string, err error) {
	source, err := secrets.source(config)
	if err != nil {
		return sign.Key{}, "", err
	}
	if source.gpgID != "" {
		signer, err := secrets.signer(ctx, config, source)
		if err != nil {
			return sign.Key{}, "", err
		}
		return signer.Key(), source.String(), nil
	}
	data, err := source.read()
	if err != nil {
		return sign.Key{}, "", err
	}
	keys, err := sign.ParseKeys(data)
	if err != nil {
		return sign.Key{}, "", fmt.Errorf("%s: %w", source, err)
	}
	return keys[0], source.String(), nil
}

// Signers returns the signing key and, during a rotation, the previous one.
func (s Secrets) Signers(ctx context.Context, config gitops.Config) ([]sign.Signer, error) {
	main, err := s.source(config)
	if err != nil {
		return nil, err
	}
	sources := []Source{main}
	if s.Previous != "" {
		previous, err := environmentKey("SWEETS_PREVIOUS_KEY", s.Previous)
		if err != nil {
			return nil, err
		}
		sources = append(sources, previous)
	} else if name := config.Get(previousSetting); name != "" {
		previous := Named("sweets.previousKey", name)
		// A flag or the environment may still name the old key.
		if main.Setting() == previous.Setting() && config.Get("sweets.key") != "" {
			sources[0] = Named("sweets.key", config.Get("sweets.key"))
		}
		sources = append(sources, previous)
	}
	var signers []sign.Signer
	for i, source := range sources {
		signer, err := s.signer(ctx, config, source)
		if err != nil && i > 0 {
			return nil, hint.Wrap(err).
				Hint("To go on without the previous key: git config --unset sweets.previousKey")
		} else if err != nil {
			return nil, err
		}
		if i == 0 || signer.Key().Fingerprint() != signers[0].Key().Fingerprint() {
			signers = append(signers, signer)
		}
	}
	return signers, nil
}
