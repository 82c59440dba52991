package site

import (
	"slices"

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
func (d *Draft) Succession(name string) Succession {
	old, err := d.signed(name)
	if err != nil || old == nil || d.keys.madeAll(old.XML, old.Signatures) {
		return Succession{}
	}
	believed, err := old.Believe(sign.Trust{}, false)
	if err != nil {
		return Succession{}
	}
	ours := func(fingerprint string) bool {
		return slices.ContainsFunc(d.keys.Signers, func(s sign.Signer) bool { return s.Key().Holds(fingerprint) })
	}
	s := Succession{New: !slices.ContainsFunc(believed.Signers, ours), Unannounced: !slices.ContainsFunc(believed.Pins, ours)}
	if len(believed.Signers) > 1 && !d.keys.Resign {
		s.Dropped = slices.DeleteFunc(believed.Signers, ours)
	}
	return s
}
