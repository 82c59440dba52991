package hooks

import (
	"bufio"
	"io"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release"
)

// Pushed reads the refs that git gives a pre-push hook, and refuses version
// tags whose trees hold other versions.
func Pushed(repo *gitops.Repo, refs io.Reader) error {
	var problems []string
	lines := bufio.NewScanner(refs)
	for lines.Scan() {
		// LOCAL-REF LOCAL-ID REMOTE-REF REMOTE-ID, of which the first may hold spaces.
		fields := strings.Fields(lines.Text())
		if len(fields) < 4 {
			continue
		}
		name, isTag := strings.CutPrefix(fields[len(fields)-2], gitops.TagRef(""))
		if !isTag {
			continue
		}
		// A deletion, or a tag of a blob, names no commit.
		if commit, err := repo.Resolve(fields[len(fields)-3]); err == nil {
			if err := release.CheckTag(repo, name, commit); err != nil {
				problems = append(problems, hint.Problem(err))
			}
		}
	}
	if len(problems) > 0 {
		return hint.Errorf("%s", strings.Join(problems, "; ")).
			Hint("Delete the tag with git tag -d, and let git sweets tag VERSION make it. " +
				"To push it as it is: git push --no-verify")
	}
	return lines.Err()
}
