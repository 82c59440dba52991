package signing

import (
	"slices"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// clockSlack is how far ahead a signature may be dated before that is taken for a wrong clock.
const clockSlack = 24 * time.Hour

// InFuture reports whether a signature's date shows that its clock was wrong, or that this one is.
func InFuture(t time.Time) bool { return time.Until(t) > clockSlack }

// dating says how a new signature follows the one that it replaces. Clients take an
// earlier one for a replay, so even a date in the future is followed for as long as that can be done.
type dating struct {
	// last is the date of the signature there, or zero. Only an allowed
	// key's counts, or anyone could push ours into the far future.
	last   time.Time
	resets int64
	// reset is set if the new signature is dated now instead, which its feed must then record.
	reset bool
}

// notBefore is the earliest date for the new signature.
func (d dating) notBefore() time.Time {
	if d.reset || d.last.IsZero() {
		return time.Time{}
	}
	return d.last.Add(time.Second)
}

func (e *Editor) datingAfter(old *trust.Signed) dating {
	if old == nil {
		return dating{}
	}
	good, err := old.Verify(e.Keys.Trust())
	if err != nil {
		return dating{}
	}
	last := trust.SignedAt(good)
	return dating{last, feed.Resets(old.XML), e.Keys.mustReset(last)}
}

// mustReset reports whether a date is in the future and is not to be followed: the user
// has asked for that with Adopt, or one of the Signers will have expired by then.
func (k Keys) mustReset(t time.Time) bool {
	expired := func(s sign.Signer) bool { return !s.Key().Outlives(t.Add(time.Second)) }
	return t.After(time.Now()) && slices.ContainsFunc(k.Signers, expired) || InFuture(t) && k.Adopt
}

// Misdated returns the date of the feed at a path if that is in the future, and
// reports whether the next signature goes back to the present.
func (e *Editor) Misdated(name string) (date time.Time, reset bool) {
	// The claimed date spares verifying an ordinary feed again. The caller has read the feed, and reported any error.
	if old, _ := e.Signed(name); old != nil && old.Signatures.Latest().After(time.Now()) {
		if d := e.datingAfter(old); d.reset || InFuture(d.last) {
			return d.last, d.reset
		}
	}
	return time.Time{}, false
}
