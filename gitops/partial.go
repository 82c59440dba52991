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
		if lacking, _ := r.lackingOf(tree); lacking != "" {
			fetch := r.command(r.ctx, "-c", "fetch.negotiationAlgorithm=noop", "fetch",
				"--no-tags", "--no-write-fetch-head", "--no-recurse-submodules", "--no-auto-gc", "--filter=blob:none",
				"--stdin", "--", strings.TrimPrefix(remote, "remote."))
			// An error is ignored here, because reading the files reports it.
			_, _ = r.run(fetch, strings.NewReader(lacking))
		}
	}
}

// LacksFilesOf reports whether this is a partial clone that would have to fetch some of a commit's tree.
func (r *Repo) LacksFilesOf(commit Commit) bool {
	if packs, _ := fs.Glob(os.DirFS(r.CommonDir), "objects/pack/*.promisor"); len(packs) == 0 {
		return false
	}
	lacking, err := r.lackingOf(commit.ID)
	return err != nil || lacking != ""
}

// lackingOf has a line for each object of a tree, or of a commit's tree, that a partial clone lacks.
func (r *Repo) lackingOf(id ID) (string, error) {
	out, err := r.git("rev-list", "--objects", "--no-object-names", "--missing=print", "--no-walk", id.String())
	var lacking strings.Builder
	for line := range strings.Lines(out) {
		if id, missing := strings.CutPrefix(line, "?"); missing {
			lacking.WriteString(id)
		}
	}
	return lacking.String(), err
}
