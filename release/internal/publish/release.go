// Package publish has the commands that change a site: release, promote, remove, prune,
// store move and key rotate, and tag, which is the first half of a release. Each is a list
// of steps that take and return values, and ends in one siterepo.Transaction.
package publish

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/siterepo"
)

// ReleaseOptions says what Release publishes. release.Options describes the fields.
type ReleaseOptions struct {
	Options
	Versioning        project.Versioning
	Tag               string
	Arches            []string
	AllTags, SiteOnly bool
	Stability         recipe.Stability
	NewSource         []string

	// keep is the setting, or 0.
	keep int
}

// attachedArch is the machine that an attachment is built for, or "" for this one. A run builds it for only one.
func (o ReleaseOptions) attachedArch() string {
	if len(o.Arches) == 1 {
		return o.Arches[0]
	}
	return ""
}

// Result is what Release did. After a failure it has what was known by then.
type Result struct {
	Outcome
	Project    *project.Project
	Versions   []Version
	Skipped    []Skipped
	Attachment feed.Attachment
	// Pruned are the versions that the keep setting took off the site.
	Pruned []feed.Removal
}

// Release builds, signs and publishes. Checks come before the build, and nothing
// is visible until the last step. Run again, it finishes what is left.
func Release(ctx context.Context, git *gitops.Repo, o ReleaseOptions) (*Result, error) {
	ctx, o.isCopy = fetch.Begin(ctx, git.Config, o.Log), o.SiteOnly
	w, err := openWorkspace(git, o.Options)
	if err != nil {
		return nil, err
	}
	defer w.close()
	if o.Arches, err = platform.Choose(nil, o.Arches); err != nil {
		return nil, err
	}
	if o.keep, err = w.repo.Keep(); err != nil {
		return nil, err
	}
	if o.SiteOnly {
		if err := checkSiteOnly(w, o.Versioning); err != nil {
			return nil, err
		}
		w.repo.SendOnlySite()
	}
	keys, err := w.unlockKeys(ctx, o.Options)
	if err != nil {
		return nil, err
	}
	result := &Result{Project: w.head}

	// HEAD is given its version and linted before any remote is asked.
	var head edition
	if o.Tag == "" && !o.AllTags {
		if head, err = headEdition(w, w.repo.Author(keys.Main()), o.Versioning, o.Log); err != nil {
			return result, err
		}
	}
	to, attempt, err := openDestination(w, w.head.FeedPath(), keys, o.Options)
	if err != nil {
		return result, err
	}
	if o.AllTags {
		result.Skipped = unfitTags(w, to, attempt)
	}
	editions, err := chooseEditions(w, to, attempt, head, o)
	if err != nil {
		return result, err
	}
	ready, skipped, err := buildEditions(ctx, to, attempt, editions, o)
	if result.Skipped = append(result.Skipped, skipped...); err != nil {
		return result, err
	}
	if !o.AllTags && o.Tag != "" {
		result.Project = ready[0].Project
	}

	// After a lost race for the remote, this runs again on a fresh attempt.
	change := func(a siterepo.Attempt) (edit siterepo.Edit, err error) {
		var l listing
		if edit, l, result.Versions, err = addEditions(ctx, to, a, ready, o); err != nil {
			return edit, err
		}
		if result.Pruned, err = pruneAfter(ctx, l, ready, o); err != nil {
			return edit, err
		}
		l.stored.adviseOnRelease()
		// A release that only adds need not be allowed to list the store.
		if err := l.stored.findLeftovers(ctx, clearRemoved); err != nil && len(l.feed.Removals()) > 0 {
			o.Log.Warn(hint.Problem(err))
		}
		result.Attachment = l.feed.Attachment()
		return edit, to.sign(l)
	}
	to.Feed = result.Project.FeedPath()
	result.Outcome, err = to.publish(ctx, attempt, change)
	if result.Postponed {
		result.forgetSite()
	}
	return result, err
}

// forgetSite takes out what only the dropped site commit had. The next run uploads to other addresses.
func (r *Result) forgetSite() {
	r.Committed, r.Pruned = false, nil
	for i := range r.Versions {
		if r.Versions[i].Added {
			r.Versions[i].Files = nil
		}
	}
}

// chooseEditions returns what the options name, once it is clear that the remote would take its refs.
func chooseEditions(
	w workspace, to destination, a siterepo.Attempt, head edition, o ReleaseOptions,
) ([]edition, error) {
	e := head
	var err error
	switch {
	case o.AllTags:
		return historyEditions(w, to, a, o)
	case o.Tag != "":
		if e, err = taggedEdition(w, a.Local, o.Tag); err == nil {
			err = e.Lint(o.Log)
		}
	case !o.SiteOnly:
		// A branch that is behind is reported before a clash of tags, since the
		// tag is then likely a colleague's release.
		if _, err = w.repo.BranchPush(a.View, e.Commit.ID); err == nil {
			e.staleTag = findStaleTag(to, a, e)
		}
	}
	if err != nil {
		return nil, err
	}
	if e, err = checkEdition(w, to, a, e, o); err != nil {
		return nil, err
	}
	if !o.SiteOnly {
		warnOfOtherTags(w.repo, a.View, e, o.Log)
	}
	return []edition{e}, nil
}

