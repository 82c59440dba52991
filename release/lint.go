package release

import (
	"context"
	"fmt"
	"os"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release/internal/audit"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/project"
)

// LintTree lints the project in dir of a tree that is, or is about to follow,
// the commit head. only is as in lint.Project. Paths are relative to dir.
func LintTree(
	repo *gitops.Repo, root *gitops.Tree, head gitops.ID, dir string, only []string,
) (recipe.Diagnostics, error) {
	findings, err := project.LintTree(repo, root, head, dir, only)
	return findings, exported(err)
}

// LintDirectory lints the project in a directory on disk, less the files that git ignores there.
func LintDirectory(ctx context.Context, dir string) (recipe.Diagnostics, error) {
	findings, err := project.LintDirectory(ctx, dir)
	return findings, exported(err)
}

// Mend makes the safe edits in a recipe or an activity.linfo on disk, and
// returns the findings that they mend.
func Mend(file string) (recipe.Diagnostics, error) {
	mended, err := project.Mend(file)
	return mended, exported(err)
}

// CheckTag refuses a version tag whose commit holds another version. Among
// several projects, it is enough that one agrees.
func CheckTag(repo *gitops.Repo, name string, commit gitops.Commit) error {
	return exported(project.CheckTag(repo, name, commit))
}

// Projects lists the directories that may hold a project, given a tree's files.
func Projects(names []string) []string { return project.Dirs(names) }

// IsFeed reports whether a file on disk is a Zero Install feed, or the start of one.
func IsFeed(file string) bool { return audit.IsFeedFile(file) }

// ReadFeed describes the highest version of a feed on disk as a recipe would, and lints the feed.
// The recipe is nil if the file cannot be parsed. To learn whether a feed may be trusted, use Verify.
func ReadFeed(file string) (*recipe.Recipe, recipe.Diagnostics, error) {
	r, findings, err := audit.ReadFeedFile(file)
	return r, findings, exported(err)
}

// IsBundle reports whether a file is named as a Sugar bundle is.
func IsBundle(file string) bool {
	info, err := os.Stat(file)
	return err == nil && !info.IsDir() && bundle.IsNamed(file)
}

// ReadBundle reads the recipe of a .xo on disk. The findings are those of reading it or,
// with all, those of linting every file. Their paths are from the bundle's directory.
func ReadBundle(file string, all bool) (*recipe.Recipe, recipe.Diagnostics, error) {
	b, err := bundle.Open(file)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read the bundle %s: %w", file, err)
	}
	defer b.Close()
	if all {
		b.Findings, err = lint.Check(lint.Project{Files: b.FS})
	}
	return b.Recipe, b.Findings, err
}
