package lint

import (
	"bytes"
	"fmt"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"git-sweets/recipe"
	"git-sweets/recipe/internal/lazy"
)

var (
	plainWord   = lazy.Regexp(`^[\pL\pN_./+@-]+$`)
	interpreter = lazy.Regexp(`^(python[\d.]*|(ba|da|z)?sh|perl|ruby|lua[\d.]*|node(js)?|gjs|php|tclsh|wish)$`)
	scriptName  = lazy.Regexp(`^[^-/].*\.(py|sh|pl|rb|lua|js|php|tcl)$`)
	// systemPrograms are those that a recipe may run without saying where they come from.
	systemPrograms = lazy.Regexp(`^(env|exec|cd|echo|printf|cat|true|test|export|java|mono|xdg-open|sugar-.*)$`)
)

// checkCommands looks for what each exec line starts.
func (c *checker) checkCommands() {
	if c.generates() {
		return
	}
	onPath := c.shippedOnPath()
	for _, command := range c.recipe.Commands {
		words := strings.Fields(command.Exec.Text.Expand(func(recipe.Constant) string { return "." }))
		if len(words) == 0 || !plainWord().MatchString(words[0]) {
			continue
		}
		if severity, problem := c.target(command, append(words, ""), onPath); problem != "" {
			c.report(severity, ruleExec, c.recipe.Path, command.Exec.Line, "exec "+problem)
		}
	}
}

// shippedOnPath lists, once for all commands, those directories of the recipe's own PATH that exist.
func (c *checker) shippedOnPath() func() []string {
	return sync.OnceValue(func() []string {
		seen := map[string]bool{}
		return slices.DeleteFunc(c.recipe.SearchPath(recipe.Command{}), func(dir string) bool {
			again := seen[dir]
			seen[dir] = true
			info, err := fs.Stat(c.Files, dir)
			return again || (err != nil || !info.IsDir()) && !c.inSubmodule(dir)
		})
	})
}

// target says what is wrong with a command's first two words, if anything is.
func (c *checker) target(command recipe.Command, words []string, onPath func() []string) (recipe.Severity, string) {
	program, argument := words[0], words[1]
	switch {
	case c.recipe.Activity && (program == "sugar-activity" || program == "sugar-activity3"):
		return c.pythonClass(argument)
	case c.recipe.Activity && program == "sugar-activity-web" && !c.has("index.html"):
		return recipe.Error, "starts a web activity, but there is no index.html"
	case interpreter().MatchString(path.Base(program)):
		if plainWord().MatchString(argument) && scriptName().MatchString(argument) && !c.has(argument) {
			return recipe.Error, fmt.Sprintf("runs %s, which is not among the project's files", argument)
		}
		return "", ""
	case path.IsAbs(program):
		return "", ""
	}
	dirs := []string{"."}
	if !strings.Contains(program, "/") {
		dirs = slices.Concat((&recipe.Recipe{}).SearchPath(command), onPath(), dirs, []string{"bin"})
	}
	for _, dir := range dirs {
		if name := path.Join(dir, program); c.has(name) {
			// Files on Windows have no executable bit.
			if info, err := fs.Stat(c.Files, name); err == nil && info.Mode()&0o111 == 0 && runtime.GOOS != "windows" {
				return recipe.Error, fmt.Sprintf("runs %s, which is not executable", name)
			}
			return "", ""
		}
	}
	if strings.Contains(program, "/") {
		return recipe.Error, fmt.Sprintf("runs %s, which is not among the project's files", program)
	}
	if systemPrograms().MatchString(program) || len(c.recipe.Requires)+len(command.Requires) > 0 {
		return "", ""
	}
	return recipe.Warning,
		fmt.Sprintf("runs %s, which is not among the project's files, and nothing in requires could bring it", program)
}

// pythonClass follows Sugar's launcher, which imports all before the last dot.
func (c *checker) pythonClass(name string) (recipe.Severity, string) {
	dot := strings.LastIndexByte(name, '.')
	switch {
	case strings.HasPrefix(name, "-"), strings.Contains(name, "$"), strings.HasPrefix(name, "sugar3."):
		return "", ""
	case dot <= 0:
		return recipe.Error, "must name the activity's class, as in sugar-activity3 module.Class"
	}
	module, class := strings.ReplaceAll(name[:dot], ".", "/"), name[dot+1:]
	for _, file := range []string{module + "/__init__.py", module + ".py", module + ".so"} {
		if !c.has(file) {
			continue
		}
		source, ok := c.read(file)
		if ok && !bytes.Contains(source, []byte(class)) && !bytes.Contains(source, []byte("import *")) {
			return recipe.Warning, fmt.Sprintf("names the class %s, which %s does not mention", class, file)
		}
		return "", ""
	}
	return recipe.Error, fmt.Sprintf("names the module %s, but %s.py is not among the project's files",
		name[:dot], module)
}
