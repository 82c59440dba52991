package siterepo

import (
	"fmt"
	"maps"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
)

// warnOfSize names the files that are new to the remote, and too large for the usual hosts.
func (t Transaction) warnOfSize(a Attempt) {
	draft := a.Site.Draft
	sizes := draft.Oversize()
	if theirs, err := t.Repo.Git.TreeOf(a.SiteTip); err == nil && t.Repo.Pushing() && draft.Tip() != a.SiteTip {
		// An earlier run committed these and did not push. The push reports a tree that cannot be read.
		files, _ := draft.Base().Sizes()
		for _, f := range slices.DeleteFunc(files, func(f gitops.Sized) bool { return f.Size <= site.FileLimit }) {
			if id, _ := theirs.Lookup(f.Path); id.IsZero() {
				sizes[f.Path] = f.Size
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(sizes)) {
		t.Log.Warn(fmt.Sprintf("%s has %.1f MB, which is over the 100 MB that common hosts allow a file; "+
			"a store takes any size",
			name, float64(sizes[name])/1e6))
	}
}
