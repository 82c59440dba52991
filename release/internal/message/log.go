// Package message is how work in progress talks to the user.
package message

import "git-sweets/recipe"

// Log passes messages to those of its functions that are set. The zero Log is silent.
type Log struct {
	OnWarning, OnNote func(string)
	OnFinding         func(recipe.Diagnostic)
	OnProgress        func(name string, done, total int64)
	// OnOutput is given each line that a recipe's commands print.
	OnOutput func(line string)
}

// Warn tells of something that the user may want to change.
func (l Log) Warn(text string) {
	if l.OnWarning != nil {
		l.OnWarning(text)
	}
}

// Note tells what is being done.
func (l Log) Note(text string) {
	if l.OnNote != nil {
		l.OnNote(text)
	}
}

// Finding tells of a lint warning.
func (l Log) Finding(d recipe.Diagnostic) {
	if l.OnFinding != nil {
		l.OnFinding(d)
	}
}

// Progress tells how far a long piece of work is.
func (l Log) Progress(name string, done, total int64) {
	if l.OnProgress != nil {
		l.OnProgress(name, done, total)
	}
}

// NotesOnly returns a log that passes on the notes, the progress and what commands print, but no warning.
func (l Log) NotesOnly() Log {
	return Log{OnNote: l.OnNote, OnProgress: l.OnProgress, OnOutput: l.OnOutput}
}
