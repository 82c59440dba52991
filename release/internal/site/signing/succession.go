package signing

import (
	"slices"

	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// Succession is how a draft's keys differ from those that signed a feed last.
// It is zero if they do not, or if there is no sound feed.
type Succession struct {
	// Dropped are keys that signed side by side, as in a rotation, and are not at hand.
	Dropped []string
	// New is set if none of the draft's keys signed, and Unannounced if none was announced either.
	New, Unannounced bool
}

// Succession compares the keys as a client would, who knows only what the site says.
func (e *Editor) Succession(name string) Succession {
	old, err := e.Signed(name)
	if err != nil || old == nil || e.Keys.signedByAll(old.XML, old.Signatures) {
		return Succession{}
	}
	last, err := old.VerifyPinned(sign.Trust{}, trust.IgnoreEndorsements)
	if err != nil {
		return Succession{}
	}
	s := Succession{
		New:         !slices.ContainsFunc(last.Signers, e.Keys.holds),
		Unannounced: !slices.ContainsFunc(last.Pins, e.Keys.holds),
	}
	if len(last.Signers) > 1 && !e.Keys.Resign {
		s.Dropped = slices.DeleteFunc(last.Signers, e.Keys.holds)
	}
	return s
}
