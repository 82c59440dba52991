package flatpak

import (
	"encoding/base64"
	"fmt"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
)

// Ref writes the .flatpakref of the application in a built repository, which is served at url.
func (r Repository) Ref(project *recipe.Recipe, built, url string) ([]byte, error) {
	heads, err := archive.FromDisk(built + "/refs/heads")
	if err != nil {
		return nil, err
	}
	for _, kind := range []string{"app", "runtime"} {
		for _, head := range heads {
			// KIND/ID/ARCH/BRANCH
			parts := strings.Split(head.Path, "/")
			if len(parts) != 4 || parts[0] != kind || strings.HasSuffix(parts[1], ".Debug") || strings.HasSuffix(parts[1], ".Locale") {
				continue
			}
			return r.WithKeys([]byte("[Flatpak Ref]\n" + keyValue("Name", parts[1]) + keyValue("Branch", parts[3]) + keyValue("Title", project.Name) +
				keyValue("Comment", project.Summary) + keyValue("Url", url) + keyValue("IsRuntime", fmt.Sprint(kind == "runtime")) +
				keyValue("RuntimeRepo", project.Flatpak.RuntimeRepo)))
		}
	}
	return nil, hint.Errorf("flatpak-builder made no application").
		Hint("See that the manifest has a command.")
}

var (
	urlLine   = lazy.Regexp(`(?m)^Url=.*$`)
	keyLine   = lazy.Regexp(`(?m)^GPGKey=.*\n`)
	nameLines = lazy.Regexp(`(?m)^Name=(.*)\nBranch=(.*)$`)
)

// WithKeys gives a .flatpakref the signers' keys in place of any that it has.
func (r Repository) WithKeys(ref []byte) ([]byte, error) {
	keys, err := r.keys()
	return append(keyLine().ReplaceAll(ref, nil), keyValue("GPGKey", base64.StdEncoding.EncodeToString(keys))...), err
}

// WithURL points a .flatpakref at the repository's new address.
func WithURL(ref []byte, url string) []byte {
	return urlLine().ReplaceAllLiteral(ref, []byte("Url="+url))
}

// Installs says what a .flatpakref installs, as ID//BRANCH.
func Installs(ref []byte) string {
	return string(nameLines().ReplaceAll(nameLines().Find(ref), []byte("$1//$2")))
}
