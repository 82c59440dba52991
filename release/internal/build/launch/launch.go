// Package launch turns a recipe's exec line into a feed's <command>.
//
// A command's path must be a file of the implementation. Any other line, such
// as one that starts a system program, runs through /bin/sh, which the site
// offers as a distribution package.
package launch

import (
	"fmt"
	"path"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/shell"
)

// RootVariable tells a shell command where the implementation is.
const RootVariable = "SWEETS_ROOT"

// Tree is the files of an implementation.
type Tree struct {
	Files archive.Manifest
	// Prefix is where PREFIX is, if that is not the root.
	Prefix string
}

// Locate finds a path of the recipe: from the root or, failing that, below the prefix.
func (t Tree) Locate(name string) string {
	_, atRoot := t.Files[name]
	if _, below := t.Files[path.Join(t.Prefix, name)]; below && !atRoot && name != "" && name != "." {
		return path.Join(t.Prefix, name)
	}
	return name
}

// Command works out how to run c in an implementation with the given files.
func Command(r *recipe.Recipe, c recipe.Command, tree Tree, shellFeed string) (feed.Command, error) {
	if r.Activity && c.Name == "run" {
		return activity(r, c, shellFeed), nil
	}
	p := program{Tree: tree, searchPath: r.SearchPath(c)}
	command, err := p.command(c, shellFeed)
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

func throughShell(name, shellFeed, script string, environment ...feed.Environment) feed.Command {
	return feed.Command{Name: name, Runner: shellFeed, Args: []string{"-c", script, name}, Environment: environment}
}
