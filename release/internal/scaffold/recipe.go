// Package scaffold writes a project's first files from what its repository shows.
package scaffold

import (
	"bytes"
	"cmp"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/ini.v1"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/lazy"
)

// Facts is what is known of a project.
type Facts struct {
	Files     fs.FS
	Directory string
	// Remote is the address of the git remote, and Version that of the highest tag. Either may be "".
	Remote, Version string
	// Top is set if the project is the whole repository, and so may take its name.
	Top bool
}

type option struct{ key, value string }

type section struct {
	name    string
	options []option
}

// Recipe returns the name and content of a recipe. What cannot be told is left out.
func Recipe(f Facts) (string, []byte, error) {
	homepage, name := webAddress(f.Remote), f.Directory
	if homepage != "" && f.Top {
		name = path.Base(homepage)
	}
	id := cmp.Or(strings.Trim(notPlain().ReplaceAllString(name, "-"), "-._"), "project")
	if recipe.CheckContext(id) != nil {
		id = "project"
	}
	common := []option{{"summary", cmp.Or(f.summary(), name)}, {"license", f.license()}, {"homepage", homepage}, {"stability", "testing"}}
	if class := f.activityClass(); class != "" {
		return write(recipe.ActivityFile, f.activity(name, class, common))
	}
	b := f.buildSystem(id)
	main := section{"Application", slices.Concat([]option{{"context", id}, {"name", name}, {"version", f.version()}}, common)}
	if b.name == "" {
		main.options = append(main.options, option{"exec", f.program(id)})
	} else if b.program != "" {
		main.options = append(main.options, option{"binding", "PATH bin"}, option{"exec", b.program})
	}
	if last := main.options[len(main.options)-1]; last.key != "exec" || last.value == "" {
		main.name = "Library"
	}
	return write(recipe.SweetsFile, append([]section{main}, b.sections...)...)
}

func write(name string, sections ...section) (string, []byte, error) {
	file := ini.Empty(ini.LoadOptions{IgnoreInlineComment: true})
	for i, s := range sections {
		for _, o := range s.options {
			// Only the first section holds text from elsewhere. ini.v1 would quote a value with a backtick.
			if i == 0 {
				o.value = strings.NewReplacer("%", "%%", "`", "").Replace(strings.Join(strings.Fields(o.value), " "))
			}
			if o.value != "" {
				if _, err := file.Section(s.name).NewKey(o.key, o.value); err != nil {
					return "", nil, err
				}
			}
		}
	}
	var out bytes.Buffer
	_, err := file.WriteTo(&out)
	return name, out.Bytes(), err
}

var (
	notPlain  = lazy.Regexp(`[^\w.+-]+`)
	gitRemote = lazy.Regexp(`^(?:(https?://[^/\s]+)/|(?:ssh|git)://(?:[^@/]+@)?([\w.-]+)(?::\d+)?/|[\w.-]+@([\w.-]+):/?)(\S+?)(?:\.git)?/?$`)
)

// webAddress is where forges show the repository at a git address.
func webAddress(remote string) string {
	if m := gitRemote().FindStringSubmatch(remote); m != nil {
		return cmp.Or(m[1], "https://"+m[2]+m[3]) + "/" + m[4]
	}
	return ""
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

// find returns the first group of a pattern's first match in a file, or "".
func (f Facts) find(name, pattern string) string {
	if m := regexp.MustCompile(pattern).FindStringSubmatch(f.read(name)); m != nil {
		return m[1]
	}
	return ""
}

var (
	prose    = lazy.Regexp(`^\pL.* .* `)
	link     = lazy.Regexp(`\[([^\]]*)\]\([^)]*\)`)
	sentence = lazy.Regexp(`^(.{1,120}?)(?:[.!] |[.!]?$)`)
)

// summary is the first sentence of the README.
func (f Facts) summary() string {
	text := strings.ReplaceAll(strings.ToValidUTF8(f.read("README.md", "README", "README.rst", "README.txt"), ""), "\r", "")
	for paragraph := range strings.SplitSeq(regexp.MustCompile(`(?m)^#.*$|^.*\n[=-]{3,}$`).ReplaceAllString(text, ""), "\n\n") {
		line := strings.ReplaceAll(link().ReplaceAllString(strings.Join(strings.Fields(paragraph), " "), "$1"), "**", "")
		if m := sentence().FindStringSubmatch(line); m != nil && prose().MatchString(line) {
			return m[1]
		}
	}
	return ""
}

// version prefers the build system's, unless a tag is higher.
func (f Facts) version() string {
	const number = `(\d+(?:\.\d+)*)`
	stated, err := version.Parse(cmp.Or(
		f.find("configure.ac", `AC_INIT\([^,]*,\s*\[?`+number+`\]?\s*[,)]`), f.find("meson.build", `\bversion\s*:\s*'`+number+`'`),
		f.find("CMakeLists.txt", `(?i)project\s*\([^)]*VERSION\s+`+number), f.find("Cargo.toml", `(?m)^version\s*=\s*"`+number+`"`),
		f.find("pyproject.toml", `(?m)^version\s*=\s*"`+number+`"`),
	))
	if tagged, _ := version.Parse(f.Version); err == nil && version.Compare(stated, tagged) >= 0 {
		return stated.String()
	}
	return cmp.Or(f.Version, "0.1")
}

// program finds what to run in a project with nothing to build.
func (f Facts) program(id string) string {
	inBin, _ := fs.Glob(f.Files, "bin/*")
	atTop, _ := fs.Glob(f.Files, "*")
	for _, name := range slices.Concat([]string{"bin/" + id, id, id + ".py", id + ".sh", "main.py", "__main__.py"}, inBin, atTop) {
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
		if class := f.find(name, `(?ms)\bsugar3\b.*?^class (\w+)\((?:\w+\.)*Activity\)`); class != "" && !notPlain().MatchString(name) {
			return strings.TrimSuffix(name, ".py") + "." + class
		}
	}
	return ""
}

func (f Facts) activity(name, class string, common []option) section {
	icon := ""
	if icons, _ := fs.Glob(f.Files, "activity/*.svg"); len(icons) > 0 {
		icon = strings.TrimSuffix(path.Base(icons[0]), ".svg")
	}
	number := "1"
	if version.SugarAccepts(f.Version) {
		number = f.Version
	}
	return section{"Activity", append([]option{
		{"name", strings.TrimLeft(name, ".")}, {"bundle_id", "org.sugarlabs." + strings.TrimPrefix(path.Ext(class), ".")},
		{"activity_version", number}, {"exec", "sugar-activity3 " + class}, {"icon", icon},
	}, common...)}
}
