package install

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/install/sugar"
	"git-sweets/release/internal/message"
)

// Removal is what Uninstall did for one directory. release.Uninstalled describes the fields.
type Removal struct {
	Name, Version, Feed, Dir string
	Dependency               bool
	Removed, Kept            []string
}

// Uninstall removes the installations that some names stand for, and then the dependencies that nothing needs.
func Uninstall(ctx context.Context, names []string, log message.Log) (done []Removal, err error) {
	ctx, s, end, err := begin(ctx, log)
	if err != nil {
		return nil, err
	}
	defer end()
	all, _, err := installations(log)
	if err != nil {
		return nil, err
	}
	var chosen []installation
	for _, name := range names {
		found, err := findInstalled(all, name)
		if err != nil {
			// The run before may have been cut off after its last installation.
			s.tidy()
			return nil, err
		} else if len(found) > 1 {
			return nil, hint.Errorf("%s is installed more than once", name).
				Hint("Name one by its directory: %s", message.Some(dirsOf(found)))
		}
		if !slices.Contains(dirsOf(chosen), found[0].Dir) {
			chosen = append(chosen, found[0])
		}
	}
	for _, i := range chosen {
		removal, err := s.remove(ctx, i)
		if err != nil {
			return done, err
		}
		done = append(done, removal)
	}
	return append(done, s.clearUnneeded()...), nil
}

func dirsOf(all []installation) (dirs []string) {
	for _, i := range all {
		dirs = append(dirs, i.Dir)
	}
	return dirs
}

// findInstalled returns what the user has installed under a name, which must be something.
func findInstalled(all []installation, name string) ([]installation, error) {
	found := slices.DeleteFunc(slices.Clone(all), func(i installation) bool { return !i.isCalled(name) })
	asked := slices.DeleteFunc(slices.Clone(found), installation.isDependency)
	switch {
	case len(asked) > 0:
		return asked, nil
	case len(found) > 0 && len(neededBy(all, found[0].Dir)) > 0:
		return nil, hint.Errorf("%s is there only because %s needs it", name,
			message.Some(neededBy(all, found[0].Dir))).
			Hint("It is updated and uninstalled along with that.")
	}
	return nil, hint.Errorf("%s is not installed", name).Hint("See what is with: git sweets list")
}

// neededBy names the installations that need a directory.
func neededBy(all []installation, dir string) (names []string) {
	for _, i := range all {
		if slices.Contains(i.Needs, dir) {
			names = append(names, i.name())
		}
	}
	return names
}

// remove takes an installation away. Its receipt goes last, so that a run that is cut off can be finished.
func (s *session) remove(ctx context.Context, i installation) (Removal, error) {
	r := Removal{Name: i.name(), Version: i.label(), Feed: i.uri, Dir: i.Dir, Dependency: i.isDependency()}
	err := s.dropOldHome(ctx, i.receipt)
	if err == nil {
		r.Removed, r.Kept, err = removeFiles(ctx, i.Dir, union(i.Files, i.unrecordedFiles()), s.log)
	}
	if err != nil {
		return r, err
	}
	parent := filepath.Dir(i.Dir)
	if t := targetAt(i.Dir, i.uri, []installation{i}); t.isIntact() {
		// It leaves its place in one step, so half of it is never taken for the user's change.
		staging, err := newStaging(parent)
		if err == nil {
			err = os.Rename(i.Dir, filepath.Join(staging, "gone"))
		}
		if err != nil {
			return r, err
		}
		r.Removed = append(r.Removed, i.Dir)
	} else if t.exists {
		r.Kept = append(r.Kept, i.Dir)
	}
	if clearStaging(parent); r.Dependency {
		_ = os.Remove(parent) // It stays unless it is empty.
	}
	return r, s.forgetEverywhere(i.Dir)
}

// unrecordedFiles looks in the usual places for those of an installation whose
// receipt an earlier git-sweets has written again, without them.
func (i installation) unrecordedFiles() (names []string) {
	user, err := userPlaces()
	if i.Asked != nil || i.isDependency() || err != nil {
		return nil
	}
	for _, dir := range []string{user.bin(), filepath.Join(user.data, "applications")} {
		entries, _ := os.ReadDir(dir) // A place that is absent has none.
		for _, e := range entries {
			file := launcher.File{Path: filepath.Join(dir, e.Name()), Owner: i.Dir}
			if _, ours := file.Read(); ours {
				names = append(names, file.Path)
			}
		}
	}
	if activity, ok := sugar.Read(i.Dir); ok {
		for link := range activity.Links(user.data) {
			if linksInto(link, i.Dir) {
				names = append(names, link)
			}
		}
	}
	return names
}

// forgetEverywhere takes a directory out of every pin that has it, as those of a site's two addresses may.
func (s *session) forgetEverywhere(dir string) error {
	pins, _, err := allPins(message.Log{})
	for _, p := range pins {
		if err == nil && p.has(dir) {
			err = s.forget(p.URI, dir)
		}
	}
	return err
}

// removeFormer takes away the directory that a project had under its earlier name.
func (o Options) removeFormer(ctx context.Context, p plan, result *Result) error {
	removal, err := o.remove(ctx, installation{p.former.receipt, p.former.from})
	if slices.Contains(removal.Kept, p.former.dir) {
		result.Kept = p.former.dir
	}
	return err
}

// tidy is clearUnneeded for a command that does not list what it removes.
func (s *session) tidy() {
	for _, removal := range s.clearUnneeded() {
		if len(removal.Kept) > 0 {
			s.log.Note(removal.Dir + " is no longer needed, but has been changed, and is kept")
		}
	}
}

// clearUnneeded removes the dependencies that no installation needs. What fails is tried again by the next command.
func (s *session) clearUnneeded() (done []Removal) {
	all, whole, _ := installations(message.Log{})
	for _, i := range all {
		if !whole || s.onlyLooking || !i.isDependency() || len(neededBy(all, i.Dir)) > 0 {
			continue
		}
		removal, err := s.remove(context.Background(), i)
		if err != nil {
			s.log.Warn(i.Dir + " is no longer needed, and cannot be removed: " + err.Error())
		} else {
			done = append(done, removal)
		}
	}
	return done
}
