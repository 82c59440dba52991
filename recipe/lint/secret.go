package lint

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
)

// fixtureDirs hold keys that are meant to be public.
var fixtureDirs = []string{"test", "tests", "testdata", "testing", "t", "spec", "fixtures", "examples", "samples"}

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
	if slices.ContainsFunc(strings.Split(path.Dir(name), "/"), func(dir string) bool { return slices.Contains(fixtureDirs, dir) }) {
		return
	}
	if data, err := recipe.ReadFile(c.Files, name); err == nil && bytes.HasPrefix(bytes.TrimSpace(data), []byte("-----BEGIN PGP PRIVATE KEY BLOCK-----")) {
		c.report(recipe.Error, ruleSecretKey, name, 1, "the file is a secret key, and a release would publish it")
	}
}
