package feed

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

// runCommand returns the element of the main command, here or in a group above.
// It is nil if there is none, or a nearer main attribute.
func (impl Implementation) runCommand() *etree.Element {
	for e := impl.element; e != nil; e = e.Parent() {
		for _, command := range children(e, "command") {
			if attr(command, "name") == "run" {
				return command
			}
		}
		if attr(e, "main") != "" {
			break
		}
	}
	return nil
}

// Main reports whether the implementation can be run, and returns its program if that is one of its files.
func (impl Implementation) Main() (program string, runnable bool) {
	if command := impl.runCommand(); command != nil {
		return attr(command, "path"), true
	}
	program = inherited(impl.element, "main")
	return program, program != ""
}

// Programs lists the files that the implementation's own commands start.
func (impl Implementation) Programs() []string {
	var paths []string
	for _, command := range children(impl.element, "command") {
		if name := attr(command, "path"); name != "" {
			paths = append(paths, name)
		}
	}
	return paths
}

// useElements lists the elements that say what running the implementation takes.
func (impl Implementation) useElements() []*etree.Element {
	var all []*etree.Element
	if command := impl.runCommand(); command != nil {
		all = append(all, command)
	}
	for e := impl.element; e != nil; e = e.Parent() {
		all = append(all, e)
	}
	return all
}

// Environment lists the variables by which the implementation finds its own files.
func (impl Implementation) Environment() []Environment {
	var all []Environment
	for _, holder := range impl.useElements() {
		for _, e := range children(holder, "environment") {
			all = append(all, Environment{attr(e, "name"), attr(e, "insert"), attr(e, "value"), attr(e, "mode")})
		}
	}
	return all
}

// Requires lists what the implementation cannot run without.
func (impl Implementation) Requires() []Requirement {
	var all []Requirement
	for _, holder := range impl.useElements() {
		for _, e := range slices.Concat(children(holder, "requires"), children(holder, "runner")) {
			r := Requirement{Interface: attr(e, "interface"), OS: attr(e, "os")}
			for _, limit := range children(e, "version") {
				r.Ranges = append(r.Ranges, Range{attr(limit, "not-before"), attr(limit, "before")})
			}
			if low, high, ok := strings.Cut(attr(e, "version"), ".."); ok && !strings.Contains(low+high, "|") {
				r.Ranges = append(r.Ranges, Range{low, strings.TrimPrefix(high, "!")})
			}
			if attr(e, "importance") != "recommended" && attr(e, "use") == "" {
				all = append(all, r)
			}
		}
	}
	return all
}

// Use is what it takes to use an implementation.
type Use struct {
	License, DocDir, SelfTest string
	Creators                  []string
	Commands                  []Command
	Requires                  []Requirement
	Environment               []Environment
	// Executables are its own commands that are put on PATH.
	Executables []recipe.Executable
}

// Command starts a file of the implementation, or the program of the Runner feed.
type Command struct {
	Name, Path, Runner string
	Args               []string
	Requires           []Requirement
	Environment        []Environment
}

// Requirement is a dependency on another feed.
type Requirement struct {
	Interface string
	// OS is the only one on which it is needed, or "". It is read, and never written.
	OS string
	// Optional lets the implementation be used without it.
	Optional bool
	// Restricts only limits the version, in case something else requires it.
	Restricts   bool
	Ranges      []Range
	Environment []Environment
	Executables []recipe.Executable
}

// Environment sets a variable to a path in the implementation, or to a value.
type Environment struct{ Name, Insert, Value, Mode string }

func (f *Feed) command(c Command) *etree.Element {
	e := f.element("command", attribute{"name", c.Name}, attribute{"path", c.Path})
	f.addNeeds(e, c.Requires, c.Environment)
	if c.Runner != "" {
		e.AddChild(f.element("runner", attribute{"interface", c.Runner}))
	}
	for _, arg := range c.Args {
		// The client would fill in variables.
		e.AddChild(f.textElement("arg", strings.ReplaceAll(arg, "$", "$$")))
	}
	return e
}

func (f *Feed) addNeeds(parent *etree.Element, requires []Requirement, environment []Environment) {
	for _, r := range requires {
		e := f.element("requires", attribute{"interface", r.Interface})
		if r.Restricts {
			e.Tag = "restricts"
		}
		if r.Optional {
			e.CreateAttr("importance", "recommended")
		}
		for _, limits := range r.Ranges {
			e.AddChild(f.element("version", attribute{"not-before", limits.NotBefore},
				attribute{"before", limits.Before}))
		}
		f.addNeeds(e, nil, r.Environment)
		f.addExecutables(e, r.Executables)
		parent.AddChild(e)
	}
	for _, v := range environment {
		parent.AddChild(f.element("environment", attribute{"name", v.Name}, attribute{"insert", v.Insert},
			attribute{"value", v.Value}, attribute{"mode", v.Mode}))
	}
}

func (f *Feed) addExecutables(parent *etree.Element, all []recipe.Executable) {
	for _, x := range all {
		parent.AddChild(f.element(string(CommandInPath), attribute{"name", x.Name}, attribute{"command", x.Command}))
	}
}

// Need is the requirement as a client reads it.
func (r Requirement) Need() Need {
	f := New("")
	f.addNeeds(f.root, []Requirement{r}, nil)
	return wantsOf(f.root).Needs[0]
}

var python2 = lazy.Regexp(`^(\S*/)?(sugar-activity|python2[.\d]*)(\s|$)`)

// NeedsPython2 reports whether an activity's exec line starts Python 2, or Sugar's launcher for it.
func NeedsPython2(exec string) bool { return python2().MatchString(strings.TrimSpace(exec)) }

// NeedsPython2 reads that from an activity's command, whose script ends in the exec line, or from its caveats.
func (impl Implementation) NeedsPython2() bool {
	_, exec, _ := strings.Cut(impl.commandLine(), `"$$SUGAR_BUNDLE_PATH" && exec `)
	return NeedsPython2(exec) || impl.Caveats.OldEncoding
}

// License is as the feed states it, or "".
func (impl Implementation) License() string { return inherited(impl.element, "license") }
