package install

import (
	"path/filepath"

	"git-sweets/release/internal/install/sugar"
	"git-sweets/release/internal/message"
)

// Entry is one installed directory. release.Installation describes the fields.
type Entry struct {
	Context, Name, Version, Stability, Feed, Source, Dir string
	Testing, Held, Missing                               bool
	NeededBy, Launchers                                  []string
}

// List returns what is installed, with its dependencies. It asks no site.
func List(log message.Log) ([]Entry, error) {
	all, _, err := installations(log)
	entries := []Entry{}
	for _, i := range all {
		e := Entry{
			Context: i.context(), Name: i.name(), Version: i.label(),
			Stability: i.Stability, Feed: i.uri, Source: i.uri,
			Dir: i.Dir, Missing: !exists(i.Dir), NeededBy: append([]string{}, neededBy(all, i.Dir)...),
			Launchers: []string{},
		}
		// Sugar's own installer may have put another version there.
		if activity, ok := sugar.Read(i.Dir); ok && activity.Recipe.Version.Feed().String() != i.Version {
			e.Version, e.Stability = activity.Recipe.VersionText, ""
		}
		if a := i.Asked; a != nil {
			e.Source, e.Testing, e.Held = message.Redact(a.Source), a.Testing, a.Version != ""
			for _, name := range i.Files {
				if filepath.Dir(name) == a.Bin {
					e.Launchers = append(e.Launchers, name)
				}
			}
		}
		if !i.isDependency() || len(e.NeededBy) > 0 {
			entries = append(entries, e)
		}
	}
	return entries, err
}
