package feed

import (
	"github.com/beevik/etree"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
)

// ClientVersion is the version of Zero Install that git-sweets stands for when it reads a feed to install from.
const ClientVersion = "2.18"

// ForClient takes out the elements whose if-0install-version excludes ClientVersion, and refuses a
// feed that demands a later client. The feed must not be signed or stored afterwards.
func (f *Feed) ForClient() error {
	client, _ := version.Parse(ClientVersion) // It is well formed.
	excluded := func(e *etree.Element) bool {
		condition := attr(e, "if-0install-version")
		return condition != "" && !Versions(condition).Allow(client)
	}
	wanted := attr(f.root, "if-0install-version")
	if least := attr(f.root, "min-injector-version"); least != "" && !Versions(least+"..").Allow(client) {
		wanted = least + " or later"
	} else if !excluded(f.root) {
		wanted = ""
	}
	if wanted != "" {
		return hint.Errorf("it needs Zero Install %s, and git-sweets reads feeds as %s does", wanted, ClientVersion).
			Hint("Use that Zero Install, or a later git-sweets.")
	}
	var filter func(parent *etree.Element)
	filter = func(parent *etree.Element) {
		for _, e := range parent.ChildElements() {
			if excluded(e) {
				parent.RemoveChild(e)
				f.releases = nil
			} else {
				filter(e)
			}
		}
	}
	filter(f.root)
	return nil
}
