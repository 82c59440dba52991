package siterepo

import (
	"os"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/filled"
)

// filling brings one git mirror of a site with a store up to date. Such a mirror must serve the archives
// itself, so its branch has commits of its own: filled copies of the site's. They never enter this repository.
type filling struct {
	*Repo
	remote string
	// view has the mirror's branch too, which is at theirs.
	view   *gitops.Repo
	theirs gitops.ID
	dir    string
}

// visitFilled is the step of visitMirrors for such a mirror. It returns the mirror's state.
func (r *Repo) visitFilled(remote string, v visit) (string, error) {
	refs, updates, err := r.missingTags(remote, v)
	if err != nil {
		return "", err
	}
	m := filling{Repo: r, remote: remote, theirs: refs[r.SiteRef()].ID}
	if m.dir, err = os.MkdirTemp(r.scratch, "git-sweets-"); err != nil {
		return "", err
	}
	defer os.RemoveAll(m.dir)
	if m.view, err = r.Git.Aside(m.dir, remote, r.SiteRef(), gitops.ID{}); err != nil {
		return "", err
	}
	defer m.view.Close()
	if err := m.view.Fetch(remote, gitops.Refs{r.SiteRef(): {ID: m.theirs}}); err != nil {
		return "", unreachable(remote, err)
	}
	current, err := m.isCurrent(v)
	switch {
	case err != nil || current && len(updates) == 0:
		return MirrorCurrent, err
	case !v.push:
		return MirrorBehind, nil
	case !current:
		commit, err := m.commit(v)
		if err != nil {
			return "", err
		}
		updates = append(updates, gitops.RefUpdate{Name: r.SiteRef(), Old: m.theirs, New: commit})
	}
	return MirrorPushed, pushInOrder(m.view, remote, updates, v.replaced)
}

// isCurrent reports whether the mirror has a filled copy of the site at the visit's tip, or of a later one.
// It fails for a mirror that is not to be changed.
func (m filling) isCurrent(v visit) (bool, error) {
	origin := filled.Origin(m.view, m.theirs)
	isFilled := origin != m.theirs
	if origin == v.tip || m.theirs.IsZero() {
		return isFilled, nil
	}
	if forward, _ := m.Git.Contains(v.tip, origin); forward {
		return false, nil
	}
	// Another project's release may have got there first.
	if now, err := m.FetchRefs(); err == nil {
		published, _ := m.Git.Contains(now.SiteTip, origin)
		if later, _ := m.Git.Contains(origin, v.tip); published && later {
			return true, nil
		}
	}
	theirs, err := m.view.TreeOf(m.theirs)
	if err != nil {
		return false, err
	}
	ours, err := m.Git.TreeOf(v.tip)
	if err != nil {
		return false, err
	}
	return false, checkReplaceable(theirs, ours, v.replaced != "")
}

// commit stores the next filled copy. After a purge it has no parent, so that the mirror loses its history too.
func (m filling) commit(v visit) (gitops.ID, error) {
	var none gitops.ID
	ours, err := m.Git.TreeOf(v.tip)
	if err != nil {
		return none, err
	}
	draft, err := site.NewDraft(m.view, m.view.NewBatch(), m.theirs)
	if err != nil {
		return none, err
	}
	contents := v.contents
	contents.Files = slices.DeleteFunc(slices.Clone(contents.Files), func(file feed.File) bool {
		return file.Size > site.FileLimit && !m.Git.IsOnDisk(m.remote)
	})
	if err := m.copySite(draft, ours, contents.Paths()); err != nil {
		return none, err
	}
	contents.Sums = contents.ChangedSums(ours, draft.Base())
	ctx := fetch.Begin(m.Git.Context(), m.Git.Config, message.Log{})
	if err := contents.Put(ctx, draft, m.dir, message.Log{}); err != nil {
		return none, err
	}
	// It gets a commit even if no file changes, since the subject says which state of the site it has.
	if draft.Squash(m.theirs); v.replaced != "" {
		draft.Squash(none)
	}
	commit, err := draft.Commit(Someone(m.Git), filled.Subject(v.tip))
	if err != nil {
		return none, err
	}
	return commit, draft.Batch().Write()
}

// copySite makes a draft the same as the site, but for some paths that stay.
func (m filling) copySite(draft *site.Draft, ours *gitops.Tree, stay map[string]bool) error {
	changes, err := ours.Changes(draft.Base())
	for _, c := range changes {
		if err != nil {
			break
		}
		switch {
		case c.New.IsZero() && stay[c.Path]:
		case c.New.IsZero() || !m.aside:
			err = draft.Set(c.Path, c.New)
		default:
			// A shallow clone has only borrowed the site's files, and cannot lend them on.
			var data []byte
			if data, err = site.ReadFile(ours, c.Path, site.FileLimit); err == nil {
				err = draft.Put(c.Path, data)
			}
		}
	}
	return err
}
