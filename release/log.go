package release

import (
	"git-sweets/recipe"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site/pages"
)

// Log receives messages while work goes on. Any function may be nil.
type Log struct {
	Warning, Note func(string)
	Finding       func(recipe.Diagnostic)
	// Progress is told how far a long piece of work is. done reaches total when that ends, however it does.
	Progress func(name string, done, total int64)
	// Output is given each line that a recipe's commands print. Several builds may call it at once.
	Output func(line string)
}

// Size spells a number of bytes as the site's pages do.
func Size(bytes int64) string { return pages.Size(bytes) }

// HidePasswords takes the passwords and tokens out of the URLs in a text.
func HidePasswords(text string) string { return message.HidePasswords(text) }

func (l Log) internal() message.Log {
	return message.Log{
		OnWarning: l.Warning, OnNote: l.Note, OnFinding: l.Finding, OnProgress: l.Progress, OnOutput: l.Output,
	}
}
