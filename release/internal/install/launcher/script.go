// Package launcher writes the shell scripts and desktop entries that start an installed program without git-sweets.
package launcher

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
)

// Part is an implementation that is installed, or a distribution's package.
type Part struct {
	// Dir is "" for a package.
	Dir string
	feed.Usage
}

// Program is a feed with all that it needs.
type Program struct {
	Root  string
	Parts map[string]Part
	// HelperDir is where the scripts go that bindings offer as commands. Each gets a directory there.
	HelperDir string
}

// Script is a launcher, less its first lines.
type Script struct {
	Text string
	// Helpers has the text of the scripts that it needs, by path.
	Helpers map[string]string
}

// writer gathers one script.
type writer struct {
	Program
	Script
	seen map[use]bool
}

func (p Program) newWriter() *writer {
	return &writer{Program: p, Script: Script{Helpers: map[string]string{}}, seen: map[use]bool{}}
}

// use is one of a feed's commands or, with "", the implementation itself.
type use struct{ uri, command string }

// Script returns what runs one of the root's commands as Zero Install would. at is the launcher's path.
func (p Program) Script(command, at string) (Script, error) {
	w := p.newWriter()
	// A wrapper that is named after the program it starts would find itself on PATH.
	if c, _ := p.Parts[p.Root].Command(command); slices.ContainsFunc(c.Args, func(arg feed.Arg) bool {
		return arg.Text != command && launch.MayStart(arg.Text, path.Base(at))
	}) {
		w.Text = `PATH=$(IFS=:; set -f; for dir in $PATH; do [ "$dir" -ef ` + shell.QuotePublished(path.Dir(at)) +
			` ] || printf '%s:' "$dir"; done); PATH=${PATH%:}` + "\n"
	}
	if err := w.bindAll(p.Root, []string{command}); err != nil {
		return Script{}, err
	}
	last, err := w.exec(p.Root, command)
	w.Text += last
	return w.Script, err
}

// Environment returns a script that only applies the bindings of the root, and of what that needs.
func (p Program) Environment() (Script, error) {
	w := p.newWriter()
	err := w.bindAll(p.Root, nil)
	return w.Script, err
}

// bindAll applies the bindings of a part and of some of its commands. What
// it needs comes first, so that its own directories lead a search path.
func (w *writer) bindAll(uri string, commands []string) error {
	part, chosen := w.Parts[uri]
	for _, name := range append([]string{""}, commands...) {
		if !chosen || w.seen[use{uri, name}] {
			continue
		}
		w.seen[use{uri, name}] = true
		wants := part.Wants
		if name != "" {
			command, _ := part.Command(name)
			wants = command.Wants
		}
		for _, need := range wants.Needs {
			if need.Importance == feed.Restricted || need.OS != "" && platform.Rank(need.OS+"-*") < 0 {
				continue
			}
			if err := cmp.Or(w.bindAll(need.Interface, need.Commands),
				w.bind(need.Interface, need.Bindings)); err != nil {
				return err
			}
		}
		if err := w.bind(uri, wants.Bindings); err != nil {
			return err
		}
		if own := feed.CommandsOf(wants.Bindings); len(own) > 0 {
			if err := w.bindAll(uri, own); err != nil {
				return err
			}
		}
	}
	return nil
}

var variableName = lazy.Regexp(`^[A-Za-z_]\w*$`)

// IsVariable reports whether a shell can have a variable of some name.
func IsVariable(name string) bool { return variableName().MatchString(name) }

func (w *writer) bind(uri string, bindings []feed.Binding) error {
	part, chosen := w.Parts[uri]
	for _, b := range bindings {
		value := b.Value
		switch {
		case !chosen, b.Kind == feed.SetsVariable && !b.IsValue && part.Dir == "":
			continue
		case b.Kind != feed.SetsVariable:
			helper, err := w.helper(uri, b)
			if err != nil {
				return err
			}
			if value, b.Mode = helper, "replace"; b.Kind == feed.CommandInPath {
				value, b.Name, b.Mode = path.Dir(helper), "PATH", "prepend"
			}
		case !b.IsValue:
			value = path.Join(part.Dir, b.Insert)
		}
		if !IsVariable(b.Name) {
			return fmt.Errorf("a shell cannot set the variable %q", b.Name)
		}
		if !b.IsValue && b.Mode != "replace" && b.Separator == "" && strings.Contains(value, ":") {
			return fmt.Errorf("%s cannot be on %s, since it has a colon in it", value, b.Name)
		}
		w.Text += assignment(b, value)
	}
	return nil
}

func assignment(b feed.Binding, value string) string {
	text := ""
	if b.Default != "" && b.Mode != "replace" {
		text = fmt.Sprintf("[ -n \"${%s+set}\" ] || %[1]s=%s\n", b.Name, shell.QuotePublished(b.Default))
	}
	separator, quoted := shell.QuotePublished(b.Separator), shell.QuotePublished(value)
	switch {
	case b.Separator == "" || b.Mode == "replace":
		text += launch.Assignment(b.Name, b.Mode, value)
	case b.Mode == "append":
		text += fmt.Sprintf(`%s=${%[1]s:+"$%[1]s"%s}%s`, b.Name, separator, quoted)
	default:
		text += fmt.Sprintf(`%s=%s${%[1]s:+%[3]s"$%[1]s"}`, b.Name, quoted, separator)
	}
	return text + "; export " + b.Name + "\n"
}

// helper adds the script for a binding that offers a command, and returns its path. It inherits the variables.
func (w *writer) helper(uri string, b feed.Binding) (string, error) {
	if !IsName(b.Name) {
		return "", fmt.Errorf("%q is no name for a command", b.Name)
	}
	text, err := w.exec(uri, b.Command)
	name := path.Join(w.HelperDir, fmt.Sprintf("%.8x", sha256.Sum256([]byte(b.Name+"\n"+text))), b.Name)
	w.Helpers[name] = text
	return name, err
}

// maxRunners bounds a chain of commands that each run the next.
const maxRunners = 20

// exec returns the lines that end a script by starting a command, through its runners.
func (w *writer) exec(uri, name string) (string, error) {
	var args []feed.Arg
	for count := 0; uri != ""; count++ {
		part := w.Parts[uri]
		c, has := part.Command(name)
		switch {
		case !has:
			return "", fmt.Errorf("it needs the command %s of %s, which is not installed", name, uri)
		case count == maxRunners:
			return "", fmt.Errorf("it is over the limit of %d runners", maxRunners)
		case c.Path == "" && c.Runner == "":
			return "", errors.New("it has no path and no runner")
		case c.Path != "" && (part.Dir != "" && !filepath.IsLocal(c.Path) || part.Dir == "" && !path.IsAbs(c.Path)):
			return "", fmt.Errorf("its path %q is not in its implementation", c.Path)
		}
		own := c.Args
		if c.Path != "" {
			own = append([]feed.Arg{{Text: strings.ReplaceAll(path.Join(part.Dir, c.Path), "$", "$$")}}, own...)
		}
		args, uri, name = slices.Concat(c.RunnerArgs, own, args), c.Runner, c.RunnerCommand
	}
	return execLines(args)
}
