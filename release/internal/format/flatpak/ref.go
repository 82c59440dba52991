package flatpak

import (
	"encoding/base64"
	"fmt"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/inifile"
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
			if len(parts) != 4 || parts[0] != kind || strings.HasSuffix(parts[1], ".Debug") ||
				strings.HasSuffix(parts[1], ".Locale") {
				continue
			}
			f := keyFile{inifile.Section{Name: "Flatpak Ref"}}
			f.add("Name", parts[1])
			f.add("Branch", parts[3])
			f.add("Title", project.Name)
			f.add("Comment", project.Summary)
			f.add("Url", url)
			f.add("IsRuntime", fmt.Sprint(kind == "runtime"))
			f.add("RuntimeRepo", project.Flatpak.RuntimeRepo)
			ref, err := f.bytes()
			if err != nil {
				return nil, err
			}
			return r.WithKeys(ref)
		}
	}
	return nil, hint.Errorf("flatpak-builder made no application").
		Hint("See that the manifest has a command.")
}

// A published .flatpakref is edited by line, so that every other byte stays.
var (
	urlLine   = lazy.Regexp(`(?m)^Url=.*$`)
	keyLine   = lazy.Regexp(`(?m)^GPGKey=.*\n`)
	nameLines = lazy.Regexp(`(?m)^Name=(.*)\nBranch=(.*)$`)
)

// WithKeys gives a .flatpakref the signers' keys in place of any that it has.
func (r Repository) WithKeys(ref []byte) ([]byte, error) {
	keys, err := r.keys()
	return append(keyLine().ReplaceAll(ref, nil), "GPGKey="+base64.StdEncoding.EncodeToString(keys)+"\n"...), err
}

// WithURL points a .flatpakref at the repository's new address.
func WithURL(ref []byte, url string) []byte {
	return urlLine().ReplaceAllLiteral(ref, []byte("Url="+url))
}

// Installs says what a .flatpakref installs, as ID//BRANCH.
func Installs(ref []byte) string {
	return string(nameLines().ReplaceAll(nameLines().Find(ref), []byte("$1//$2")))
}
