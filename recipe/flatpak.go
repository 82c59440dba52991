package recipe

import (
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/internal/manifest"
)

// Flatpak is the [Flatpak] section. Options that are not given are empty.
type Flatpak struct {
	// Publish has a release build a Flatpak repository too.
	Publish bool
	// Alone is set for a project that has only a manifest and metainfo for a recipe.
	Alone bool
	// Manifest is the project's own, as a path from its root. Without one, it is exported.
	Manifest       string
	ID             string
	Branch         string `ini:"branch"`
	Runtime        string `ini:"runtime"`
	RuntimeVersion string `ini:"runtime-version"`
	SDK            string `ini:"sdk"`
	Base           string `ini:"base"`
	BaseVersion    string `ini:"base-version"`
	// RuntimeRepo is the .flatpakrepo that offers the runtime.
	RuntimeRepo string `ini:"runtime-repo"`
	Command     string `ini:"command"`
	FinishArgs  []string
}

var argumentStart = lazy.Regexp(`(^|[\s;,]+)--`)

func (r *reader) readFlatpak() {
	section := r.sectionNamed("Flatpak", "")
	id, file := r.own(section, "id", "app-id", "app_id"), r.own(section, "manifest")
	f := Flatpak{Publish: r.flag(r.own(section, "publish")), ID: id.text}
	mapSection(r, section, &f)
	if id.Exists() && !manifest.ValidID(id.text) {
		r.unusable(RuleID, id.Line, fmt.Sprintf("the Flatpak id %q is not a name such as org.example.Name", id.text))
	}
	if file.text != "" {
		f.Manifest, r.recipe.Lines.Manifest = path.Clean(file.text), file.Line
	}
	// An argument's value may hold any separator, so only the next "--" ends it.
	args := r.own(section, "finish-args", "finish_args")
	for i, arg := range argumentStart().Split(strings.TrimRight(args.text, ";,"), -1) {
		if i > 0 {
			f.FinishArgs = append(f.FinishArgs, "--"+arg)
		} else if arg != "" {
			r.unusable(RuleValue, args.Line, fmt.Sprintf("%q in finish-args does not start with --", arg))
		}
	}
	r.recipe.Flatpak = f
}

// findOwnManifest looks for the project's manifest, if it publishes a Flatpak and names none.
func (f *Flatpak) findOwnManifest(project fs.FS) {
	if f.Publish && f.Manifest == "" {
		f.Manifest = findManifest(project)
	}
}

var notInID = lazy.Regexp(`\W`)

// ApplicationID is the project's name for Flatpak and AppStream: the one that
// is given, or the context, or that below the homepage's domain. It is "" if none will do.
func (r *Recipe) ApplicationID() string {
	var parts []string
	if u, err := url.Parse(r.Homepage); err == nil && IsWebURL(r.Homepage) {
		parts = strings.Split(strings.TrimPrefix(u.Hostname(), "www."), ".")
		slices.Reverse(parts)
	}
	mended := func(parts ...string) string {
		for i, part := range parts {
			if parts[i] = notInID().ReplaceAllString(part, "_"); part != "" && part[0] <= '9' {
				parts[i] = "_" + parts[i]
			}
		}
		return strings.Join(parts, ".")
	}
	for _, id := range []string{
		r.Flatpak.ID, r.Context, mended(strings.Split(r.Context, ".")...), mended(append(parts, r.Context)...),
	} {
		if manifest.ValidID(id) {
			return id
		}
	}
	return ""
}
