package flatpak

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
)

// LedgerFile is where a repository keeps its Ledger. Flatpak does not read it.
const LedgerFile = "VERSIONS"

// Ledger says which commit is which version, so that a branch can go back to an earlier one. Its file has
// the line "removals N", and then a line "VERSION REF COMMIT STATE" for each build.
type Ledger struct {
	// Removals is how many the feed had when the repository was last rid of what they took.
	Removals int
	Builds   []Entry
}

// Entry is one ref as a version built it.
type Entry struct {
	// Version is as Zero Install has it. Ref is KIND/ID/ARCH/BRANCH.
	Version     string
	Ref, Commit string
	State       State
}

// State says whether a ref offers a build.
type State string

// The states. One that has Ended is offered with a warning, for want of a better one.
const (
	Held   State = "held"
	Served State = "served"
	Ended  State = "ended"
)

// UnknownVersion is that of a build from before there was a ledger. It is below any other.
const UnknownVersion = "0-pre"

// Arch is Flatpak's name for the build's CPU.
func (e Entry) Arch() string { return path.Base(path.Dir(e.Ref)) }

func (e Entry) number() version.Version {
	v, _ := version.Parse(e.Version) // ParseLedger has checked it.
	return v
}

var (
	applicationRef = lazy.Regexp(`^(app|runtime)(/\w[\w.-]*){3}$`)
	commitID       = lazy.Regexp(`^[0-9a-f]{64}$`)
)

// IsApplicationRef is false for the refs that flatpak makes of the others, such as AppStream's.
func IsApplicationRef(ref string) bool { return applicationRef().MatchString(ref) }

// ParseLedger reads a ledger's file.
func ParseLedger(data []byte) (Ledger, error) {
	var l Ledger
	first, rest, _ := strings.Cut(string(data), "\n")
	_, err := fmt.Sscanf(first, "removals %d", &l.Removals)
	for line := range strings.Lines(rest) {
		var e Entry
		_, malformed := fmt.Sscan(line, &e.Version, &e.Ref, &e.Commit, &e.State)
		if malformed != nil || e.number().IsZero() || !IsApplicationRef(e.Ref) || !commitID().MatchString(e.Commit) {
			err = fmt.Errorf("it has the line %.200q", line)
		}
		l.Builds = append(l.Builds, e)
	}
	if err != nil {
		return l, fmt.Errorf("cannot read the Flatpak repository's %s: %w", LedgerFile, err)
	}
	return l, nil
}

// Bytes is the ledger's file.
func (l Ledger) Bytes() []byte {
	data := fmt.Appendln(nil, "removals", l.Removals)
	for _, e := range l.Builds {
		data = fmt.Appendln(data, e.Version, e.Ref, e.Commit, e.State)
	}
	return data
}

// Following returns the ledger as a feed would have it. What the feed has removed is gone. Each ref offers
// its highest version that is stable or testing and, unless it is stable, no pre-release. Failing that
// it offers the least bad, since a branch cannot be without a commit.
func (l Ledger) Following(f *feed.Feed) Ledger {
	next := Ledger{Removals: len(f.Removals())}
	best := map[string]int{}
	for _, e := range l.Builds {
		if l.isRemoved(f, e) {
			continue
		}
		if i, seen := best[e.Ref]; !seen || isBetter(f, e, next.Builds[i]) {
			best[e.Ref] = len(next.Builds)
		}
		e.State = Held
		next.Builds = append(next.Builds, e)
	}
	for _, i := range best {
		if next.Builds[i].State = Served; rank(f, next.Builds[i]) == withdrawn {
			next.Builds[i].State = Ended
		}
	}
	return next
}

func (l Ledger) isRemoved(f *feed.Feed, e Entry) bool {
	return slices.ContainsFunc(f.Removals(), func(r feed.Removal) bool {
		isKnown := func(other Entry) bool { return r.Covers(other.number(), r.Arch) }
		// A build of unknown version may be one that had to go.
		suspect := e.Version == UnknownVersion && !r.Pruned && len(f.Removals()) != l.Removals &&
			!slices.ContainsFunc(l.Builds, isKnown)
		return (isKnown(e) || suspect) &&
			(r.Arch == "" || strings.HasPrefix(r.Arch, "Linux-") && Arch(r.Arch) == e.Arch())
	})
}

// The ranks of a build, the best first.
const (
	released = iota
	early
	experimental
	withdrawn
)

func isBetter(f *feed.Feed, a, b Entry) bool {
	return cmp.Or(rank(f, b)-rank(f, a), version.Compare(a.number(), b.number())) > 0
}

func rank(f *feed.Feed, e Entry) int {
	release, found := feed.Find(f.Releases(), e.number())
	if !found {
		return released
	}
	switch recipe.Stability(release.Stability()) {
	case recipe.Buggy, recipe.Insecure:
		return withdrawn
	case recipe.Developer:
		return experimental
	case recipe.Testing:
		if release.Version.IsPreRelease() {
			return early
		}
	}
	return released
}

// Reluctant returns an offered build that a rating would keep from users, if there is one.
func (l Ledger) Reluctant(f *feed.Feed) (Entry, bool) {
	for _, e := range l.Builds {
		if e.State != Held && rank(f, e) != released {
			return e, true
		}
	}
	return Entry{}, false
}

// Latest returns the highest version, and the CPUs that it was built for.
func (l Ledger) Latest() (number string, arches []string) {
	latest := slices.MaxFunc(l.Builds, func(a, b Entry) int { return version.Compare(a.number(), b.number()) })
	return latest.Version, l.Arches(latest.Version)
}

// Arches lists the CPUs that a version was built for.
func (l Ledger) Arches(number string) []string {
	var arches []string
	for _, e := range l.Builds {
		if e.Version == number && !slices.Contains(arches, e.Arch()) {
			arches = append(arches, e.Arch())
		}
	}
	return arches
}
