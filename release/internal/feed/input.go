package feed

import "github.com/beevik/etree"

// Input is an implementation of another feed that was supplied to a build.
type Input struct {
	// Interface is the feed's address or, if that is on the same site, its path there, which outlasts a move.
	Interface string
	// Version, ID and Digest are the implementation's, and Key the fingerprint that signed its feed.
	Version, ID, Digest, Key string
}

func (i Input) record() *etree.ProcInst {
	return newRecord("input", attribute{"interface", i.Interface}, attribute{"version", i.Version},
		attribute{"id", i.ID}, attribute{"digest", i.Digest}, attribute{"key", i.Key})
}

func readInputs(e *etree.Element) (all []Input) {
	for _, r := range records(e, "input") {
		all = append(all, Input{r.get("interface"), r.get("version"), r.get("id"), r.get("digest"), r.get("key")})
	}
	return all
}

// Inputs lists those of the release's implementations.
func (r Release) Inputs() (all []Input) {
	for _, impl := range r.Implementations {
		all = append(all, impl.Inputs...)
	}
	return all
}
