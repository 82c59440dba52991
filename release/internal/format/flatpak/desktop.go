package flatpak

import (
	"fmt"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

// keyValue writes a line of a desktop file or a .flatpakref, unless the value is empty.
func keyValue(key, value string) string {
	if value = strings.Join(strings.Fields(value), " "); value == "" {
		return ""
	}
	return key + "=" + strings.ReplaceAll(value, `\`, `\\`) + "\n"
}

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
	text := "[Desktop Entry]\nType=Application\n" + keyValue("Name", r.Name) + keyValue("Comment", r.Summary)
	for _, t := range summaries {
		if languageName().MatchString(t.Lang) {
			text += keyValue("Comment["+t.Lang+"]", t.Text)
		}
	}
	return []byte(text + keyValue("Exec", exec) + keyValue("Icon", r.ApplicationID()) + keyValue("Terminal", fmt.Sprint(r.Feed.NeedsTerminal)) +
		keyValue("Categories", list(categoriesOf(r))) + keyValue("MimeType", list(r.MimeTypes))), nil
}
