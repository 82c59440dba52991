// Package launch turns a recipe's exec line into a feed's <command>.
//
// A command's path must be a file of the implementation. Any other line, such
// as one that starts a system program, runs through /bin/sh, which the site
// offers as a distribution package.
package launch

import (
	"crypto/sha256"
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
)

// RootVariable tells a shell command where the implementation is.
const RootVariable = "SWEETS_ROOT"

// Tree is the files of an implementation.
type Tree struct {
	Files archive.Manifest
	// Prefix is where PREFIX is, if that is not the root.
	Prefix string
	// Arch is the machine that it is for, or "".
	Arch string
}

// Locate finds a path of the recipe: from the root or, failing that, below the prefix.
func (t Tree) Locate(name string) string {
	_, atRoot := t.Files[name]
	if _, below := t.Files[path.Join(t.Prefix, name)]; below && !atRoot && name != "" && name != "." {
		return path.Join(t.Prefix, name)
	}
	return name
}

// Environment states some bindings as a feed does.
func (t Tree) Environment(bindings []recipe.Binding) []feed.Environment {
	var all []feed.Environment
	for _, b := range bindings {
		all = append(all, feed.Environment{Name: b.Variable, Insert: t.Locate(b.Path), Mode: b.Mode})
	}
	return all
}

// Command works out how to run c in an implementation with the given files.
func Command(r *recipe.Recipe, c recipe.Command, tree Tree, shellFeed string) (feed.Command, error) {
	if r.Activity && c.Name == "run" {
		return activity(r, c, shellFeed), nil
	}
	p := program{Tree: tree, searchPath: r.SearchPath(c)}
	command, err := p.command(c, shellFeed)
	if err == nil && command.Runner != "" && platform.IsWindows(tree.Arch) {
		err = hint.Errorf("needs /bin/sh, which Windows lacks, or names a program that the build did not make").
			Hint("For Windows, it must be one shipped program, with or without .exe, and plain arguments.")
	}
	if err != nil {
		return command, fmt.Errorf("%s:%d: %s %w", r.Path, c.Exec.Line, c.Exec.Option, err)
	}
	return command, nil
}

// Script returns the lines of a shell script that runs c in an implementation at a fixed root, without Zero Install.
func Script(r *recipe.Recipe, c recipe.Command, tree Tree, root string) ([]string, error) {
	command, err := Command(r, c, tree, "sh")
	if err != nil {
		return nil, err
	}
	lines := []string{RootVariable + "=" + shell.QuotePublished(root)}
	ownPath := []recipe.Binding{{Mode: "prepend", Variable: "PATH", Path: "."}}
	for _, b := range slices.Concat(ownPath, r.Bindings, c.Bindings) {
		lines = append(lines, "export "+Assignment(b.Variable, b.Mode, path.Join(root, b.Path)))
	}
	if command.Runner != "" {
		return append(lines, command.Args[1]), nil
	}
	line := "exec " + shell.QuotePublished(path.Join(root, command.Path))
	for _, arg := range command.Args {
		line += " " + shell.QuotePublished(arg)
	}
	return append(lines, line+` "$@"`), nil
}

// defaults has what these variables mean when they are unset, which setting them must not lose.
var defaults = map[string]string{"XDG_DATA_DIRS": "/usr/local/share:/usr/share", "XDG_CONFIG_DIRS": "/etc/xdg"}

// Assignment spells a binding for a shell. Without a mode, the value goes first, as in a feed.
func Assignment(variable, mode, value string) string {
	after, before := fmt.Sprintf(`"${%s:+:$%[1]s}"`, variable), fmt.Sprintf(`"${%s:+$%[1]s:}"`, variable)
	if unset := defaults[variable]; unset != "" {
		old := fmt.Sprintf(`"${%s:-%s}"`, variable, unset)
		after, before = ":"+old, old+":"
	}
	switch value = shell.QuotePublished(value); mode {
	case "prepend", "":
		value += after
	case "append":
		value = before + value
	}
	return variable + "=" + value
}

// WithOwnRoot has a shell command find its files by a variable that only its project sets. A client sets the
// variables of a program and of the commands on its PATH all at once, so RootVariable alone may be another's.
func WithOwnRoot(c feed.Command, context string) feed.Command {
	if c.Runner == "" || !strings.Contains(c.Args[1], RootVariable) {
		return c
	}
	own := fmt.Sprintf("%s_%.4X", RootVariable, sha256.Sum256([]byte(context)))
	c.Args[1] = RootVariable + "=$" + own + "; " + c.Args[1]
	c.Environment = append(c.Environment, feed.Environment{Name: own, Insert: ".", Mode: "replace"})
	return c
}

// Compile is the command by which a client builds the source.
func Compile(script, shellFeed string) feed.Command {
	return throughShell("compile", shellFeed, script, feed.Environment{Name: "SRCDIR", Insert: ".", Mode: "replace"})
}

func throughShell(name, shellFeed, script string, environment ...feed.Environment) feed.Command {
	return feed.Command{Name: name, Runner: shellFeed, Args: []string{"-c", script, name}, Environment: environment}
}
