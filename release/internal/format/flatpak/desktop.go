package flatpak

import (
	"fmt"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/inifile"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

// keyFile is a desktop file or a .flatpakref, which have one section.
type keyFile struct{ section inifile.Section }

// add puts a value on one line and escapes it. An empty one is left out.
func (f *keyFile) add(key, value string) {
	f.section.Add(key, strings.ReplaceAll(message.OneLine(value), `\`, `\\`))
}

func (f *keyFile) bytes() ([]byte, error) { return inifile.Write(inifile.Tight, f.section) }

var languageName = lazy.Regexp(`^[a-z]+(_[A-Z]+)?(@\w+)?$`)

// Desktop writes a recipe's desktop file.
func Desktop(r *recipe.Recipe, summaries []recipe.Translation) ([]byte, error) {
	if r.ApplicationID() == "" {
		return nil, errNoID
	}
	list := func(items []string) string { return strings.TrimPrefix(strings.Join(items, ";")+";", ";") }
	exec := Command(r)
	if len(r.MimeTypes) > 0 {
		exec += " %U"
	}
	f := keyFile{inifile.Section{Name: "Desktop Entry"}}
	f.add("Type", "Application")
	f.add("Name", r.Name)
	f.add("Comment", r.Summary)
	for _, t := range summaries {
		if languageName().MatchString(t.Lang) {
			f.add("Comment["+t.Lang+"]", t.Text)
		}
	}
	f.add("Exec", exec)
	f.add("Icon", r.ApplicationID())
	f.add("Terminal", fmt.Sprint(r.Feed.NeedsTerminal))
	f.add("Categories", list(categoriesOf(r)))
	f.add("MimeType", list(r.MimeTypes))
	return f.bytes()
}
