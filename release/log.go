package release

import (
	"strings"

	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/pages"

	"git-sweets/recipe"
)

// Log receives messages while work goes on. Any function may be nil.
type Log struct {
	Warning, Note func(string)
	Finding       func(recipe.Diagnostic)
	// Progress is told how far a long piece of work is. done reaches total when that ends, however it does.
	Progress func(name string, done, total int64)
}

func (l Log) warn(message string) {
	if l.Warning != nil {
		l.Warning(message)
	}
}

func (l Log) note(message string) {
	if l.Note != nil {
		l.Note(message)
	}
}

func (l Log) progress(name string, done, total int64) {
	if l.Progress != nil {
		l.Progress(name, done, total)
	}
}

// Size spells a number of bytes as the site's pages do.
func Size(bytes int64) string { return pages.Size(bytes) }

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

var credentials = lazy.Regexp(`(://)[^/@]+@`)

// shown is a remote as messages name it: without any token in its URL.
func shown(remote string) string { return credentials().ReplaceAllString(remote, "$1") }
