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
	"git-sweets/release/internal/problem"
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
		return keySource{}, fmt.Errorf("%w\nMake one with: git sweets key generate\nIf the project has been released, use the key that its users know: git config sweets.key KEYID-OR-FILE, or SWEETS_SIGNING_KEY in CI", ErrNoKey)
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

// fromHome reads a leading "~/" as git does.
func fromHome(name string) string {
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return name
}

func namedKey(origin, name string) keySource {
	name = fromHome(name)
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
		program := fromHome(config.Last("gpg.openpgp.program", "gpg.program"))
		return sign.GPG{Program: program, Passphrase: s.Passphrase, Prompt: s.Ask != nil}.Signer(ctx, source.gpgID)
	}
	data, err := source.read()
	if err != nil {
		return nil, err
	}
	signer, err := sign.NewKeySigner(data, s.unlock)
	if err != nil {
		return nil, problem.Advised(fmt.Errorf("%s: %w", source, err), "Name a file with an OpenPGP secret key, or make one with: git sweets key generate")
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

// setting is how git config names the key from any directory.
func (k keySource) setting() string {
	if abs, err := filepath.Abs(k.file); k.file != "" && err == nil {
		return abs
	}
	return k.file + k.gpgID
}

// signers returns the signing key and, during a rotation, the previous one.
func (s Secrets) signers(ctx context.Context, config gitops.Config) ([]sign.Signer, error) {
	main, err := s.source(config)
	if err != nil {
		return nil, err
	}
	sources := []keySource{main}
	if s.Previous != "" {
		previous, err := environmentKey("SWEETS_PREVIOUS_KEY", s.Previous)
		if err != nil {
			return nil, err
		}
		sources = append(sources, previous)
	} else if name := config.Get(previousKey); name != "" {
		previous := namedKey("sweets.previousKey", name)
		// A flag or the environment may still name the old key.
		if main.setting() == previous.setting() && config.Get("sweets.key") != "" {
			sources[0] = namedKey("sweets.key", config.Get("sweets.key"))
		}
		sources = append(sources, previous)
	}
	var signers []sign.Signer
	for i, source := range sources {
		signer, err := s.signer(ctx, config, source)
		if err != nil && i > 0 {
			return nil, fmt.Errorf("%w\nTo go on without the previous key: git config --unset sweets.previousKey", err)
		} else if err != nil {
			return nil, err
		}
		if i == 0 || signer.Key().Fingerprint() != signers[0].Key().Fingerprint() {
			signers = append(signers, signer)
		}
	}
	return signers, nil
}

// pinnedKeys reads the values of a --key flag.
func pinnedKeys(names []string) (sign.Trust, error) {
	var trust sign.Trust
	for _, name := range names {
		if fingerprint, ok := sign.ParseFingerprint(name); ok {
			trust.Fingerprints = append(trust.Fingerprints, fingerprint)
			continue
		}
		data, err := disk.ReadFile(name, sign.MaxKeySize)
		var keys []sign.Key
		if err == nil {
			keys, err = sign.ParseKeys(data)
		}
		if err != nil {
			return trust, fmt.Errorf("--key %s: %w\nGive a public key's file, or its whole fingerprint of 40 hexadecimal digits.", name, err)
		}
		trust.Keys = append(trust.Keys, keys...)
	}
	return trust, nil
}
