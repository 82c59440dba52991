package gitops

import (
	"context"
	"os"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing/object"
)

// config maps each key, spelt as git lists it, to its values in file order.
type config map[string][]string

func (r *Repo) readConfig(dir string) (config, error) {
	out, err := r.git("-C", dir, "config", "--list", "-z")
	if err != nil {
		return nil, err
	}
	values := config{}
	for _, entry := range splitNUL(out) {
		key, value, _ := strings.Cut(entry, "\n")
		values[key] = append(values[key], value)
	}
	return values, nil
}

// Config is git's configuration. Keys have their section and last part in lower case.
type Config struct{ values config }

// Config returns the configuration as it was when the repository was opened.
func (r *Repo) Config() Config { return Config{r.config} }

// SetConfig sets a key in the repository's own configuration, or removes it if
// value is "". Config does not see the change.
func (r *Repo) SetConfig(key, value string) error {
	if value == "" {
		return r.gitWhole("", "config", "--local", "--unset-all", key)
	}
	return r.gitWhole("", "config", "--local", "--replace-all", "--", key, value)
}

// CurrentConfig reads the configuration of the current directory, which need
// not be in a repository.
func CurrentConfig(ctx context.Context) (Config, error) {
	values, err := (&Repo{ctx: ctx, env: os.Environ()}).readConfig(".")
	return Config{values}, err
}

// Get returns the last value of key, or "".
func (c Config) Get(key string) string {
	if values := c.values[key]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// All returns every value of key.
func (c Config) All(key string) []string { return c.values[key] }

// Identity is the author of a commit or tag.
type Identity struct {
	Name, Email string
	When        time.Time
}

// Identity returns who git would record as committer, with the time of the
// first call. It reports false when git knows of nobody.
func (r *Repo) Identity() (Identity, bool) { return r.identity() }

func (r *Repo) askIdentity() (Identity, bool) {
	out, err := r.gitLine("var", "GIT_COMMITTER_IDENT")
	if err != nil {
		return Identity{}, false
	}
	var who object.Signature
	who.Decode([]byte(out))
	return Identity(who), true
}
