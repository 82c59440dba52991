package solve

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
)

// ErrConflict means that no versions meet every demand.
var ErrConflict = errors.New("the dependencies conflict")

var errTooLarge = hint.Errorf("the dependencies are over the limit of %d feeds, %d constraints or %d tries",
	maxFeeds, maxNeeds, maxTries).Hint("Use Zero Install for this, or leave them out with --no-deps.")

// deadEnd is why some choices lead to no solution.
type deadEnd struct {
	// culprits are the feeds for which another choice may help.
	culprits []string
	// clashes are demands that came too late for a choice.
	clashes []demand
	// reason is a sentence about the first feed that had nothing left to offer, or "".
	reason string
	// tried is set if a feed had a candidate to try. mixed names a feed that another could not be mixed with.
	tried bool
	mixed string
	// err ends the search.
	err error
}

// maxClashes bounds the demands that are remembered for a message.
const maxClashes = 20

func (e *deadEnd) add(other *deadEnd) {
	for _, uri := range other.culprits {
		if !slices.Contains(e.culprits, uri) {
			e.culprits = append(e.culprits, uri)
		}
	}
	e.clashes = append(e.clashes, other.clashes[:min(len(other.clashes), maxClashes-len(e.clashes))]...)
	e.reason = cmp.Or(e.reason, other.reason)
}

// exhaust completes the dead end of a feed that has nothing left for some demands.
func (e *deadEnd) exhaust(uri string, offer Offer, demands []demand) *deadEnd {
	all := slices.Clone(demands)
	for _, d := range demands {
		e.add(&deadEnd{culprits: d.blame})
	}
	e.culprits = slices.DeleteFunc(e.culprits, func(other string) bool { return other == uri })
	for _, d := range e.clashes {
		if d.Interface == uri {
			all = append(all, d)
		}
	}
	if e.reason == "" && (!e.tried || len(all) > len(demands)) {
		e.reason = explain(offer, all, e.mixed)
	}
	return e
}

func explain(offer Offer, demands []demand, mixed string) string {
	var wants, has []string
	for _, d := range demands {
		verb := " needs "
		if d.Importance == feed.Restricted {
			verb = " allows only "
		}
		if text := d.who + verb + offer.Name + Limits(d.Need); d.by != "" && !slices.Contains(wants, text) {
			wants = append(wants, text)
		}
	}
	for _, c := range offer.Candidates {
		has = append(has, c.Label)
	}
	text := message.Some(wants) + ", but " + offer.Name + " has " + cmp.Or(message.Some(slices.Compact(has)), "nothing")
	if text += " for this machine"; offer.Rest != "" {
		text += " (" + offer.Rest + ")"
	}
	if mixed != "" {
		text += ", and 32-bit code does not go with 64-bit, as in " + mixed
	}
	return text
}

// Limits spells what a need asks for, to follow its name.
func Limits(need feed.Need) string {
	text := ""
	for _, set := range need.Versions {
		text += " " + set.String()
	}
	if len(need.Distributions) > 0 {
		text += " from " + strings.Join(need.Distributions, " or ")
	}
	if len(need.Commands) > 0 {
		text += " with the command " + message.Some(need.Commands)
	}
	return text
}

func (e *deadEnd) failure() error {
	if e.err != nil {
		return e.err
	}
	return hint.Errorf("%w: %s", ErrConflict, e.reason).
		Hint("Nothing has changed. Tell the publisher, or leave the dependencies out with --no-deps.")
}

func (s *solver) cycle(uris []string) error {
	var names []string
	for _, uri := range uris {
		names = append(names, strings.TrimSpace(s.offers[uri].Name+" "+s.chosen[uri].Label))
	}
	return hint.Errorf("the dependencies form a cycle: %s needs %s", names[0],
		strings.Join(names[1:], ", which needs ")).
		Hint("Nothing has changed. Tell the publisher, or leave the dependencies out with --no-deps.")
}
