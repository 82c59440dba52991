package gitops

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// ErrNotAtomic means that the server cannot update several refs as one.
var ErrNotAtomic = errors.New("the server does not support atomic pushes")

// Push sets a remote's refs to the New values of updates, all or none. It
// never forces.
func (r *Repo) Push(remote string, updates []RefUpdate) error { return r.PushOver(remote, updates, "") }

// PushOver is Push, but replaces the history of the one ref that is named, provided that it is still at its Old value.
func (r *Repo) PushOver(remote string, updates []RefUpdate, replaced string) error {
	args := []string{"push", "--porcelain", "--progress", "--no-follow-tags"}
	for _, u := range updates {
		if u.Name == replaced && !u.Old.IsZero() {
			args = append(args, "--force-with-lease="+u.Name+":"+u.Old.String())
		}
	}
	if r.Config().Get("remote."+remote+".mirror") != "" {
		args = append([]string{"-c", "remote." + remote + ".mirror=false"}, args...)
	}
	// Git cannot push submodules along with a bare object name, and "only" would push nothing else.
	recurse := r.Config().Last("push.recursesubmodules", "submodule.recurse")
	if !slices.Contains([]string{"", "no", "false", "off", "0"}, recurse) {
		args = append(args, "--recurse-submodules=check")
	}
	if len(updates) > 1 {
		args = append(args, "--atomic")
	}
	// A server on disk can keep the pack as it comes, instead of compressing each archive again. Sending
	// it a large feed as a difference would only have it compress the earlier feed into that pack.
	if r.IsOnDisk(remote) && r.Config().Get("remote."+remote+".receivepack") == "" {
		args = append(args, "--no-thin", "--receive-pack=git -c receive.unpackLimit=1 receive-pack")
	}
	push := exchange{remote: remote, args: append(args, "--", remote), isPush: true}
	if r.aside != nil {
		if err := r.prepareAsidePush(&push, updates); err != nil {
			return err
		}
	}
	for _, u := range updates {
		push.args = append(push.args, u.New.String()+":"+u.Name)
	}
	out, err := r.talk(push)
	if err == nil && r.aside != nil {
		r.trackBranches(remote, updates)
	}
	var failed *commandError
	if !errors.As(err, &failed) {
		return err
	}
	if strings.Contains(failed.stderr, "does not support --atomic") {
		return ErrNotAtomic
	}
	return readRefusal(out, failed.stderr)
}

// IsOnDisk reports whether a push to a remote goes to a path.
func (r *Repo) IsOnDisk(remote string) bool {
	return !slices.ContainsFunc(r.PushURLs(remote), func(address string) bool { return !r.isPath(address) })
}

func (r *Repo) isPath(address string) bool {
	startsAddress := func(start string) bool { return strings.HasPrefix(address, start) }
	for key, values := range r.config.values {
		// An insteadOf setting may rewrite the address to a remote one.
		if strings.HasSuffix(key, "insteadof") && slices.ContainsFunc(values, startsAddress) {
			return false
		}
	}
	return strings.HasPrefix(address, "file://") || filepath.IsAbs(address) || !strings.Contains(address, ":")
}

// PushError is a push that git or the server turned down.
type PushError struct {
	// Refs are those that were refused, less any that failed only because the push was atomic.
	Refs []string
	// Complaint joins the reason for each with what the server said.
	Complaint string
}

func (e *PushError) Error() string { return e.Complaint }

func readRefusal(porcelain, stderr string) *PushError {
	var refs, lines []string
	for line := range strings.Lines(porcelain) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		// The first wording is git's, and the second GitHub's.
		if len(fields) == 3 && fields[0] == "!" && !strings.Contains(fields[2], "atomic push fail") &&
			!strings.Contains(fields[2], "atomic transaction failed") {
			_, ref, _ := strings.Cut(fields[1], ":")
			refs, lines = append(refs, ref), append(lines, fmt.Sprintf("%s %s", ref, fields[2]))
		}
	}
	for line := range strings.Lines(stderr) {
		if !strings.Contains(line, "failed to push some refs") && !strings.Contains(line, "atomic push failed") {
			lines = append(lines, line)
		}
	}
	return &PushError{refs, cmp.Or(summarizeStderr(strings.Join(lines, "\n")), "a pre-push hook refused it")}
}
