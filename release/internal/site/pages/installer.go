package pages

import (
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
	"git-sweets/release/internal/site/installer"
)

// writeInstaller brings a project's install.sh up to date, or removes it. It returns the project with what it made.
func (w writer) writeInstaller(d Detail, f *feed.Feed, link func(feed.File) string) (Detail, error) {
	if w.foreign(d.ScriptPath()) {
		return d, nil
	} else if d.IsActivity {
		return d, w.draft.Remove(d.ScriptPath())
	}
	program := installer.Program{Feed: f, Path: link, OnlyHere: w.Mirror, Other: func(name string) *feed.Feed {
		other, _ := w.signedFeed(name)
		return other
	}}
	if d.ID() == toolContext {
		for _, key := range d.Keys {
			program.Keys = append(program.Keys, key.Fingerprint)
		}
	}
	script, err := installer.Write(program)
	if d.ScriptFeeds = strings.Join(script.Others, "/"); err != nil {
		return d, err
	} else if script.Text == nil {
		return d, w.draft.Remove(d.ScriptPath())
	}
	if script.Installs {
		url := site.AddressOf(d.URI).URL(site.InstallScriptPath(site.NameOf(d.URI)))
		d.Script = "curl -fsSL " + shell.QuotePublished(url) + " | sh"
	}
	return d, w.draft.Put(d.ScriptPath(), script.Text)
}

// hasStaleScript reports whether a project's install.sh was made from another feed that has changed since.
// known is the last catalog, by the feeds' paths.
func (w writer) hasStaleScript(p catalog.Project, known map[string]catalog.Project) bool {
	return p.ScriptFeeds != "" && slices.ContainsFunc(strings.Split(p.ScriptFeeds, "/"), func(name string) bool {
		id, err := w.draft.Lookup(name)
		return err != nil || id.String() != known[name].Blob
	})
}
