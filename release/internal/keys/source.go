package keys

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

// Source is where a key is. Exactly one of text, file and gpgID is set.
type Source struct {
	// origin names the setting that chose it.
	origin            string
	text, file, gpgID string
}

// DefaultFile is where Generate puts a key unless told otherwise.
func DefaultFile() (string, error) {
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", hint.Errorf("no signing key is set, and %w", err).
			Hint("Set SWEETS_SIGNING_KEY to a key file.")
	}
	return filepath.Join(dir, "git-sweets", "signing-key.asc"), nil
}

// ErrNoKey means that nothing names a signing key, and none has been generated.
var ErrNoKey = errors.New("no signing key")

func (s Secrets) source(config gitops.Config) (Source, error) {
	switch gitKey := config.Get("user.signingkey"); {
	case s.Flag != "":
		return Named("--key", s.Flag), nil
	case s.Key != "":
		return environmentKey("SWEETS_SIGNING_KEY", s.Key)
	case config.Get("sweets.key") != "":
		return Named("sweets.key", config.Get("sweets.key")), nil
	case gitKey != "" && cmp.Or(config.Get("gpg.format"), "openpgp") == "openpgp":
		return Source{origin: "user.signingkey", gpgID: gitKey}, nil
	}
	file, err := DefaultFile()
	if err != nil {
		return Source{}, err
	}
	if _, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) {
		return Source{}, hint.Wrap(ErrNoKey).
			Hint("Make one with: git sweets key generate").
			Hint("If the project has been released, use the key that its users know: " +
				"git config sweets.key KEYID-OR-FILE, or SWEETS_SIGNING_KEY in CI")
	}
	return Source{origin: "key generate", file: file}, nil
}

func environmentKey(variable, value string) (Source, error) {
	if strings.Contains(value, "-----BEGIN PGP") {
		// Some CI systems keep a secret on one line.
		if !strings.Contains(value, "\n") {
			value = strings.ReplaceAll(value, `\n`, "\n")
		}
		return Source{origin: variable, text: value}, nil
	}
	// It may be a mangled secret, so no message may repeat it.
	if _, err := os.Stat(value); err != nil {
		return Source{}, hint.Errorf("%s is neither an armoured key nor the path of a file", variable).
			Hint("Set it to one of those, or unset it.")
	}
	return Source{origin: variable, file: value}, nil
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

// Named reads a setting that names a file or a GnuPG key. origin is how messages name the setting.
func Named(origin, name string) Source {
	name = fromHome(name)
	if info, err := os.Stat(name); err == nil && !info.IsDir() || looksLikeFile().MatchString(name) {
		return Source{origin: origin, file: name}
	}
	return Source{origin: origin, gpgID: name}
}

func (k Source) String() string {
	switch {
	case k.file != "":
		return fmt.Sprintf("%s (from %s)", k.file, k.origin)
	case k.gpgID != "":
		return fmt.Sprintf("gpg's %s (from %s)", k.gpgID, k.origin)
	}
	return k.origin
}

func (k Source) read() ([]byte, error) {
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

// Setting is how git config names the key from any directory.
func (k Source) Setting() string {
	if abs, err := filepath.Abs(k.file); k.file != "" && err == nil {
		return abs
	}
	return k.file + k.gpgID
}
