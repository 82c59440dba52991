package feed

import (
	"cmp"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

// Usage is all that a feed says of running an implementation, with what that inherits from its groups.
type Usage struct {
	Wants
	Commands []Runnable
}

// Wants are the dependencies and the bindings of an implementation or a command.
type Wants struct {
	Needs    []Need
	Bindings []Binding
}

// Importance is how much a dependency is needed.
type Importance int

// A feed that is only restricted is not needed at all, but limited if something else needs it.
const (
	Essential Importance = iota
	Recommended
	Restricted
)

// Need is a <requires>, a <runner> or a <restricts>.
type Need struct {
	Interface  string
	Importance Importance
	// OS is the only one on which it counts, or "".
	OS string
	// Versions must all allow the one that is chosen. Distributions, unless empty, lists where that may come from.
	Versions      []Versions
	Distributions []string
	// Bindings are to the chosen implementation, and Commands those that it must have.
	Bindings []Binding
	Commands []string
}

// BindingKind is the name of a binding's element.
type BindingKind string

// The kinds of binding.
const (
	SetsVariable  BindingKind = "environment"
	CommandInPath BindingKind = "executable-in-path"
	CommandInVar  BindingKind = "executable-in-var"
)

// Binding tells a program where an implementation is.
type Binding struct {
	Kind BindingKind
	Environment
	// IsValue is set if the variable gets Value, which may be "", and not the path Insert.
	IsValue            bool
	Default, Separator string
	// Command is the one that is offered under Name. It is "" in a binding that sets a variable.
	Command string
}

// Runnable is a <command>.
type Runnable struct {
	Name, Path string
	Args       []Arg
	Wants
	// Runner is the feed whose command RunnerCommand starts this one, with RunnerArgs first. It may be "".
	Runner, RunnerCommand string
	RunnerArgs            []Arg
}

// Arg is one argument, in which $NAME, ${NAME} and $$ are still to be filled in. With ItemsFrom,
// it stands for Each, once for each item of that variable.
type Arg struct {
	Text                 string
	ItemsFrom, Separator string
	Each                 []Arg
}

// Command finds one by name.
func (u Usage) Command(name string) (Runnable, bool) {
	if i := slices.IndexFunc(u.Commands, func(c Runnable) bool { return c.Name == name }); i >= 0 {
		return u.Commands[i], true
	}
	return Runnable{}, false
}

// Usage reads it.
func (impl Implementation) Usage() Usage { return usageOf(impl.element) }

func usageOf(e *etree.Element) Usage {
	var u Usage
	if group := e.Parent(); group != nil && is(group, "group") {
		u = usageOf(group)
	}
	own := wantsOf(e)
	u.Needs, u.Bindings = append(u.Needs, own.Needs...), append(u.Bindings, own.Bindings...)
	put := func(c Runnable) {
		u.Commands = append(slices.DeleteFunc(u.Commands, func(o Runnable) bool { return o.Name == c.Name }), c)
	}
	if main := attr(e, "main"); main != "" {
		put(Runnable{Name: "run", Path: main})
	}
	for _, command := range children(e, "command") {
		c := Runnable{Name: attr(command, "name"), Path: attr(command, "path"), Args: argsOf(command)}
		c.Wants = wantsOf(command)
		for _, runner := range children(command, "runner") {
			c.Runner, c.RunnerArgs = attr(runner, "interface"), argsOf(runner)
			c.RunnerCommand = cmp.Or(attr(runner, "command"), "run")
		}
		put(c)
	}
	return u
}

// wantsOf leaves out what is only for testing, and dependencies on source code.
func wantsOf(parent *etree.Element) Wants {
	w := Wants{Bindings: bindingsOf(parent)}
	for _, e := range parent.ChildElements() {
		isNeed := is(e, "requires") || is(e, "restricts") || is(e, "runner")
		if isNeed && attr(e, "use") == "" && attr(e, "source") != "true" {
			w.Needs = append(w.Needs, needOf(e))
		}
	}
	return w
}

func needOf(e *etree.Element) Need {
	n := Need{
		Interface: attr(e, "interface"), OS: attr(e, "os"), Bindings: bindingsOf(e),
		Distributions: strings.Fields(attr(e, "distribution")),
	}
	if e.Tag == "restricts" {
		n.Importance = Restricted
	} else if attr(e, "importance") == "recommended" {
		n.Importance = Recommended
	}
	for _, limit := range children(e, "version") {
		n.Versions = append(n.Versions, Range{attr(limit, "not-before"), attr(limit, "before")}.Versions())
	}
	if expression := attr(e, "version"); expression != "" {
		n.Versions = append(n.Versions, Versions(expression))
	}
	if n.Commands = CommandsOf(n.Bindings); e.Tag == "runner" {
		n.Commands = append(n.Commands, cmp.Or(attr(e, "command"), "run"))
	}
	return n
}

// CommandsOf lists the commands that some bindings offer.
func CommandsOf(bindings []Binding) (names []string) {
	for _, b := range bindings {
		if b.Command != "" {
			names = append(names, b.Command)
		}
	}
	return names
}

func bindingsOf(parent *etree.Element) (all []Binding) {
	for _, e := range parent.ChildElements() {
		b := Binding{
			Kind:        BindingKind(e.Tag),
			Environment: Environment{attr(e, "name"), attr(e, "insert"), attr(e, "value"), attr(e, "mode")},
			IsValue:     e.SelectAttr("value") != nil, Default: attr(e, "default"), Separator: attr(e, "separator"),
		}
		if is(e, string(CommandInPath)) || is(e, string(CommandInVar)) {
			b.Command = cmp.Or(attr(e, "command"), "run")
		} else if !is(e, string(SetsVariable)) {
			continue
		}
		all = append(all, b)
	}
	return all
}

func argsOf(parent *etree.Element) (all []Arg) {
	for _, e := range parent.ChildElements() {
		if is(e, "arg") {
			all = append(all, Arg{Text: strings.TrimSpace(e.Text())})
		} else if is(e, "for-each") && attr(e, "item-from") != "" {
			all = append(all, Arg{ItemsFrom: attr(e, "item-from"), Separator: attr(e, "separator"), Each: argsOf(e)})
		}
	}
	return all
}

// PackageUsage is a package implementation, with what running it takes.
type PackageUsage struct {
	Package
	Usage
}

// PackageUsages is Packages with that.
func (f *Feed) PackageUsages() (all []PackageUsage) {
	for _, e := range f.root.FindElements(".//package-implementation") {
		all = append(all, PackageUsage{packageOf(e), usageOf(e)})
	}
	return all
}

// BinaryName is the name that the feed suggests for a command's launcher, or "".
func (f *Feed) BinaryName(command string) string {
	for _, e := range children(f.root, "entry-point") {
		if attr(e, "command") == command {
			return attr(e, "binary-name")
		}
	}
	return ""
}
