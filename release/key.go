package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"git-sweets/gitops"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/lazy"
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

// keySource is where a key is. Exactly one of text, file and gpgID is set.
type keySource struct {
	// origin names the setting that chose it.
	origin            string
	text, file, gpgID string
}

// DefaultKeyFile is where GenerateKey puts a key unless told otherwise.
func DefaultKeyFile() (string, error) {
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("no signing key is set, and %w\nSet SWEETS_SIGNING_KEY to a key file.", err)
	}
	return filepath.Join(dir, "git-sweets", "signing-key.asc"), nil
}

// ErrNoKey means that nothing names a signing key, and none has been generated.
var ErrNoKey = errors.New("no signing key")

func (s Secrets) source(config gitops.Config) (keySource, error) {
	switch gitKey := config.Get("user.signingkey"); {
	case s.Flag != "":
		return namedKey("--key", s.Flag), nil
	case s.Key != "":
		return environmentKey("SWEETS_SIGNING_KEY", s.Key)
	case config.Get("sweets.key") != "":
		return namedKey("sweets.key", config.Get("sweets.key")), nil
	case gitKey != "" && cmp.Or(config.Get("gpg.format"), "openpgp") == "openpgp":
		return keySource{origin: "user.signingkey", gpgID: gitKey}, nil
	}
	file, err := DefaultKeyFile()
	if err != nil {
		return keySource{}, err
	}
	if _, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) {
		return keySource{}, fmt.Errorf("%w\nMake one with: git sweets key generate\nOr use one that you have: git config sweets.key KEYID-OR-FILE", ErrNoKey)
	}
	return keySource{origin: "key generate", file: file}, nil
}

func environmentKey(variable, value string) (keySource, error) {
	if strings.Contains(value, "-----BEGIN PGP") {
		// Some CI systems keep a secret on one line.
		if !strings.Contains(value, "\n") {
			value = strings.ReplaceAll(value, `\n`, "\n")
		}
		return keySource{origin: variable, text: value}, nil
	}
	// It may be a mangled secret, so no message may repeat it.
	if _, err := os.Stat(value); err != nil {
		return keySource{}, fmt.Errorf("%s is neither an armoured key nor the path of a file\nSet it to one of those, or unset it.", variable)
	}
	return keySource{origin: variable, file: value}, nil
}

var looksLikeFile = lazy.Regexp(`[/\\]|\.(asc|gpg|key|pgp)$`)

func namedKey(origin, name string) keySource {
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			name = filepath.Join(home, rest)
		}
	}
	if info, err := os.Stat(name); err == nil && !info.IsDir() || looksLikeFile().MatchString(name) {
		return keySource{origin: origin, file: name}
	}
	return keySource{origin: origin, gpgID: name}
}

func (k keySource) String() string {
	switch {
	case k.file != "":
		return fmt.Sprintf("%s (from %s)", k.file, k.origin)
	case k.gpgID != "":
		return fmt.Sprintf("gpg's %s (from %s)", k.gpgID, k.origin)
	}
	return k.origin
}

func (k keySource) read() ([]byte, error) {
	if k.file == "" {
		return []byte(k.text), nil
	}
	data, err := disk.ReadFile(k.file, sign.MaxKeySize)
	if err != nil {
		return nil, fmt.Errorf("cannot read the key that %s names: %w\nCorrect the path, or make a key with: git sweets key generate", k.origin, err)
	}
	return data, nil
}

func (s Secrets) signer(ctx context.Context, config gitops.Config, source keySource) (sign.Signer, error) {
	if source.gpgID != "" {
		program := cmp.Or(config.Get("gpg.openpgp.program"), config.Get("gpg.program"))
		return sign.GPG{Program: program, Passphrase: s.Passphrase, Prompt: s.Ask != nil}.Signer(ctx, source.gpgID)
	}
	data, err := source.read()
	if err != nil {
		return nil, err
	}
	signer, err := sign.NewKeySigner(data, s.unlock)
	if err != nil && !strings.Contains(err.Error(), "\n") {
		err = fmt.Errorf("%w\nName a file with an OpenPGP secret key, or make one with: git sweets key generate", err)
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
	return nil, errors.New("the key is locked by a passphrase\nSet SWEETS_PASSPHRASE, or run this in a terminal.")
}

// FindKey returns the public part of the key that would sign, and where that
// is kept. It needs no passphrase.
func FindKey(ctx context.Context, config gitops.Config, secrets Secrets) (key sign.Key, where string, err error) {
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

// KeyOptions describes a key to generate.
type KeyOptions struct {
	// File defaults to DefaultKeyFile. Name and Email default to git's.
	File, Name, Email string
	Algorithm         sign.Algorithm
}

// GenerateKey writes a new key to a file that only its owner can read. It
// never replaces a file.
func GenerateKey(config gitops.Config, secrets Secrets, options KeyOptions) (key sign.Key, file string, err error) {
	if file = options.File; file == "" {
		if file, err = DefaultKeyFile(); err != nil {
			return sign.Key{}, "", err
		}
	}
	if _, err := os.Lstat(file); err == nil {
		return sign.Key{}, "", fmt.Errorf("%s already exists, and a key is never overwritten\nGo on with that key (git sweets key show), or write another with --output FILE.", file)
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
		err = errors.New("the two passphrases differ, and no key was made\nRun the command again.")
	}
	return first, err
}
