package release

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/lazy"
	"git-sweets/sign"
)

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
		return "", hint.Errorf("no signing key is set, and %w", err).
			Hint("Set SWEETS_SIGNING_KEY to a key file.")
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
		return keySource{}, hint.Wrap(ErrNoKey).
			Hint("Make one with: git sweets key generate").
			Hint("If the project has been released, use the key that its users know: git config sweets.key KEYID-OR-FILE, or SWEETS_SIGNING_KEY in CI")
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
		return keySource{}, hint.Errorf("%s is neither an armoured key nor the path of a file", variable).
			Hint("Set it to one of those, or unset it.")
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
		return nil, hint.Errorf("cannot read the key that %s names: %w", k.origin, err).
			Hint("Correct the path, or make a key with: git sweets key generate")
	}
	return data, nil
}

// setting is how git config names the key from any directory.
func (k keySource) setting() string {
	if abs, err := filepath.Abs(k.file); k.file != "" && err == nil {
		return abs
	}
	return k.file + k.gpgID
}
