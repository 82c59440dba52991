package siterepo

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/lazy"
)

// ErrRace means that a remote changed during an attempt, which is then made again.
var ErrRace = hint.Errorf("others keep changing the remote first").
	Hint("Run this again.")

const (
	keptHint     = "The release is kept here, and may have arrived. Run the same command again to finish it."
	rejectedHint = "The push was rejected and nothing has changed, here or there. " +
		"Mend the cause, then run the same command again."
	partialHint = "Part of the source arrived, but the site is as it was. " +
		"Mend the cause, then run the same command again to finish."
)

// progress is what the earlier attempts of one run have seen.
type progress struct {
	// sourceArrived is set once a branch or a tag is out.
	sourceArrived bool
	// locked counts the pushes that found a ref locked.
	locked int
	// mayArrive is set once a push has ended in anything but a refusal.
	mayArrive bool
}

// isRefusal reports whether the one server that a push went to has said no.
// After any other failure it may still be at work.
func (r *Repo) isRefusal(failure error) bool {
	refusal, ok := errors.AsType[*gitops.PushError](failure)
	return ok && len(refusal.Refs) > 0 && !strings.Contains(refusal.Complaint, "[remote failure]") &&
		len(r.Git.PushURLs(r.Remote)) == 1
}

// maxLocked bounds the waits for another push that holds a ref. Its lock may be one that a crash has left.
const maxLocked = 5

// reconcilePush asks the remote what a failed push did, since git's words cannot tell
// a refusal from a lost answer. It takes back the local refs of whatever did not
// arrive, and returns nil if all did.
func (t Transaction) reconcilePush(a Attempt, u refUpdates, failure error, past *progress) error {
	r := t.Repo
	after, err := r.ListRefs()
	if err != nil {
		return hint.Wrap(failure).Hint(keptHint)
	}
	arrived, raced := 0, after.SiteTip != a.SiteTip
	for _, ref := range u.source {
		if now := after.Source[ref.Name].ID; now == ref.New {
			arrived++
		} else if now != ref.Old {
			raced = true
		}
	}
	// Only a remote's first address can be asked.
	several := len(r.Git.PushURLs(r.Source)) > 1 || len(r.Git.PushURLs(r.Remote)) > 1
	switch {
	case arrived == len(u.source) && after.SiteTip == u.site.New:
		if several {
			t.Log.Warn(failure.Error() +
				"; the remote's first address has the release, and sweets.mirrors can keep the others up to date")
		}
		return nil
	case several && !raced:
		return hint.Wrap(failure).Hint(keptHint)
	}
	if err := t.takeBack(a, u, after, arrived > 0); err != nil {
		return fmt.Errorf("%w; then %w", failure, err)
	}
	past.sourceArrived = past.sourceArrived || arrived > 0
	if !raced && strings.Contains(failure.Error(), "cannot lock ref") {
		past.locked++
		raced = past.locked <= maxLocked
	}
	if raced {
		return ErrRace
	}
	advice := []string{rejectedHint}
	if past.sourceArrived {
		advice = []string{partialHint}
	}
	refusal := hint.Wrap(failure)
	for _, line := range append(advice, r.adviseOnRules(failure, u)...) {
		refusal = refusal.Hint("%s", line)
	}
	return refusal
}

// takeBack undoes an attempt here. With partly, the remote has taken some of the source. That
// is published, so the source's local refs are kept, but for a tag of which the remote has another.
func (t Transaction) takeBack(a Attempt, u refUpdates, after View, partly bool) error {
	undo := slices.DeleteFunc(slices.Clone(u.local), func(ref gitops.RefUpdate) bool {
		theirs := after.Source[ref.Name].ID
		lost := strings.HasPrefix(ref.Name, gitops.TagRef("")) && !theirs.IsZero() && theirs != ref.New
		return partly && ref.Name != u.site.Name && !lost
	})
	if err := t.Repo.moveRefs(reversed(undo)); err != nil {
		return err
	}
	if err := a.Site.Draft.Batch().Discard(u.site.Name, u.site.New); err != nil {
		t.Log.Warn("the archives that were not pushed stay in the repository until git gc: " + err.Error())
	}
	return nil
}

var (
	saysProtected = lazy.Regexp(`(?i)protect|(pull|merge)[ -]request`)
	saysDeclined  = lazy.Regexp(`(?i)declined|denied|prohibited|not allowed`)
	saysUnsigned  = lazy.Regexp(`(?i)unsigned|not signed|be signed|signatures?\b|unverified commit`)
	saysMessage   = lazy.Regexp(`(?i)commit message|sign(ed)?-off|\bDCO\b`)
)

// adviseOnRules says how to meet the rule of a host that has refused a push, as far as its words show one.
func (r *Repo) adviseOnRules(failure error, u refUpdates) []string {
	refusal, ok := errors.AsType[*gitops.PushError](failure)
	if !ok {
		return nil
	}
	var advice []string
	if saysUnsigned().MatchString(refusal.Complaint) {
		advice = append(advice, "To have the commits signed: git config commit.gpgSign true")
	}
	if saysMessage().MatchString(refusal.Complaint) {
		advice = append(advice, "To give the commits a sign-off or another subject, set message in [Publish].")
	}
	protected := saysProtected().MatchString(refusal.Complaint)
	if !protected && (len(advice) > 0 || !saysDeclined().MatchString(refusal.Complaint)) {
		return advice
	}
	if r.Head != "" && slices.Contains(refusal.Refs, gitops.BranchRef(r.PushedAs)) {
		advice = append(advice, u.ifProtected...)
	}
	if protected && slices.Contains(refusal.Refs, r.SiteRef()) {
		advice = append(advice, "The site branch "+r.Branch+" must take direct pushes: exempt it from the host's "+
			"rules for protected branches, or keep the site in another repository with --remote.")
	}
	return advice
}
