package install

import (
	"cmp"
	"context"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/install/sugar"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/system"
)

// outsideFiles are those that an installation has outside its directory.
type outsideFiles struct {
	owner string
	log   message.Log
	// private is a directory of its own, for its icon and the helpers of its launchers.
	private string
	// launchers, entries and helpers have texts, links have targets, and icons have images, all by path.
	launchers, entries, helpers, links map[string]string
	icons                              map[string][]byte
	// edited has the text of each launcher that is left because the user has changed it.
	edited map[string]string
}

// privatePrefix starts the name of such a directory, which is among the dependencies.
const privatePrefix = ".for-"

func (f outsideFiles) paths() []string {
	var all []string
	for _, texts := range []map[string]string{f.launchers, f.entries, f.helpers, f.links, f.edited} {
		all = slices.AppendSeq(all, maps.Keys(texts))
	}
	return union(all, slices.Collect(maps.Keys(f.icons)))
}

// filesFor works out a plan's files, and adds them to its result. The version's own files are in dir for now.
func (o Options) filesFor(ctx context.Context, p plan, dir string, result *Result) outsideFiles {
	f := outsideFiles{
		owner: p.target.dir, log: o.Log, private: filepath.Join(p.beside, privatePrefix+shortHash(p.target.dir)),
		launchers: map[string]string{}, entries: map[string]string{}, helpers: map[string]string{},
		links: map[string]string{}, icons: map[string][]byte{}, edited: map[string]string{},
	}
	switch {
	case p.isActivity:
		f.addLinks(dir, p.former.dir)
	// Espresso loads a sugar from its directory, and Windows has no sh.
	case p.asked.Bin != "" && runtime.GOOS != "windows" && !format.IsSugar(p.root.Implementation):
		if main := f.addLaunchers(p, dir, result); main != "" {
			result.DesktopEntry = f.addDesktopEntry(ctx, p, main, result.Changed)
		}
	}
	return f
}

// bridge has each launcher that exists start the new version once a marker is there, and the old one until then.
func (f outsideFiles) bridge(marker string) error {
	if err := f.writeHelpers(); err != nil {
		return err
	}
	for name, text := range f.launchers {
		file := launcher.File{Path: name, Owner: f.owner}
		if old, ours := file.Read(); ours && old != text {
			if err := file.Write(launcher.Either(marker, text, old)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f outsideFiles) writeHelpers() error {
	for name, text := range f.helpers {
		if err := launcher.WriteHelper(name, text); err != nil {
			return err
		}
	}
	return nil
}

// write brings the files into being, and deletes those of before that have no more use.
// renewed says that the files in the installation's directory are new.
func (f outsideFiles) write(ctx context.Context, before []string, renewed bool) error {
	problems := []error{f.writeHelpers()}
	for name, image := range f.icons {
		if image != nil {
			problems = append(problems, disk.Replace(name, image))
		}
	}
	for _, texts := range []map[string]string{f.launchers, f.entries} {
		for name, text := range texts {
			// An entry is of no use without its launcher.
			if cmp.Or(problems...) == nil {
				problems = append(problems, launcher.File{Path: name, Owner: f.owner}.Write(text))
			}
		}
	}
	for name, target := range f.links {
		if old, _ := os.Readlink(name); old != target {
			_ = os.Remove(name) // If that fails, so does making the link.
			problems = append(problems, os.MkdirAll(filepath.Dir(name), 0o777), os.Symlink(target, name))
		} else if !renewed {
			continue
		}
		updateMIME(ctx, name, f.log)
	}
	if err := cmp.Or(problems...); err != nil {
		return hint.Errorf("%s is in place, but not all that goes with it: %w", f.owner, err).
			Hint("Mend that, and run this again.")
	}
	now := f.paths()
	_, _, err := removeFiles(ctx, f.owner, slices.DeleteFunc(slices.Clone(before), func(name string) bool {
		return slices.Contains(now, name)
	}), f.log)
	return err
}

func updateMIME(ctx context.Context, link string, log message.Log) {
	if dir := sugar.MIMEDatabase(link); dir != "" {
		if err := system.UpdateMIMEDatabase(ctx, dir); err != nil {
			log.Warn("the MIME types in " + dir + " are not brought up to date: " + err.Error())
		}
	}
}

// removeFiles deletes those of some files that are still as they were written for the installation in owner.
func removeFiles(
	ctx context.Context, owner string, names []string, log message.Log,
) (removed, kept []string, err error) {
	for _, name := range names {
		_, ours := launcher.File{Path: name, Owner: owner}.Read()
		private, _, isPrivate := strings.Cut(name, privatePrefix+shortHash(owner)+string(filepath.Separator))
		switch {
		case !exists(name):
			continue
		case !ours && !isPrivate && !linksInto(name, owner):
			kept = append(kept, name)
			continue
		}
		if err := os.Remove(name); err != nil {
			return removed, kept, err
		}
		// A directory that is not empty stays.
		for dir := filepath.Dir(name); isPrivate && len(dir) >= len(private)-1; dir = filepath.Dir(dir) {
			_ = os.Remove(dir)
		}
		if removed = append(removed, name); !ours && !isPrivate {
			updateMIME(ctx, name, log)
		}
	}
	return removed, kept, nil
}

func linksInto(link, dir string) bool {
	target, _ := os.Readlink(link) // What is no link leads nowhere.
	return strings.HasPrefix(target, dir+string(filepath.Separator))
}
