package pages

import (
	"slices"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/installer"
)

// writeInstaller brings a project's install.sh up to date, or removes it. It
// returns the command that runs it, or "" if that would install nothing.
func (w writer) writeInstaller(d Detail, f *feed.Feed, link func(feed.File) string) (command string, err error) {
	if w.foreign(d.ScriptPath()) {
		return "", nil
	}
	program := installer.Program{Feed: f, Path: link}
	if !d.IsActivity {
		program.Choices = slices.DeleteFunc(d.choices, func(c installer.Choice) bool {
			return format.IsSugar(c.Implementation)
		})
	}
	if d.ID() == toolContext {
		for _, key := range d.Keys {
			program.Keys = append(program.Keys, key.Fingerprint)
		}
	}
	script, err := installer.Write(program)
	if err != nil {
		return "", err
	} else if script.Text == nil {
		return "", w.draft.Remove(d.ScriptPath())
	}
	if script.Installs {
		url := site.AddressOf(d.URI).URL(site.InstallScriptPath(site.NameOf(d.URI)))
		command = "curl -fsSL " + shell.QuotePublished(url) + " | sh"
	}
	return command, w.draft.Put(d.ScriptPath(), script.Text)
}
