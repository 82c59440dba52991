package release

import (
	"cmp"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
)

// pattern names a project's tags. It holds recipe.VersionMark once.
type pattern string

func tagPattern(repo *gitops.Repo, r *recipe.Recipe) pattern {
	return pattern(cmp.Or(repo.Config().Get("sweets.tag"), r.Publish.Tag, defaultTag))
}

// name is a version's tag. Git allows no "~" in one; like Debian, write "_".
func (p pattern) name(v version.Version) string {
	return strings.Replace(string(p), recipe.VersionMark, strings.ReplaceAll(v.String(), "~", "_"), 1)
}

// version is the reverse of name. It is zero for any other tag.
func (p pattern) version(r *recipe.Recipe, tag string) version.Version {
	prefix, suffix, _ := strings.Cut(string(p), recipe.VersionMark)
	text, starts := strings.CutPrefix(tag, prefix)
	text, ends := strings.CutSuffix(text, suffix)
	if v, err := r.ParseVersion(strings.ReplaceAll(text, "_", "~")); starts && ends && err == nil {
		return v
	}
	return version.Version{}
}

// versionTag is a tag whose name claims a version.
type versionTag struct {
	name    string
	version version.Version
	commit  gitops.ID
}

// versions lists the tags among refs that fit the pattern, the lowest first.
func (p pattern) versions(r *recipe.Recipe, refs gitops.Refs) []versionTag {
	var tags []versionTag
	for ref, value := range refs {
		if name, ok := strings.CutPrefix(ref, gitops.TagRef("")); ok {
			if v := p.version(r, name); !v.IsZero() {
				tags = append(tags, versionTag{name, v, value.Commit})
			}
		}
	}
	slices.SortFunc(tags, func(a, b versionTag) int {
		return cmp.Or(version.Compare(a.version, b.version), strings.Compare(a.name, b.name))
	})
	return tags
}

func (t versionTag) open(repo *gitops.Repo, dir string) (*project, error) {
	commit, err := repo.Commit(t.commit)
	if err != nil {
		return nil, err
	}
	return projectAt(repo, commit, dir)
}

func (t versionTag) agrees(r *recipe.Recipe) bool {
	return !r.Version.IsZero() && version.Compare(t.version, r.Version) == 0
}
