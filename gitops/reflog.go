package gitops

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Reflog lists the values that a ref has had, the newest first, as far as git has kept them.
func (r *Repo) Reflog(ref string, limit int) []ID {
	// Only the file has the value from before the first entry, which is all that a fresh clone knew.
	data, err := os.ReadFile(filepath.Join(r.CommonDir, "logs", filepath.FromSlash(ref)))
	if _, absent := os.Stat(filepath.Join(r.CommonDir, "reftable")); err != nil && absent == nil {
		// A ref may have no log.
		out, _ := r.git("rev-list", "--walk-reflogs", "--max-count="+strconv.Itoa(limit), "--end-of-options", ref, "--")
		ids, _ := parseIDs(out)
		return ids
	}
	var ids []ID
	for _, line := range slices.Backward(strings.Split(string(data), "\n")) {
		fields := strings.SplitN(line, " ", 3)
		for _, field := range slices.Backward(fields[:min(len(fields), 2)]) {
			if id, err := ParseID(field); err == nil && !id.IsZero() && len(ids) < limit && !slices.Contains(ids, id) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// Beyond lists the commits that are in the history of some tips and of none of the others, each
// before its parents. A commit that the repository lacks, and the zero ID, are passed over.
func (r *Repo) Beyond(tips, others []ID) ([]ID, error) {
	var revisions strings.Builder
	for _, id := range tips {
		if !id.IsZero() && !slices.Contains(others, id) {
			fmt.Fprintln(&revisions, id)
		}
	}
	if revisions.Len() == 0 {
		return nil, nil
	}
	for _, id := range others {
		if !id.IsZero() {
			fmt.Fprintf(&revisions, "^%s\n", id)
		}
	}
	cmd := r.command(r.ctx, "rev-list", "--topo-order", "--ignore-missing", "--stdin")
	out, err := r.run(cmd, strings.NewReader(revisions.String()))
	if err != nil {
		return nil, err
	}
	return parseIDs(out)
}
