package mirror

import (
	"fmt"
	"slices"

	"git-sweets/release/internal/assemble"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
)

// Policy says what a mirror keeps, and how it offers that.
type Policy struct {
	// Keep is how many of each project's newest versions, or 0 for all.
	Keep   int  `json:"keep"`
	Stable bool `json:"stable"`
	// URL is the address that the feeds are re-issued under, and Key what signs them. URL is "" in an exact mirror.
	URL site.Address `json:"url"`
	Key string       `json:"key"`
}

// String completes "The mirror ...".
func (p Policy) String() string {
	text := "keeps all"
	if p.Keep > 0 {
		text = fmt.Sprint("keeps each project's newest ", p.Keep, " of all")
	}
	if p.Stable {
		text += " stable"
	}
	if p.URL == "" {
		return text + " versions, as their publishers signed them"
	}
	return text + " versions, and re-hosts them at " + string(p.URL)
}

// kept lists the implementations that the policy wants of a feed.
func (p Policy) kept(f *feed.Feed) []feed.Implementation {
	var all []feed.Implementation
	versions := 0
	for _, release := range slices.Backward(f.Releases()) {
		wanted := slices.DeleteFunc(slices.Clone(release.Implementations), func(impl feed.Implementation) bool {
			return p.Stable && impl.Stability != "stable" || assemble.Supported(impl) != nil
		})
		if len(wanted) > 0 && (p.Keep == 0 || versions < p.Keep) {
			all, versions = append(all, wanted...), versions+1
		}
	}
	return all
}
