package upstream

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
)

// Public spells a location for a feed, which anyone may read. An address loses its password and its query, which
// may hold a token. A path is from the top of the work tree if it is in that, and else has ~ for the home directory.
func Public(location, workTree string) string {
	if _, absent := os.Lstat(location); absent != nil && fetch.IsRemote(location) {
		address, _, _ := strings.Cut(message.HidePasswords(location), "#")
		address, _, _ = strings.Cut(address, "?")
		return message.OneLine(address)
	}
	name, _ := filepath.Abs(location) // It fails only without a current directory, and then git has too.
	home, _ := os.UserHomeDir()
	if dir, err := filepath.EvalSymlinks(filepath.Dir(name)); err == nil {
		name = filepath.Join(dir, filepath.Base(name))
	}
	for _, base := range []struct{ dir, mark string }{{workTree, "./"}, {home, "~/"}} {
		if rest, err := filepath.Rel(base.dir, name); err == nil && filepath.IsLocal(rest) && rest != "." &&
			filepath.Dir(base.dir) != base.dir {
			return message.Inert(base.mark + filepath.ToSlash(rest))
		}
	}
	return message.Inert(filepath.ToSlash(name))
}

// SourceOf is how a feed names a repository on disk: by the remote that it was cloned from, or else by its path.
func SourceOf(repo *gitops.Repo, workTree string) string {
	branch, _ := repo.Branch() // A detached HEAD has origin too.
	remote := repo.PulledFrom(branch)
	if remote == "" {
		return Public(cmp.Or(repo.WorkTree, repo.GitDir), workTree)
	}
	address := strings.TrimPrefix(repo.RemoteURL(remote), "file://")
	if !fetch.IsRemote(address) && !filepath.IsAbs(address) {
		address = filepath.Join(cmp.Or(repo.WorkTree, repo.GitDir), address)
	}
	return Public(address, workTree)
}

// directoryOf is the place of a bundle that was named by itself. A part of the path
// that holds its version, as in releases/download/v12/, stands for any.
func directoryOf(bundle, version string) string {
	parts := strings.Split(bundle, "/")
	parts[len(parts)-1] = ""
	for i, part := range parts {
		if name, ok := strings.CutSuffix(part, version); ok && beforeVersion().MatchString(name) {
			parts[i] = name + "*"
		}
	}
	return strings.Join(parts, "/")
}

var (
	beforeVersion = lazy.Regexp(`^([\pL-]*[-_])?[vV]?$`)
	notLetters    = lazy.Regexp(`[^\pL]+`)
)

// CheckSource refuses to add to a feed what comes from elsewhere than its versions have, since
// its users would get that as an update. from is zero for the signer's own release. r is what is to be added.
func CheckSource(f *feed.Feed, from feed.Import, r *recipe.Recipe) error {
	was, name := f.Imported(), f.Metadata().Name
	var problem string
	switch {
	case !f.EverReleased(), was.Source == "" && from.Source == "":
		return nil
	case was.Source == "":
		problem = fmt.Sprintf("the id %s is that of %s, which was released on this site and not imported",
			r.Context, name)
	case !isSamePlace(was, from):
		problem = fmt.Sprintf("the id %s is that of %s, which comes from another source: %s",
			r.Context, name, was.Source)
	// Many activities began as a copy of another, and still have its id. One folder may hold both.
	case from.Bundle != "" && letters(name) != letters(r.Name) &&
		letters(path.Base(was.Bundle)) != letters(path.Base(from.Bundle)):
		problem = fmt.Sprintf("the id %s is that of another activity, %s, from %s", r.Context, name, was.Bundle)
	default:
		return nil
	}
	return hint.Errorf("%s", problem).
		Hint("If it is the same project, and you trust this source, add: --new-source %s", shell.Quote(r.Context))
}

// isSamePlace takes a bundle that a folder or a page lists for one with its neighbours that are named by themselves.
// A folder on disk, if a is from one, has its subfolders too.
func isSamePlace(a, b feed.Import) bool {
	same := func(x, y string) bool {
		plain := func(s string) string {
			return path.Clean(strings.TrimSuffix(path.Clean(fetch.PlainAddress(s)), ".git"))
		}
		return x != "" && y != "" && plain(x) == plain(y)
	}
	dirA, _ := path.Split(a.Bundle)
	dirB, _ := path.Split(b.Bundle)
	return same(a.Source, b.Source) || same(dirA, dirB) ||
		!recipe.IsWebURL(a.Source) && a.Bundle != "" && strings.HasPrefix(b.Bundle, a.Source+"/")
}

func letters(name string) string { return strings.ToLower(notLetters().ReplaceAllString(name, "")) }
