package scaffold

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"git-sweets/release/internal/lazy"
)

// declarations says how a build system's files name what they make.
type declarations struct {
	file string
	// program matches any program's declaration, and library a shared library's.
	program, library string
	// installed lists the programs that the certain part of a file puts into bin, and that no part renames.
	installed func(certain, whole string) []string
}

var (
	automake = declarations{
		"Makefile.am", `(?m)^bin_(?:PROGRAMS|SCRIPTS)\s*\+?=\s*(?:\w+/)*([\w.+-]+)`, `(?m)^(lib_LTLIBRARIES)\b`,
		installedByAutomake,
	}
	meson = declarations{
		"meson.build", `executable\(\s*'([\w.+-]+)'`, `\b((?:shared_)?library)\(`, installedByMeson,
	}
	cmake = declarations{
		"CMakeLists.txt", `(?i)add_executable\s*\(\s*([\w.+-]+)`,
		`(?i)\b(LIBRARY\s+DESTINATION|add_library\s*\(\s*\S+\s+SHARED)\b`, installedByCMake,
	}
)

var notShipped = lazy.Regexp(`(?i)^(\.|test|example|sample|demo|bench|fuzz|doc|third|vendor|contrib)`)

// findNear is find in a build file, and then in those of the directories below it. It returns the file too.
func (f Facts) findNear(name, pattern string) (found, file string) {
	below, _ := fs.Glob(f.Files, "*/"+name)
	for _, file := range append([]string{name}, slices.DeleteFunc(below, notShipped().MatchString)...) {
		if found := f.find(file, pattern); found != "" {
			return found, file
		}
	}
	return "", ""
}

// programs lists those that are sure to be installed, since a release is refused
// if one is missing. Failing any, it has the first that is declared.
func (f Facts) programs(d declarations) []string {
	first, file := f.findNear(d.file, d.program)
	var all []string
	text := f.read(file)
	for _, name := range d.installed(unconditional(text), text) {
		// These mean something else in the name of a recipe's section.
		isTaken := slices.Contains([]string{"run", "test", "compile"}, name) || strings.Contains(name, "+")
		if commandName().MatchString(name) && (all == nil || !isTaken) && !slices.Contains(all, name) &&
			len(all) < maxCommands {
			all = append(all, name)
		}
	}
	if all == nil && first != "" {
		return []string{first}
	}
	return all
}

var (
	opensBlock  = lazy.Regexp(`(?i)^\s*(if|foreach|function|macro)[\s(]`)
	closesBlock = lazy.Regexp(`(?i)^\s*end(if|foreach|function|macro)\b`)
	leavesFile  = lazy.Regexp(`(?i)^\s*(return|subdir_done)\s*\(`)
	longComment = lazy.Regexp(`(?s)#\[=*\[.*?\]=*\]`)
)

// unconditional leaves out comments, the lines within a condition, a loop or a function, and all after a return.
func unconditional(text string) string {
	var kept strings.Builder
	depth := 0
	for line := range strings.Lines(longComment().ReplaceAllString(text, "")) {
		line, _, _ = strings.Cut(strings.TrimRight(line, "\r\n"), "#")
		switch {
		case leavesFile().MatchString(line):
			return kept.String()
		case opensBlock().MatchString(line):
			depth++
		case closesBlock().MatchString(line):
			depth = max(0, depth-1)
		case depth == 0:
			kept.WriteString(line + "\n")
		}
	}
	return kept.String()
}

func installedByAutomake(certain, whole string) (all []string) {
	// A hook may rename what was installed.
	if strings.Contains(whole, "install-exec-hook") {
		return nil
	}
	lists := regexp.MustCompile(`(?m)^(?:dist_)?bin_(?:PROGRAMS|SCRIPTS)\s*\+?=(.*)`)
	certain = strings.NewReplacer("\\\n", " ", "$(EXEEXT)", "").Replace(certain)
	for _, m := range lists.FindAllStringSubmatch(certain, -1) {
		for _, name := range strings.Fields(m[1]) {
			all = append(all, path.Base(name))
		}
	}
	return all
}

func installedByMeson(certain, _ string) (all []string) {
	// A call goes on for as long as its lines are indented or empty.
	calls := regexp.MustCompile(`\bexecutable\(\s*'([^']+)'\s*(,(?:.|\n+[ \t])*)`)
	isInstalled := regexp.MustCompile(`\binstall\s*:\s*true\b`)
	isMoved := regexp.MustCompile(`\b(install_dir|name_prefix|name_suffix|kwargs)\b`)
	for _, m := range calls.FindAllStringSubmatch(certain, -1) {
		if isInstalled.MatchString(m[2]) && !isMoved.MatchString(m[2]) {
			all = append(all, m[1])
		}
	}
	return all
}

func installedByCMake(certain, whole string) (all []string) {
	words := func(text, call string) (all [][]string) {
		for _, m := range regexp.MustCompile(`(?i)\b(?:`+call+`)\s*\(([^)]+)`).FindAllStringSubmatch(text, -1) {
			all = append(all, strings.Fields(strings.ReplaceAll(m[1], `"`, "")))
		}
		return all
	}
	hasAny := func(call []string, wanted ...string) bool {
		return slices.ContainsFunc(call, func(word string) bool { return slices.Contains(wanted, word) })
	}
	made := map[string]bool{}
	for _, call := range words(certain, "add_executable") {
		if len(call) > 0 && !hasAny(call, "EXCLUDE_FROM_ALL") {
			made[call[0]] = true
		}
	}
	for _, call := range words(whole, "set_target_properties|set_property") {
		if hasAny(call, "OUTPUT_NAME", "RUNTIME_OUTPUT_NAME", "PREFIX", "SUFFIX", "EXCLUDE_FROM_ALL") {
			for _, name := range call {
				delete(made, name)
			}
		}
	}
	for _, call := range words(certain, "install") {
		inBin := !hasAny(call, "DESTINATION") || hasAny(call, "bin", "${CMAKE_INSTALL_BINDIR}")
		if hasAny(call, "TARGETS") && inBin && !hasAny(call, "OPTIONAL", "EXCLUDE_FROM_ALL", "CONFIGURATIONS") {
			all = append(all, slices.DeleteFunc(call, func(name string) bool { return !made[name] })...)
		}
	}
	return all
}
