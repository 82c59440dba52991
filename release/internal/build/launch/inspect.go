package launch

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

// Needs is what a command line takes from an implementation, and from elsewhere.
type Needs struct {
	// Programs are the implementation's files that it starts. UsesFiles is set if it names any of them at all.
	Programs  []string
	UsesFiles bool
	// Absent is a script or a Python module that it runs and the implementation lacks, or "".
	Absent string
	// Module is that of "python -m", or "".
	Module string
	// Outside is the program that gets the user's arguments, if the
	// implementation lacks that and it is not one that every recipe may use.
	Outside string
	// Kept are arguments that look like the implementation's files, and are passed as written.
	Kept []string
}

var (
	plainWord = lazy.Regexp(`^\w[\w.+-]*$`)
	// usualProgram is a word of the shell, or a program that a recipe may run without saying where it comes from.
	usualProgram = lazy.Regexp(`^(cd|command|eval|exit|export|set|trap|ulimit|umask|unset|wait|read|` +
		`echo|printf|cat|true|false|test|java|dotnet|xdg-open|sugar-.*)$`)
)

// Inspect says what c needs of an implementation with the given files. It fails where Command would.
func Inspect(r *recipe.Recipe, c recipe.Command, tree Tree) (Needs, error) {
	if _, err := Command(r, c, tree, "sh"); err != nil {
		return Needs{}, err
	}
	p, line := program{tree, r.SearchPath(c)}, c.Exec.Text.Expand(func(recipe.Constant) string { return "." })
	if words := strings.Fields(line); r.Activity && len(words) > 1 && strings.HasPrefix(words[0], "sugar-activity") {
		return Needs{Absent: p.absentModule(words[1])}, nil
	}
	parsed, err := parse(line)
	if err != nil {
		return Needs{}, nil //nolint:nilerr // Sugar does not give an activity's line to a shell.
	}
	var needs Needs
	last, movesAway := lastCall(parsed.Stmts[len(parsed.Stmts)-1]), false
	for node := range syntax.Preorder(parsed) {
		expr, ok := node.(*syntax.CallExpr)
		if !ok {
			continue
		}
		found, err := p.readCall(expr.Args)
		if err != nil {
			found.absent = found.program
		}
		if movesAway = movesAway || found.program == "cd"; !movesAway {
			needs.Absent, needs.Kept = cmp.Or(needs.Absent, found.absent), append(needs.Kept, found.kept...)
		}
		needs.Module = cmp.Or(needs.Module, found.module)
		needs.UsesFiles = needs.UsesFiles || len(found.own) > 0
		if found.started != "" {
			needs.Programs = append(needs.Programs, found.started)
		} else if expr == last && plainWord().MatchString(found.program) &&
			!usualProgram().MatchString(found.program) && !interpreter().MatchString(found.program) {
			needs.Outside = found.program
		}
	}
	// An activity runs in its own directory, where every argument finds its file.
	if r.Activity && c.Name == "run" {
		needs.Kept = nil
	}
	return needs, nil
}

// absentModule follows Sugar's launcher, which imports all of module.Class that is before the last dot.
func (p program) absentModule(class string) string {
	module := strings.TrimSuffix(class, path.Ext(class))
	if module == class || !plainWord().MatchString(class) || strings.HasPrefix(class, "sugar3.") {
		return ""
	}
	// A module is NAME.py or a compiled NAME.ABI.so, or else a directory.
	stem := strings.ReplaceAll(module, ".", "/")
	for name := range p.Files {
		compiled := strings.HasPrefix(name, stem+".") && strings.HasSuffix(name, ".so")
		if compiled || name == stem+".py" || name == stem+"/__init__.py" {
			return ""
		}
	}
	return stem + ".py"
}

// MayStart reports whether a shell script may start a program of some name from PATH. Any word counts, even
// in quotes, but for what is given to an interpreter other than a shell, as in "python3 -m NAME".
func MayStart(script, name string) bool {
	text := []byte(script)
	if parsed, err := parse(script); err == nil {
		for node := range syntax.Preorder(parsed) {
			for _, word := range interpreted(node) {
				clear(text[word.Pos().Offset():word.End().Offset()])
			}
		}
	}
	isSeparator := func(c rune) bool { return strings.ContainsRune(" \t\n;|&()`'\"", c) }
	return slices.Contains(strings.FieldsFunc(string(text), isSeparator), name)
}

// interpreted lists the literal arguments of a call to such an interpreter.
func interpreted(node syntax.Node) []*syntax.Word {
	call, isCall := node.(*syntax.CallExpr)
	if !isCall || len(unwrap(call.Args)) == 0 {
		return nil
	}
	words := unwrap(call.Args)
	if program, _ := literal(words[0]); !interpreter().MatchString(path.Base(program)) ||
		strings.HasSuffix(program, "sh") {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(words[1:]), func(word *syntax.Word) bool {
		_, isLiteral := literal(word)
		return !isLiteral
	})
}
