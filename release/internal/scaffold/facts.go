package scaffold

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

// Facts is what is known of a project.
type Facts struct {
	Files     fs.FS
	Directory string
	// Remote is the address of the git remote, or "".
	Remote string
	// Tagged is the version of the highest tag, or zero.
	Tagged version.Version
	// Top is set if the project is the whole repository, and so may take its name.
	Top bool

	python pythonProject
	node   nodePackage
	// ignored are the manifests, lock files and Node scripts that git ignores. No release has them.
	ignored []string
}

// read returns the start of the first of the files that exists.
func (f Facts) read(names ...string) string {
	for _, name := range names {
		if data, err := recipe.ReadFile(f.Files, name); err == nil {
			return string(data)
		}
	}
	return ""
}

func (f Facts) has(name string) bool {
	_, err := fs.Stat(f.Files, name)
	return err == nil
}

// willCommit reports whether a file is there and is not among the ignored ones.
func (f Facts) willCommit(name string) bool { return f.has(name) && !slices.Contains(f.ignored, name) }

// find returns the first group of a pattern's first match in a file, or "".
func (f Facts) find(name, pattern string) string {
	if m := regexp.MustCompile(pattern).FindStringSubmatch(f.read(name)); m != nil {
		return m[1]
	}
	return ""
}

var (
	prose    = lazy.Regexp(`^\pL.* .* `)
	link     = lazy.Regexp(`\[([^\]]*)\](?:\([^)]*\)|\[[^\]]*\])`)
	sentence = lazy.Regexp(`^(.{1,120}?)(?:[.!] |[.!]?$)`)
)

// summary is the first sentence of the README.
func (f Facts) summary() string {
	text := f.read("README.md", "README", "README.rst", "README.txt", "README.markdown", "README.mkd")
	text = strings.ReplaceAll(strings.ToValidUTF8(text, ""), "\r", "")
	headings := regexp.MustCompile(`(?m)^#.*$|^.*\n[=-]{3,}$`)
	for paragraph := range strings.SplitSeq(headings.ReplaceAllString(text, ""), "\n\n") {
		line := message.OneLine(paragraph)
		line = strings.ReplaceAll(link().ReplaceAllString(line, "$1"), "**", "")
		if m := sentence().FindStringSubmatch(line); m != nil && prose().MatchString(line) {
			return m[1]
		}
	}
	return ""
}

// program finds what to run in a project with nothing to build.
func (f Facts) program(id string) string {
	inBin, _ := fs.Glob(f.Files, "bin/*")
	atTop, _ := fs.Glob(f.Files, "*")
	usual := []string{"bin/" + id, id, id + ".py", id + ".sh", "main.py", "__main__.py"}
	for _, name := range slices.Concat(usual, inBin, atTop) {
		info, err := fs.Stat(f.Files, name)
		switch {
		case err != nil, info.IsDir(), notPlain().MatchString(path.Base(name)), name == "setup.py":
		case info.Mode()&0o111 != 0:
			return "./" + name
		case slices.Contains([]string{id + ".py", "main.py", "__main__.py"}, name):
			return "python3 " + name
		}
	}
	return ""
}

// activityClass finds a subclass of Sugar's Activity, as module.Class.
func (f Facts) activityClass() string {
	modules, _ := fs.Glob(f.Files, "*.py")
	for _, name := range modules {
		class := f.find(name, `(?ms)\bsugar3\b.*?^class (\w+)\((?:\w+\.)*Activity\)`)
		if class != "" && !notPlain().MatchString(name) {
			return strings.TrimSuffix(name, ".py") + "." + class
		}
	}
	return ""
}
