package siterepo

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site/merge"
	"git-sweets/release/internal/site/signing"
)

// memory is what this clone has seen on one remote. It is how "never pushed" is told from
// "pushed, and since removed". Git's own reflog adds what plain pushes and fetches have seen.
type memory struct {
	Format int `json:"format"`
	// Refs has each tag's commit, and each branch's latest tips, the newest last.
	Refs []seenRef `json:"refs"`

	file    string
	changed bool
}

type seenRef struct {
	Name   string `json:"name"`
	Commit string `json:"commit"`
	// Settled marks a tip that the remote has dropped, where that is explained or was accepted.
	Settled bool `json:"settled,omitempty"`
}

const (
	memoryFormat = 1
	// maxTips bounds the tips of one branch that are remembered, besides those that are settled.
	maxTips = 50
)

func (r *Repo) memoryDir() string { return filepath.Join(r.Git.CommonDir, "sweets", "remotes") }

// memoryOf goes by the remote's address, so that a move to another host starts with none.
func (r *Repo) memoryOf(remote string) (*memory, error) {
	hash := sha256.Sum256([]byte(fetch.PlainAddress(r.Git.RemoteURL(remote))))
	file := filepath.Join(r.memoryDir(), fmt.Sprintf("%x.json", hash[:16]))
	if m := r.memories[file]; m != nil {
		return m, nil
	}
	m := &memory{Format: memoryFormat, file: file}
	data, err := disk.ReadFile(file, 64<<20)
	if err == nil {
		err = json.Unmarshal(data, m)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) || m.Format != memoryFormat {
		return nil, hint.Errorf("cannot read what this clone has seen of %s, in %s", message.Redact(remote), file).
			Hint("If a later git-sweets wrote it, use that. Otherwise delete it.")
	}
	r.memories[file] = m
	return m, nil
}

// tips lists what a ref has been at. With settled, it lists only those.
func (m *memory) tips(name string, settled bool) []gitops.ID {
	var ids []gitops.ID
	for _, ref := range m.Refs {
		if ref.Name == name && (ref.Settled || !settled) {
			id, _ := gitops.ParseID(ref.Commit) // The zero ID is in no history.
			ids = append(ids, id)
		}
	}
	return ids
}

// note remembers that a ref was at a commit.
func (m *memory) note(name string, commit gitops.ID, settled bool) {
	seen := seenRef{name, commit.String(), settled}
	if commit.IsZero() || slices.Contains(m.Refs, seen) {
		return
	}
	excess := len(m.tips(name, false)) - len(m.tips(name, true)) - maxTips
	m.Refs = append(slices.DeleteFunc(m.Refs, func(old seenRef) bool {
		if old.Name != name || old.Settled || old.Commit == seen.Commit {
			return old.Name == name && old.Commit == seen.Commit
		}
		excess--
		return excess >= 0
	}), seen)
	m.changed = true
}

func (m *memory) save() error {
	if !m.changed {
		return nil
	}
	data, err := json.Marshal(m)
	m.changed = false
	return cmp.Or(err, disk.Replace(m.file, data))
}

// remember notes where the remotes' refs stand: the two branches, and the tags that this clone has too.
func (r *Repo) remember(v View) error {
	source, err := r.memoryOf(r.Source)
	if err != nil {
		return err
	}
	own, err := r.memoryOf(r.Remote)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(v.Source)) {
		ref := v.Source[name]
		isTag := strings.HasPrefix(name, gitops.TagRef(""))
		if isTag && v.Local[name].Commit == ref.Commit || r.Head != "" && name == gitops.BranchRef(r.PushedAs) {
			source.note(name, ref.Commit, false)
		}
	}
	own.note(r.SiteRef(), v.SiteTip, false)
	return errors.Join(source.save(), own.save())
}

// noteDropped remembers a commit that was taken off the current branch, since the reflog that told of it may expire.
func (r *Repo) noteDropped(commit gitops.ID) {
	if m, err := r.memoryOf(r.Source); err == nil && r.Pushing() {
		m.note(gitops.BranchRef(r.PushedAs), commit, false)
		// The site's memory may have just been recalled, which is done only while none is stored.
		for _, each := range r.memories {
			_ = each.save() // status works in a clone that it cannot write to.
		}
	}
}

// recallCheckpoints starts the memory of a clone that was last used by a git-sweets which kept none.
// Its checkpoints were published, but they do not say where.
func (r *Repo) recallCheckpoints(v View) error {
	if _, err := os.Stat(r.memoryDir()); err == nil || !r.Pushing() || v.SiteTip.IsZero() {
		return nil
	}
	m, err := r.memoryOf(r.Remote)
	if err != nil {
		return err
	}
	others := []gitops.ID{v.SiteTip}
	for name, ref := range v.Local {
		if strings.HasPrefix(name, "refs/remotes/") && name != r.trackingRef() && path.Base(name) != "HEAD" {
			others = append(others, ref.ID)
		}
	}
	for _, id := range signing.Checkpoints(r.Git) {
		if gone, err := r.Git.Beyond([]gitops.ID{id}, others); err != nil || len(gone) == 0 {
			continue
		}
		// A site that began here without a remote is still to be merged with that of the remote.
		base, _ := r.Git.MergeBase(id, v.SiteTip)
		if losses, err := merge.Losses(r.Git, id, v.SiteTip); !base.IsZero() || err == nil && len(losses) == 0 {
			m.note(r.SiteRef(), id, false)
		}
	}
	return nil
}

// knownTips lists what a remote's branch has been at. Offline, the branch is only
// as git last fetched it, which a tip that was merely seen may be ahead of.
func (r *Repo) knownTips(remote, branch string, v View, theirs gitops.ID) ([]gitops.ID, error) {
	m, err := r.memoryOf(remote)
	if err != nil {
		return nil, err
	}
	known := m.tips(gitops.BranchRef(branch), !r.Pushing())
	// The reflog goes by the remote's name, and says nothing of a new and empty one under that name.
	// With several addresses, it has what any of them took, though only the first is asked.
	tracking := "refs/remotes/" + remote + "/" + branch
	if !theirs.IsZero() && gitops.ValidRef(tracking) && len(r.Git.PushURLs(remote)) == 1 {
		known = append(append(known, v.Local[tracking].ID), r.Git.Reflog(tracking, maxTips)...)
	}
	return known, nil
}

// WasPushed reports whether a tag that the source's remote lacks was there before, at the same commit.
func (r *Repo) WasPushed(v View, tag string) bool {
	name := gitops.TagRef(tag)
	m, err := r.memoryOf(r.Source) // Begin reports this error.
	return err == nil && r.Pushing() && v.Source[name].ID.IsZero() &&
		slices.Contains(m.tips(name, false), v.Local[name].Commit)
}

// rememberPush notes the refs as a transaction has left them.
func (r *Repo) rememberPush(a Attempt, u refUpdates) error {
	if r.Remote == "" {
		return nil
	}
	// Offline, the rewind is settled, but nothing new was seen.
	if err := r.settle(a.View, a.Rewind); err != nil || !r.Pushing() {
		return err
	}
	local, err := r.Git.Refs()
	after := View{Local: local, Source: gitops.Refs{}, SiteTip: u.site.New}
	for _, pushed := range u.source {
		// The commit of a tag that was pushed is that of the same tag here.
		if after.Source[pushed.Name] = local[pushed.Name]; !strings.HasPrefix(pushed.Name, gitops.TagRef("")) {
			after.Source[pushed.Name] = gitops.Ref{ID: pushed.New, Commit: pushed.New}
		}
	}
	return cmp.Or(err, r.remember(after))
}
