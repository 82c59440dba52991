package launcher

import (
	"path"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/site"
)

// Commands lists those that are for users, and so get a launcher.
func Commands(u feed.Usage) (names []string) {
	for _, c := range u.Commands {
		if c.Name != "test" && c.Name != "compile" {
			names = append(names, c.Name)
		}
	}
	return names
}

// Name is a command's own. The main one is named as its program in bin/ is, or else after the project.
func Name(f *feed.Feed, c feed.Runnable) string {
	context := site.ContextOf(f.URI())
	switch program := path.Base(c.Path); {
	case f.BinaryName(c.Name) != "":
		return f.BinaryName(c.Name)
	case c.Name != "run":
		return c.Name
	case path.Base(path.Dir(c.Path)) == "bin" && path.Ext(program) == "":
		return program
	case strings.Count(context, ".") > 1:
		// It is a name such as org.example.Tool.
		return strings.ToLower(path.Ext(context)[1:])
	}
	return context
}

var commandName = lazy.Regexp(`^[\pL\pN_][\pL\pM\pN_.+@-]{0,99}$`)

// IsName reports whether a text can name a launcher.
func IsName(text string) bool { return commandName().MatchString(text) }
