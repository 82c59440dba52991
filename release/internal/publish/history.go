package publish

import (
	"cmp"
	"context"
	"fmt"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/siterepo"
)

// Skipped is a tag that was not released.
type Skipped struct{ Tag, Reason string }

// historyEditions returns an edition for every version tag, the lowest first. Some may be unfit.
func historyEditions(w workspace, to destination, a siterepo.Attempt, o ReleaseOptions) ([]edition, error) {
	// A feed that cannot be trusted is no reason to skip a tag, but to stop.
	if _, err := to.readFeed(a, w.head); err != nil {
		return nil, err
	}
	tags := w.repo.Tag.Versions(w.head.Recipe, a.Local)
	if len(tags) == 0 {
		likely := project.TagPattern("release-" + recipe.VersionMark)
		for _, t := range w.head.OtherTags(w.repo.Tag, a.Local) {
			likely = cmp.Or(t.Pattern, likely)
		}
		return nil, hint.Errorf("no tag fits the pattern %s", w.repo.Tag).
			Hint("Fetch the tags with git fetch --tags, or give their pattern: --tag-pattern %s",
				shell.Quote(string(likely)))
	}
	editions := make([]edition, len(tags))
	for i, t := range tags {
		e, err := taggedEdition(w, a.Local, t.Name)
		if err == nil {
			err = e.Judge(e.Findings, message.Log{})
		}
		if id := w.head.Recipe.Context; err == nil && e.Recipe.Context != id {
			err = fmt.Errorf("its recipe has the id %s, not %s", e.Recipe.Context, id)
		}
		if err == nil {
			e, err = checkEdition(w, to, a, e, o)
		}
		e.tag, e.superseded, e.unfit = t.Name, i < len(tags)-1, err
		editions[i] = e
	}
	return editions, nil
}

// unfitTags lists the tags that look like versions, were never on the site, and do not fit the pattern.
func unfitTags(w workspace, to destination, a siterepo.Attempt) []Skipped {
	published := map[string]bool{}
	// historyEditions reports a feed that cannot be read.
	if f, err := to.readFeed(a, w.head); err == nil {
		for _, release := range f.Releases() {
			published[release.Origin().Tag] = true
		}
		for _, removal := range f.Removals() {
			published[removal.Tag] = true
		}
	}
	var skipped []Skipped
	for _, t := range w.head.OtherTags(w.repo.Tag, a.Local) {
		reason := fmt.Sprintf("it does not fit the pattern %s; release it with --tag %s",
			w.repo.Tag, shell.Quote(t.Name))
		if t.Version.IsZero() {
			reason = "its name holds no version that the recipe could have"
		}
		if !published[t.Name] {
			skipped = append(skipped, Skipped{t.Name, reason})
		}
	}
	return skipped
}

// buildHistory builds the editions that can be released, and says why the others cannot.
func buildHistory(
	ctx context.Context, to destination, a siterepo.Attempt, editions []edition, arch string,
) (ready []built, skipped []Skipped, err error) {
	for _, e := range editions {
		b, err := built{}, e.unfit
		if err == nil {
			err = checkDistinct(e, ready)
		}
		if err == nil {
			b, err = buildEdition(ctx, to, a, e, arch, to.Log.NotesOnly())
		}
		switch {
		case ctx.Err() != nil:
			return nil, nil, ctx.Err()
		case err != nil:
			skipped = append(skipped, Skipped{e.tag, err.Error()})
		default:
			ready = append(ready, b)
		}
	}
	if len(ready) == 0 {
		err = hint.Errorf("none of the tags can be released").
			Hint("Release the present version with: git sweets release")
	}
	return ready, skipped, err
}

func checkDistinct(e edition, earlier []built) error {
	for _, other := range earlier {
		if version.Compare(other.Recipe.Version.Feed(), e.Recipe.Version.Feed()) == 0 {
			return fmt.Errorf("clients cannot tell its version from that of %s", other.tag)
		}
	}
	return nil
}
