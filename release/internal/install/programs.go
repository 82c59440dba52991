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

// addLaunchers returns the path of the main command's, or "" if it has none. The version's files are in dir for now.
func (f outsideFiles) addLaunchers(p plan, dir string, result *Result) (main string) {
	for _, chosen := range p.commands {
		program := p.program(chosen, f.private)
		c, has := program.Parts[program.Root].Command(chosen.command)
		if !has {
			continue
		}
		name := launcher.Name(p.main.Feed, c)
		file := launcher.File{Path: filepath.Join(p.asked.Bin, name), Owner: f.owner}
		script, err := program.Script(c.Name, file.Path)
		if err := cmp.Or(err, f.checkLauncher(file, name, filepath.Join(dir, c.Path))); err != nil {
			f.log.Warn(fmt.Sprintf("the command %s of %s gets no launcher: %v", c.Name, result.Name, err))
			continue
		}
		if other := system.ProgramPath(filepath.Base(file.Path)); other != "" && !exists(file.Path) {
			f.log.Warn(fmt.Sprintf("the launcher %s has the same name as %s; the first on PATH runs", file.Path, other))
		}
		f.launchers[file.Path], result.Launchers = script.Text, append(result.Launchers, file.Path)
		if maps.Copy(f.helpers, script.Helpers); c.Name == "run" {
			main = file.Path
		}
	}
	isBin := func(dir string) bool { return isSameDir(dir, p.asked.Bin) }
	result.OffPath = len(f.launchers) > 0 && !slices.ContainsFunc(filepath.SplitList(os.Getenv("PATH")), isBin)
	return main
}

// checkLauncher says why one cannot be written, and notes one that the user has edited.
func (f outsideFiles) checkLauncher(file launcher.File, name, program string) error {
	switch edited := file.Edited(); {
	case !launcher.IsName(name):
		return fmt.Errorf("%q is no name for one", name)
	case f.launchers[file.Path] != "":
		return errors.New("another command has the name " + name)
	case !exists(program):
		return errors.New("its program is not among its files")
	case edited != "":
		f.edited[file.Path] = edited
		return errors.New("you have edited " + file.Path +
			", which may not suit this version; delete it, and run this again")
	case !file.IsFree() || file.Path == f.owner:
		return errors.New(file.Path + " is in the way, and is left as it is; install --bin chooses another place")
	}
	return nil
}

// stillNamed lists those of some dependencies that an edited launcher has in it.
func (f outsideFiles) stillNamed(dirs []string) []string {
	texts := strings.Join(slices.Collect(maps.Values(f.edited)), "\n")
	return slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool {
		return !strings.Contains(texts, filepath.Base(dir))
	})
}

// program is one of a plan's selections as launchers see it.
func (p plan) program(chosen selection, helperDir string) launcher.Program {
	program := launcher.Program{Root: p.main.URI(), Parts: map[string]launcher.Part{}, HelperDir: helperDir}
	for uri, part := range chosen.parts {
		dir := ""
		if uri == program.Root {
			dir = p.target.dir
		} else if part.download != nil {
			dir = dependencyDir(p.beside, *part.download)
		}
		if part.name != uri || !part.unmet {
			program.Parts[uri] = launcher.Part{Dir: dir, Usage: part.usage()}
		}
	}
	return program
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
