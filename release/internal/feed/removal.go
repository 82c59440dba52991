package feed

import (
	"maps"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"git-sweets/recipe/version"
)

// Removal records that a version was taken off the site, and may never be published again.
type Removal struct {
	// Version is the one that Zero Install saw, and Name as the recipe wrote it.
	Version version.Version
	Name    string
	// Arch is "" if all of the version went.
	Arch        string
	Reason      string
	Commit, Tag string
	// Pruned is set if nothing was wrong with it.
	Pruned bool
}

// RemovalOf starts the record for a release.
func RemovalOf(r Release) Removal {
	return Removal{Version: r.Version, Name: r.Name(), Commit: r.Origin().Commit, Tag: r.Origin().Tag}
}

// Covers reports whether the removal took a version's implementation for an architecture.
func (r Removal) Covers(v version.Version, arch string) bool {
	return version.Compare(r.Version, v.Feed()) == 0 && (r.Arch == "" || r.Arch == arch)
}

// Equal reports whether two records say the same.
func (r Removal) Equal(other Removal) bool { return r.record().Inst == other.record().Inst }

// Subject is "version 1.2", with any architecture.
func (r Removal) Subject() string {
	return strings.TrimSuffix("version "+r.Name+" for "+r.Arch, " for ")
}

// String is a sentence that says what went, and why.
func (r Removal) String() string {
	if r.Pruned {
		return r.Subject() + " was pruned to save space"
	}
	return strings.TrimSuffix(r.Subject()+" was removed: "+r.Reason, ": ")
}

// Removals lists the records, the newest first. The caller must not change the list. A nil feed has none.
func (f *Feed) Removals() []Removal {
	if f == nil {
		return nil
	}
	if f.removals == nil {
		f.removals = []Removal{}
		for _, r := range records(f.root, "removed") {
			if v, err := version.Parse(r.get("number")); err == nil {
				f.removals = append(f.removals, Removal{
					v, r.get("version"), r.get("arch"), r.get("reason"), r.get("commit"), r.get("tag"),
					r.get("pruned") != "",
				})
			}
		}
	}
	return f.removals
}

// EverReleased reports whether the feed has a version, or the record of one.
func (f *Feed) EverReleased() bool { return len(f.Releases())+len(f.Removals()) > 0 }

// Removed finds the record that covers a version's implementation for an architecture. With "", only
// one for the whole version does. Of several, one that tells of a fault counts before a pruning.
func (f *Feed) Removed(v version.Version, arch string) (found Removal, ok bool) {
	for _, r := range f.Removals() {
		if r.Covers(v, arch) && (!ok || found.Pruned) {
			found, ok = r, true
		}
	}
	return found, ok
}

// Remove takes out the implementations that a removal covers, and records it in place of an earlier one for the same.
func (f *Feed) Remove(removal Removal) {
	release, _ := Find(f.Releases(), removal.Version)
	for _, impl := range release.Implementations {
		if removal.Covers(release.Version, impl.Arch) {
			impl.Drop()
		}
	}
	fresh := removal.record()
	f.removals = nil
	f.raiseFormat(removalFormat)
	for _, r := range records(f.root, "removed") {
		if r.get("number") == removal.Version.String() && r.get("arch") == removal.Arch {
			r.instruction.Inst = fresh.Inst
			return
		}
	}
	insert(f.root, 0, fresh)
}

func (r Removal) record() *etree.ProcInst {
	pruned := attribute{name: "pruned"}
	if r.Pruned {
		pruned.value = "yes"
	}
	return newRecord("removed", attribute{"version", r.Name}, attribute{"number", r.Version.String()},
		attribute{"arch", r.Arch}, attribute{"commit", r.Commit}, attribute{"tag", r.Tag}, pruned,
		attribute{"reason", r.Reason})
}

// Picks returns a test for the versions that clients pick, and that pruning must therefore leave:
// the newest with the best rating, and the same among those for each architecture.
func (f *Feed) Picks() func(version.Version) bool {
	type offer struct {
		rating  int
		version version.Version
	}
	const anything = "any"
	best := map[string]offer{}
	for _, release := range f.Releases() {
		// The worst rating is first, and one that clients never pick is not there.
		rating := slices.Index([]string{"developer", "testing", "stable"}, release.Stability())
		for _, impl := range release.Implementations {
			arches := []string{anything, impl.Arch}
			switch impl.Arch {
			case SourceArch:
				arches = arches[:1]
			case "":
				arches = append(arches, slices.Collect(maps.Keys(best))...)
			}
			for _, arch := range arches {
				if rating >= best[arch].rating {
					best[arch] = offer{rating, release.Version}
				}
			}
		}
	}
	picks := slices.Collect(maps.Values(best))
	return func(v version.Version) bool {
		return slices.ContainsFunc(picks, func(o offer) bool { return version.Compare(o.version, v) == 0 })
	}
}

// NoteInsecure records that an implementation which a re-hosted feed leaves out is rated insecure.
func (f *Feed) NoteInsecure(impl Implementation) {
	insert(f.root, 0, newRecord("insecure", attribute{"id", impl.ID}))
}

// NotedInsecure reports whether there is such a record for an id.
func (f *Feed) NotedInsecure(id string) bool {
	return slices.ContainsFunc(records(f.root, "insecure"), func(r record) bool { return r.get("id") == id })
}
