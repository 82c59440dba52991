package trust

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
)

// Seen is what a reader remembers of a feed.
type Seen struct {
	// Resets and SignedAt order the states of a feed. See feed.Resets.
	Resets   int64
	SignedAt time.Time
	// Feed is nil for a reader that keeps no copy, and for a publisher, who may sign any change.
	Feed *feed.Feed
}

// Later returns whichever is the later state.
func (s Seen) Later(other Seen) Seen {
	if cmp.Or(cmp.Compare(other.Resets, s.Resets), other.SignedAt.Compare(s.SignedAt)) > 0 {
		return other
	}
	return s
}

// StartsAfresh reports whether the user has named keys that leave out the one that signed what was seen,
// which is the first of pins. That key may have been stolen, so nothing that it said counts any more.
// Naming the same key again, as a script may do each time, changes nothing.
func StartsAfresh(pins, given []string) bool {
	return len(pins) > 0 && len(given) > 0 && !slices.Contains(given, pins[0])
}

// ErrOlder means that a feed was signed before the one that has been seen.
var ErrOlder = errors.New("it is a replay or a rollback")

// CheckRollback refuses a feed that is older than the one seen, or that changes
// a version of it, or drops one without a record, or brings back one that was removed.
func CheckRollback(seen Seen, now Verified) error {
	if now.Resets < seen.Resets {
		return fmt.Errorf("%w: it is from before its publisher corrected the feed's date", ErrOlder)
	}
	if now.Resets == seen.Resets && now.SignedAt.Before(seen.SignedAt) {
		return fmt.Errorf("%w: it was signed at %s, and one from %s has been seen",
			ErrOlder, now.SignedAt.UTC().Format(time.RFC3339), seen.SignedAt.UTC().Format(time.RFC3339))
	}
	if seen.Feed == nil {
		return nil
	}
	offered := map[string]feed.Implementation{}
	for _, impl := range now.Implementations() {
		offered[impl.ID] = impl
	}
	for _, was := range seen.Feed.Implementations() {
		impl, still := offered[was.ID]
		switch {
		case !still && isRemoved(now.Feed, was):
		case !still && now.ReplacedBy() != "" && len(offered) == 0:
			return fmt.Errorf("it has moved to %s; add that as a source", now.ReplacedBy())
		// Other tools prune their feeds without a record. git-sweets does so only where it re-hosts.
		case !still && was.Origin.IsRecorded() && !now.Rehosted():
			return fmt.Errorf("it is a rollback: version %s is gone from it", was.Version)
		case still && !sameContent(was, impl):
			return fmt.Errorf("an archive of version %s has changed since it was published", was.Version)
		}
	}
	for _, r := range seen.Feed.Removals() {
		release, _ := feed.Find(now.Releases(), r.Version)
		covered := func(impl feed.Implementation) bool { return r.Covers(release.Version, impl.Arch) }
		if slices.ContainsFunc(release.Implementations, covered) {
			return fmt.Errorf("it is a rollback: %s was removed, and is back", r.Subject())
		}
	}
	return nil
}

func isRemoved(f *feed.Feed, impl feed.Implementation) bool {
	v, _ := version.Parse(impl.Version) // No record covers a malformed version.
	_, removed := f.Removed(v, impl.Arch)
	return removed
}

func sameContent(was, now feed.Implementation) bool {
	wasAlgorithm, wasDigest := was.BestDigest()
	algorithm, digest := now.BestDigest()
	return (algorithm != wasAlgorithm || digest == wasDigest) &&
		slices.EqualFunc(was.Files, now.Files, func(a, b feed.File) bool { return a.SHA256 == b.SHA256 })
}
