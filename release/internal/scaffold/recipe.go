// Package scaffold writes a project's first files from what its repository shows.
package scaffold

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/inifile"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

type option struct{ key, value string }

type section struct {
	name    string
	options []option
}

// Recipe returns the name and content of a recipe. What cannot be told is left out.
func Recipe(f Facts, log message.Log) (string, []byte, error) {
	stated := f.about()
	homepage, name := cmp.Or(stated.homepage, webAddress(f.Remote)), f.name()
	id := cmp.Or(strings.Trim(notPlain().ReplaceAllString(name, "-"), "-._"), "project")
	if recipe.CheckContext(id) != nil {
		id = "project"
	}
	licensed, doubt := f.license()
	if licensed == "" {
		log.Warn("the recipe is given no license, because " + doubt + "; add it yourself")
	} else if doubt != "" {
		log.Warn("the license is taken to be " + licensed + ", but " + doubt)
	}
	common := []option{
		{"summary", cmp.Or(stated.summary, f.summary(), name)}, {"license", licensed},
		{"homepage", homepage}, {"stability", "testing"},
	}
	if class := f.activityClass(); class != "" {
		return write(recipe.ActivityFile, f.activity(name, class, common))
	}
	b, number := f.buildSystem(id), cmp.Or(f.version(&recipe.Recipe{}).String(), "0.1")
	for i, c := range b.commands {
		if first := slices.IndexFunc(b.commands, func(other command) bool { return other.exec == c.exec }); first < i {
			log.Warn(c.name + " will do just what " + b.commands[first].name + " does: both have one exec line, " +
				"and the program is not told its name; give it an argument there")
		}
	}
	main := section{
		"Application", slices.Concat([]option{{"context", id}, {"name", name}, {"version", number}}, common),
	}
	return write(recipe.SweetsFile, b.describe(main, id)...)
}

func (f Facts) name() string {
	if name := f.about().name; name != "" {
		return name
	} else if homepage := webAddress(f.Remote); homepage != "" && f.Top {
		return path.Base(homepage)
	}
	return f.Directory
}

func write(name string, sections ...section) (string, []byte, error) {
	written := make([]inifile.Section, len(sections))
	for i, s := range sections {
		written[i].Name = s.name
		for _, o := range s.options {
			// Only the first section holds text from elsewhere, such as a README's Markdown.
			if i == 0 {
				o.value = strings.NewReplacer("%", "%%", "`", "").Replace(message.OneLine(o.value))
			}
			written[i].Add(o.key, o.value)
		}
	}
	data, err := inifile.Write(inifile.Aligned, written...)
	return name, data, err
}

var (
	notPlain  = lazy.Regexp(`[^\w.+-]+`)
	gitRemote = lazy.Regexp(`^(?:(https?://[^/\s]+)/|` +
		`(?:ssh|git)://(?:[^@/]+@)?([\w.-]+)(?::\d+)?/|[\w.-]+@([\w.-]+):/?)` +
		`(\S+?)(?:\.git)?/?$`)
)

// webAddress is where forges show the repository at a git address.
func webAddress(remote string) string {
	if m := gitRemote().FindStringSubmatch(remote); m != nil {
		return cmp.Or(m[1], "https://"+m[2]+m[3]) + "/" + m[4]
	}
	return ""
}

func (f Facts) activity(name, class string, common []option) section {
	icon := ""
	if icons, _ := fs.Glob(f.Files, "activity/*.svg"); len(icons) > 0 {
		icon = strings.TrimSuffix(path.Base(icons[0]), ".svg")
	}
	number := cmp.Or(f.version(&recipe.Recipe{Activity: true}).String(), "1")
	return section{"Activity", append([]option{
		{"name", strings.TrimLeft(name, ".")},
		{"bundle_id", "org.sugarlabs." + strings.TrimPrefix(path.Ext(class), ".")},
		{"activity_version", number}, {"exec", "sugar-activity3 " + class}, {"icon", icon},
	}, common...)}
}
