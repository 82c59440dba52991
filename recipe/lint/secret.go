package lint

import (
	"bytes"
	"path"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/internal/lazy"
)

// fixtureDir matches a directory whose keys are meant to be public.
var fixtureDir = lazy.Regexp(`(?i)(^|[^a-z])(test|fixture|example|sample|demo|specs?\b|t(/|$))`)

// checkSecretKey opens only files that are named like keys. It looks at those
// that no archive gets too, since a release pushes the branch.
func (c *checker) checkSecretKey(name string) {
	base := strings.ToLower(path.Base(name))
	switch path.Ext(base) {
	case ".asc", ".key", ".gpg", ".pgp", ".sec":
	case "", ".txt":
		if !strings.Contains(base, "key") && !strings.Contains(base, "secret") {
			return
		}
	default:
		return
	}
	if fixtureDir().MatchString(path.Dir(name)) {
		return
	}
	data, err := recipe.ReadFile(c.Files, name)
	if err == nil && bytes.HasPrefix(bytes.TrimSpace(data), []byte("-----BEGIN PGP PRIVATE KEY BLOCK-----")) {
		c.report(recipe.Error, ruleSecretKey, name, 1, "the file is a secret key, and a release would publish it")
	}
}
