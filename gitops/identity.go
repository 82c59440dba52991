package gitops

import (
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing/object"
)

// Identity is the author of a commit or tag.
type Identity struct {
	Name, Email string
	When        time.Time
}

// Identity returns who git would record as committer, with the time of the
// first call. It reports false when git knows of nobody.
func (r *Repo) Identity() (Identity, bool) { return r.identity() }

func (r *Repo) askIdentity() (Identity, bool) {
	out, err := r.gitLine("var", "GIT_COMMITTER_IDENT")
	if err != nil {
		return Identity{}, false
	}
	var who object.Signature
	who.Decode([]byte(out))
	return Identity(who), true
}

func signature(who Identity) object.Signature {
	clean := strings.NewReplacer("<", "", ">", "", "\n", " ", "\x00", "")
	return object.Signature{Name: clean.Replace(who.Name), Email: clean.Replace(who.Email), When: who.When}
}
