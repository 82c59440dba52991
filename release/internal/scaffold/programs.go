package scaffold

import (
	"io/fs"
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
	// installed lists the programs that a file's text puts into bin.
	installed func(text string) []string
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
	for _, name := range d.installed(unconditional(f.read(file))) {
		if commandName().MatchString(name) && !slices.Contains(all, name) && len(all) < maxCommands {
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
)

// unconditional leaves out comments, and the lines within a condition, a loop or a function.
func unconditional(text string) string {
	var kept strings.Builder
	depth := 0
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(strings.TrimRight(line, "\r\n"), "#")
		switch {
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

func installedByAutomake(text string) (all []string) {
	lists := regexp.MustCompile(`(?m)^bin_(?:PROGRAMS|SCRIPTS)\s*\+?=(.*)`)
	for _, m := range lists.FindAllStringSubmatch(strings.ReplaceAll(text, "\\\n", " "), -1) {
		for _, name := range strings.Fields(m[1]) {
			all = append(all, name[strings.LastIndexByte(name, '/')+1:])
		}
	}
	return all
}

func installedByMeson(text string) (all []string) {
	// A call goes on for as long as its lines are indented.
	calls := regexp.MustCompile(`\bexecutable\(\s*'([^']+)'\s*(,(?:.|\n[ \t])*)`)
	isInstalled := regexp.MustCompile(`\binstall\s*:\s*true\b`)
	for _, m := range calls.FindAllStringSubmatch(text, -1) {
		if isInstalled.MatchString(m[2]) && !strings.Contains(m[2], "install_dir") {
			all = append(all, m[1])
		}
	}
	return all
}

func installedByCMake(text string) (all []string) {
	for _, m := range regexp.MustCompile(`(?i)\binstall\s*\(\s*TARGETS\s([^)]*)`).FindAllStringSubmatch(text, -1) {
		if lower := strings.ToLower(m[1]); strings.Contains(lower, "destination") &&
			!regexp.MustCompile(`destination\s+"?(bin|\$\{cmake_install_bindir\})["\s]`).MatchString(lower+" ") {
			continue
		}
		for _, name := range strings.Fields(m[1]) {
			has := func(call, rest string) bool {
				return regexp.MustCompile(`(?i:` + call + `)\s*\(\s*` + regexp.QuoteMeta(name) + rest).MatchString(text)
			}
			if has("add_executable", `[\s)]`) && !has("set_target_properties", `\s[^)]*OUTPUT_NAME`) {
				all = append(all, name)
			}
		}
	}
	return all
}
