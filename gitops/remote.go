package gitops

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// RemoteOf returns the remote that branch is pushed to: its own, else origin,
// else "".
func (r *Repo) RemoteOf(branch string) string {
	c := r.Config()
	for _, name := range []string{
		c.Get("branch." + branch + ".pushremote"), c.Get("remote.pushdefault"), c.Get("branch." + branch + ".remote"),
	} {
		if name != "" && name != "." {
			return name
		}
	}
	if c.Get("remote.origin.url") != "" {
		return "origin"
	}
	return ""
}

// RemoteURL returns the address of a remote as it is written in the
// configuration. Anything that is not a remote's name is an address already.
func (r *Repo) RemoteURL(remote string) string {
	return cmp.Or(r.Config().Get("remote."+remote+".url"), remote)
}

// RemoteRefs asks a remote for its branches and tags.
func (r *Repo) RemoteRefs(remote string) (Refs, error) {
	out, err := r.git("ls-remote", "--heads", "--tags", "--", remote)
	if err != nil {
		return nil, err
	}
	return parseRefs(out)
}

// RemoteBranch asks a remote or a bundle for the refs whose names end in a branch's.
func (r *Repo) RemoteBranch(remote, branch string) (Refs, error) {
	out, err := r.git("ls-remote", "--", remote, branch)
	if err != nil {
		return nil, err
	}
	return parseRefs(out)
}

// Bundle writes a ref's history, less that of since, to a file at an absolute path.
func (r *Repo) Bundle(file, ref string, since ID) error {
	args := []string{"bundle", "create", "--quiet", file, ref}
	if !since.IsZero() {
		args = append(args, "^"+since.String())
	}
	_, err := r.git(args...)
	return err
}

// Fetch brings the objects of those of a remote's refs that are not here yet.
// It moves no ref.
func (r *Repo) Fetch(remote string, refs Refs) error {
	var wanted []string
	for _, name := range slices.Sorted(maps.Keys(refs)) {
		if id := refs[name].ID; !id.IsZero() && !r.hasHistory(id) {
			wanted = append(wanted, name)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	_, err := r.git(append([]string{
		"fetch", "--quiet", "--no-tags", "--no-prune", "--no-write-fetch-head", "--no-recurse-submodules",
		"--no-auto-gc", "--refmap=", "--", remote,
	}, wanted...)...)
	return err
}

// hasHistory reports whether id and all that it refers to are here. The object
// alone proves nothing: an interrupted fetch leaves commits without their trees.
func (r *Repo) hasHistory(id ID) bool {
	_, err := r.git("rev-list", "--quiet", "--objects", "--missing=allow-promisor", id.String(), "--not", "--all")
	return err == nil
}

// ErrNotAtomic means that the server cannot update several refs as one.
var ErrNotAtomic = errors.New("the server does not support atomic pushes")

// Push sets a remote's refs to the New values of updates, all or none. It
// never forces.
func (r *Repo) Push(remote string, updates []RefUpdate) error {
	args := []string{"push", "--porcelain", "--no-follow-tags"}
	if r.Config().Get("remote."+remote+".mirror") != "" {
		args = append([]string{"-c", "remote." + remote + ".mirror=false"}, args...)
	}
	if len(updates) > 1 {
		args = append(args, "--atomic")
	}
	// A server on disk can keep the pack as it comes, instead of compressing each archive again.
	if r.onDisk(remote) && r.Config().Get("remote."+remote+".receivepack") == "" {
		args = append(args, "--receive-pack=git -c receive.unpackLimit=1 receive-pack")
	}
	args = append(args, "--", remote)
	for _, u := range updates {
		args = append(args, u.New.String()+":"+u.Name)
	}
	cmd := r.command(r.ctx, args...)
	// For a remote on disk the server is our child, and a kill must not catch it between two refs.
	if r.onDisk(remote) {
		shield(cmd, nil)
	}
	out, err := r.run(cmd, nil)
	var failed *commandError
	if !errors.As(err, &failed) {
		return err
	}
	if strings.Contains(failed.stderr, "does not support --atomic") {
		return ErrNotAtomic
	}
	return errors.New(pushComplaint(out, failed.stderr))
}

func (r *Repo) onDisk(remote string) bool {
	address := cmp.Or(r.Config().Get("remote."+remote+".pushurl"), r.RemoteURL(remote))
	for key, values := range r.config {
		// The address may be short for another.
		if strings.HasSuffix(key, "insteadof") && slices.ContainsFunc(values, func(start string) bool { return strings.HasPrefix(address, start) }) {
			return false
		}
	}
	return strings.HasPrefix(address, "file://") || filepath.IsAbs(address) || !strings.Contains(address, ":")
}

// fetchBlobs brings what a partial clone lacks of a tree in one request, where git would make one for each file.
func (r *Repo) fetchBlobs(tree ID) {
	for key := range r.config {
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
			// If this fails, reading the files says why.
			_, _ = r.run(r.command(r.ctx, "-c", "fetch.negotiationAlgorithm=noop", "fetch", "--no-tags", "--no-write-fetch-head",
				"--no-recurse-submodules", "--no-auto-gc", "--filter=blob:none", "--stdin", "--", strings.TrimPrefix(remote, "remote.")), strings.NewReader(lacking.String()))
		}
	}
}

// pushComplaint joins what the server said with the refs it refused, leaving
// out those that only shared their fate.
func pushComplaint(porcelain, stderr string) string {
	var lines []string
	for line := range strings.Lines(porcelain) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if len(fields) == 3 && fields[0] == "!" && !strings.Contains(fields[2], "atomic push fail") {
			_, ref, _ := strings.Cut(fields[1], ":")
			lines = append(lines, fmt.Sprintf("%s %s", ref, fields[2]))
		}
	}
	for line := range strings.Lines(stderr) {
		if !strings.Contains(line, "failed to push some refs") && !strings.Contains(line, "atomic push failed") {
			lines = append(lines, line)
		}
	}
	return cmp.Or(tidy(strings.Join(lines, "\n")), "a pre-push hook refused it")
}
