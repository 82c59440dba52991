package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/term"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release"
)

// maxFindings is how many warnings a build or a release shows before it only counts them.
const maxFindings = 12

// ui is the terminal: results go to stdout, everything else to stderr.
type ui struct {
	ctx            context.Context
	stdout, stderr io.Writer
	colour         bool
	verbose        bool
	secrets        release.Secrets
	bar            *progressBar

	mu       sync.Mutex
	findings int
	warned   sync.Map
}

// newUI takes the secrets out of the environment, so that no git hook, recipe
// command or other child process inherits them.
func newUI(ctx context.Context) *ui {
	u := &ui{ctx: ctx, stdout: os.Stdout, stderr: os.Stderr}
	u.colour = isTerminal(os.Stderr) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	if u.bar = (&progressBar{}); isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb" {
		u.bar.out = os.Stderr
	}
	u.secrets.Key, u.secrets.Previous = os.Getenv("SWEETS_SIGNING_KEY"), os.Getenv("SWEETS_PREVIOUS_KEY")
	if passphrase := os.Getenv("SWEETS_PASSPHRASE"); passphrase != "" {
		u.secrets.Passphrase = []byte(passphrase)
	}
	for _, name := range []string{"SWEETS_SIGNING_KEY", "SWEETS_PREVIOUS_KEY", "SWEETS_PASSPHRASE"} {
		_ = os.Unsetenv(name)
	}
	if interactive() {
		u.secrets.Ask = u.askSecret
	}
	return u
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// sanitize replaces control characters, so that text from a recipe, a key or a server cannot steer the terminal.
// It hides passwords too.
func sanitize(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) && c != '\n' && c != '\t' {
			return unicode.ReplacementChar
		}
		return c
	}, release.HidePasswords(text))
}

// printf writes a line of the result.
func (u *ui) printf(format string, args ...any) {
	u.bar.printLine(u.stdout, sanitize(fmt.Sprintf(format, args...)))
}

// printOutput writes a line that a recipe's command has printed.
func (u *ui) printOutput(line string) { u.bar.printLine(u.stderr, "  | "+sanitize(line)) }

func (u *ui) printDiagnostic(d recipe.Diagnostic) { u.bar.printLine(u.stderr, sanitize(d.String())) }

func printJSON[T any](u *ui, value T) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := io.WriteString(u.stdout, sanitizeJSON(release.HidePasswords(text.String())))
	return err
}

// sanitizeJSON escapes the control characters that JSON allows in a string: DEL, and those up to U+009F.
func sanitizeJSON(text string) string {
	var escaped strings.Builder
	for _, c := range text {
		if c > ' ' && unicode.IsControl(c) {
			fmt.Fprintf(&escaped, `\u%04x`, c)
		} else {
			escaped.WriteRune(c)
		}
	}
	return escaped.String()
}

var labelColours = map[string]string{"error": "1;31", "warning": "1;33", "hint": "36", "note": "36"}

func (u *ui) message(label, text string) {
	if u.colour {
		label = "\x1b[" + labelColours[label] + "m" + label + "\x1b[0m"
	}
	u.bar.printLine(u.stderr, label+": "+sanitize(text))
}

// warn prints each warning once, because a release that loses a race for the remote repeats its steps.
func (u *ui) warn(text string) {
	if _, said := u.warned.LoadOrStore(text, true); !said {
		u.message("warning", text)
	}
}

// fail prints an error and its hints.
func (u *ui) fail(err error) {
	output := release.CommandOutput(err)
	if u.verbose && output != "" {
		// The lines are repeated, because those of other builds may have followed them.
		u.message("note", "the command that failed ended with:")
	}
	for line := range strings.Lines(output) {
		u.printOutput(strings.TrimRight(line, "\r\n"))
	}
	if refusal, ok := errors.AsType[*release.Refusal](err); ok {
		for _, d := range refusal.Findings {
			u.printDiagnostic(d)
		}
	} else {
		u.message("error", hint.Problem(err))
	}
	for _, advice := range hint.Of(err) {
		u.message("hint", advice)
	}
}

func (u *ui) log() release.Log {
	log := release.Log{Warning: u.warn, Progress: u.bar.update, Note: func(text string) { u.message("note", text) },
		Finding: func(d recipe.Diagnostic) {
			u.mu.Lock()
			defer u.mu.Unlock()
			if u.findings++; u.findings <= maxFindings {
				u.printDiagnostic(d)
			} else if u.findings == maxFindings+1 {
				u.warn("there are more warnings; see them all with: git sweets lint")
			}
		}}
	if u.verbose {
		log.Output = u.printOutput
	}
	return log
}
