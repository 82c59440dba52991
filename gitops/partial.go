package gitops

import (
	"io/fs"
	"os"
	"strings"
)

// fetchBlobs brings what a partial clone lacks of a tree in one request, where git would make one for each file.
func (r *Repo) fetchBlobs(tree ID) {
	for key := range r.config.values {
		remote, ok := strings.CutSuffix(key, ".promisor")
		if !ok {
			continue
		}
		out, _ := r.git("rev-list", "--objects", "--no-object-names", "--missing=print", tree.String())
		var lacking strings.Builder
		for line := range strings.Lines(out) {
			if id, missing := strings.CutPrefix(line, "?"); missing {
				lacking.WriteString(id)
			}
		}
		if lacking.Len() > 0 {
			fetch := r.command(r.ctx, "-c", "fetch.negotiationAlgorithm=noop", "fetch",
				"--no-tags", "--no-write-fetch-head", "--no-recurse-submodules", "--no-auto-gc", "--filter=blob:none",
				"--stdin", "--", strings.TrimPrefix(remote, "remote."))
			// An error is ignored here, because reading the files reports it.
			_, _ = r.run(fetch, strings.NewReader(lacking.String()))
		}
	}
}

// LacksFilesOf reports whether this is a partial clone that would have to fetch some of a commit's tree.
func (r *Repo) LacksFilesOf(commit Commit) bool {
	if packs, _ := fs.Glob(os.DirFS(r.CommonDir), "objects/pack/*.promisor"); len(packs) == 0 {
		return false
	}
	out, err := r.git("rev-list", "--objects", "--no-object-names", "--missing=print", "--no-walk", commit.ID.String())
	return err != nil || strings.Contains(out, "?")
}
