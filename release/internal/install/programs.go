package install

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/icon"
	"git-sweets/release/internal/system"
)

// addLaunchers returns the path of the main command's, or "" if it has none.
func (f outsideFiles) addLaunchers(p plan, result *Result) (main string) {
	program := p.program(f.private)
	root := program.Parts[program.Root]
	for _, command := range commandNames(root.Usage) {
		c, _ := root.Command(command)
		name := launcherName(p.main, c)
		file := launcher.File{Path: filepath.Join(p.asked.Bin, name), Owner: f.owner}
		script, err := program.Script(command)
		switch {
		case !launcher.IsName(name):
			err = fmt.Errorf("%q is no name for one", name)
		case f.launchers[file.Path] != "":
			err = errors.New("another command has the name " + name)
		case !file.IsFree():
			err = errors.New(file.Path + " is in the way, and is left as it is; choose another place with --bin")
		}
		if err != nil {
			f.log.Warn(fmt.Sprintf("the command %s of %s gets no launcher: %v", command, result.Name, err))
			continue
		}
		if other := system.ProgramPath(name); other != "" && !exists(file.Path) {
			f.log.Warn(fmt.Sprintf("the launcher %s has the same name as %s; the first on PATH runs", file.Path, other))
		}
		f.launchers[file.Path], result.Launchers = script.Text, append(result.Launchers, file.Path)
		if maps.Copy(f.helpers, script.Helpers); command == "run" {
			main = file.Path
		}
	}
	isBin := func(dir string) bool { return isSameDir(dir, p.asked.Bin) }
	result.OffPath = len(f.launchers) > 0 && !slices.ContainsFunc(filepath.SplitList(os.Getenv("PATH")), isBin)
	return main
}

// program is a plan as launchers see it.
func (p plan) program(helperDir string) launcher.Program {
	program := launcher.Program{Root: p.main.URI(), Parts: map[string]launcher.Part{}, HelperDir: helperDir}
	dirs := map[string]string{program.Root: p.target.dir}
	for _, n := range p.needed {
		dirs[n.Feed] = n.Dir
	}
	for uri, part := range p.parts {
		if part.name != uri || !part.unmet {
			program.Parts[uri] = launcher.Part{Dir: dirs[uri], Usage: part.usage()}
		}
	}
	return program
}

// launcherName is a command's own name. The main one is named as its program in bin/ is, or else after the project.
func launcherName(f loaded, c feed.Runnable) string {
	context := contextOf(f)
	switch program := path.Base(c.Path); {
	case f.BinaryName(c.Name) != "":
		return f.BinaryName(c.Name)
	case c.Name != "run":
		return c.Name
	case path.Base(path.Dir(c.Path)) == "bin" && path.Ext(program) == "":
		return program
	case strings.Count(context, ".") > 1:
		// It is a name such as org.example.Tool.
		return strings.ToLower(path.Ext(context)[1:])
	}
	return context
}

// addDesktopEntry returns the entry's path, or "" for a program that has no icon or needs a terminal.
func (f outsideFiles) addDesktopEntry(ctx context.Context, p plan, main string, changed bool) string {
	m := p.root.from.Metadata()
	user, err := userPlaces()
	if m.Icon.Href == "" || m.NeedsTerminal || err != nil {
		return ""
	}
	name := "git-sweets-" + notPlain().ReplaceAllString(contextOf(p.main), "_") + ".desktop"
	file := launcher.File{Path: filepath.Join(user.data, "applications", name), Owner: f.owner}
	if !file.IsFree() {
		f.log.Warn(file.Path + " is in the way of the desktop entry, and is left as it is")
		return ""
	}
	if f.entries[file.Path], err = launcher.DesktopEntry(m, main, f.addIcon(ctx, p, m.Icon, changed)); err != nil {
		delete(f.entries, file.Path)
		f.log.Warn("there is no desktop entry: " + err.Error())
		return ""
	}
	return file.Path
}

// addIcon returns the path of the icon's copy, or "" if there is none. It fetches one only with a new version.
func (f outsideFiles) addIcon(ctx context.Context, p plan, from feed.Icon, changed bool) string {
	extension := map[string]string{"image/svg+xml": ".svg", "image/png": ".png", "image/jpeg": ".jpg"}[from.Type]
	name := filepath.Join(f.private, "icon"+cmp.Or(extension, notPlain().ReplaceAllString(path.Ext(from.Href), "")))
	if exists(name) {
		f.icons[name] = nil
	}
	var err error
	for _, place := range p.root.from.places {
		if exists(name) && !changed {
			break
		}
		var image []byte
		// No signature covers an icon.
		if image, err = place.Read(ctx, site.AddressOf(p.root.from.URI()), from.Href, site.MaxIcon); err == nil &&
			filepath.Ext(name) == ".svg" {
			image, _, err = icon.Clean(image)
		}
		if err == nil {
			f.icons[name] = image
			break
		}
	}
	if _, has := f.icons[name]; !has {
		f.log.Warn("the desktop entry has no icon: " + err.Error())
		return ""
	}
	return name
}
