package gitops

import (
	"context"
	"os"
	"slices"
	"strings"
)

// Config is git's configuration. Keys have their section and last part in lower case.
type Config struct {
	// values has each key's values in file order.
	values map[string][]string
	// keys has the key of each entry, in file order.
	keys []string
}

func readConfig(r *Repo, dir string) (Config, error) {
	out, err := r.git("-C", dir, "config", "--list", "-z")
	if err != nil {
		return Config{}, err
	}
	c := Config{values: map[string][]string{}}
	for _, entry := range splitNUL(out) {
		key, value, _ := strings.Cut(entry, "\n")
		c.values[key], c.keys = append(c.values[key], value), append(c.keys, key)
	}
	return c, nil
}

// Config returns the configuration as it was when the repository was opened.
func (r *Repo) Config() Config { return r.config }

// SetConfig sets a key in the repository's own configuration, or removes it if
// value is "". Config does not see the change.
func (r *Repo) SetConfig(key, value string) error {
	if value == "" {
		return r.gitUninterrupted("", "config", "--local", "--unset-all", key)
	}
	return r.gitUninterrupted("", "config", "--local", "--replace-all", "--", key, value)
}

// CurrentConfig reads the configuration of the current directory, which need
// not be in a repository.
func CurrentConfig(ctx context.Context) (Config, error) {
	return readConfig(&Repo{ctx: ctx, env: os.Environ()}, ".")
}

// Get returns the last value of key, or "".
func (c Config) Get(key string) string {
	if values := c.values[key]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// Last is Get for a setting that has several names.
func (c Config) Last(keys ...string) string {
	for _, key := range slices.Backward(c.keys) {
		if slices.Contains(keys, key) {
			return c.Get(key)
		}
	}
	return ""
}

// All returns every value of key.
func (c Config) All(key string) []string { return c.values[key] }