// checkEdition refuses a version that was removed, or whose tag cannot be made or pushed.
// It returns the edition as the options have it published.
func checkEdition(w workspace, to destination, a siterepo.Attempt, e edition, o ReleaseOptions) (edition, error) {
	f, err := to.readFeed(a, e.Project)
	if err == nil {
		e.arches, err = e.chooseArches(f, o.Arches)
	}
	if err != nil {
		return e, err
	} else if o.SiteOnly {
		return siteOnlyEdition(w, a, e, f, o.NewSource)
	}
	if err := cmp.Or(e.checkSource(f, o.NewSource), checkTag(w.repo, a.View, e)); err != nil {
		return e, err
	}
	return e, checkTagHistory(w.repo, a.View, e, f)
}

// buildEditions makes the archives of each edition. Only --all-tags goes on past one that fails.
func buildEditions(
	ctx context.Context, to destination, a siterepo.Attempt, editions []edition, o ReleaseOptions,
) ([]built, []Skipped, error) {
	hasWork := func(e edition) bool {
		if e.unfit != nil {
			return false
		}
		// An error is reported by buildEdition.
		_, _, due, _ := built{edition: e, arch: o.attachedArch()}.lookUp(to, a)
		return due
	}
	if i := slices.IndexFunc(editions, hasWork); i >= 0 {
		if err := to.checkAccess(ctx, a, editions[i].Project); err != nil {
			return nil, nil, err
		}
		if err := proveKeys(a.Site.Keys); err != nil {
			return nil, nil, err
		}
	}
	if o.AllTags {
		return buildHistory(ctx, to, a, editions, o.attachedArch())
	}
	b, err := buildEdition(ctx, to, a, editions[0], o.attachedArch(), o.Log)
	return []built{b}, nil, err
}

// addEditions tags each edition, and lists it in the feed.
func addEditions(
	ctx context.Context, to destination, a siterepo.Attempt, editions []built, o ReleaseOptions,
) (edit siterepo.Edit, l listing, versions []Version, err error) {
	last := editions[len(editions)-1]
	edit.Subject = "Release " + last.Title()
	if last.isHead {
		if edit.Push, err = to.Repo.BranchPush(a.View, last.Commit.ID); err != nil {
			return edit, l, nil, err
		}
		edit.IfProtected = routeByRequest(to.Repo, a.View, last.edition, o)
	}
	l, err = to.openListing(a, last.Project)
	if err != nil {
		return edit, l, nil, err
	}
	for _, e := range editions {
		var tag tagging
		if err = e.checkSource(l.feed, o.NewSource); err == nil && !e.siteOnly {
			tag, err = ensureTag(to.Repo, a.View, a.Site.Draft.Batch(), a.Site.Keys, e, o.Log)
		}
		if err != nil {
			return edit, l, versions, err
		}
		edit.Local, edit.Push = append(edit.Local, tag.local...), append(edit.Push, tag.push...)
		v, err := l.add(ctx, e, tag.signer, cmp.Or(o.Stability, e.Recipe.Rating()))
		if err != nil {
			return edit, l, versions, err
		}
		versions = append(versions, v)
		if v.Added && o.Stability == "" && e.Recipe.Rating() != e.Recipe.Stability && v.Stability != "stable" {
			o.Log.Note(fmt.Sprintf("%s is a pre-release, so it is rated %s and not stable", v.Version, v.Stability))
		}
		if o.Stability != "" && v.Stability != string(o.Stability) && len(editions) == 1 {
			o.Log.Warn(fmt.Sprintf("version %s is published as %s, and stays so; "+
				"change that with: git sweets promote %s %s",
				v.Version, v.Stability, shell.Quote(v.Version), o.Stability))
		}
	}
	return edit, l, versions, nil
}

// pruneAfter applies the keep setting. A version that was asked for alone stays for now, however low it is.
func pruneAfter(ctx context.Context, l listing, editions []built, o ReleaseOptions) ([]feed.Removal, error) {
	if o.keep == 0 {
		return nil, nil
	}
	last := editions[len(editions)-1].Recipe
	spared := last.Version
	if o.AllTags {
		spared = version.Version{}
	}
	return l.prune(o.keep, spared), l.follow(ctx, last)
}
