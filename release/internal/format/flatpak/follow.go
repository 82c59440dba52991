package flatpak

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/shell"
)

// BuildsIn lists the refs of a repository that flatpak-builder has just made, as a version's.
func BuildsIn(built, number string) ([]Entry, error) {
	heads, err := archive.FromDisk(filepath.Join(built, "refs", "heads"))
	var builds []Entry
	for _, head := range heads {
		if IsApplicationRef(head.Path) {
			commit, readErr := head.Read(100)
			err = cmp.Or(err, readErr)
			builds = append(builds, Entry{number, head.Path, strings.TrimSpace(string(commit)), Held})
		}
	}
	return builds, err
}

// Follow moves the refs from what one ledger says to what the next does. fresh are the builds that were just added.
// reason is what the users of a build that has ended are told.
func (r Repository) Follow(ctx context.Context, was, next Ledger, fresh []Entry, reason func(Entry) string) error {
	head := func(ref string) string { return filepath.Join(r.Dir, "refs", "heads", ref) }
	for _, e := range was.Builds {
		if e.State != Held && !slices.Contains(next.Builds, e) {
			if err := os.Remove(head(e.Ref)); err != nil {
				return err
			}
		}
	}
	for _, e := range next.Builds {
		var err error
		switch {
		case e.State == Held || slices.Contains(was.Builds, e):
		case e.State == Served && slices.Contains(fresh, Entry{e.Version, e.Ref, e.Commit, Held}):
			err = disk.Replace(head(e.Ref), []byte(e.Commit+"\n"))
		default:
			// A client takes no commit that is older than the one it has, so the old content is committed anew.
			options := "--force --timestamp=NOW --no-update-summary --src-ref=" + e.Commit
			if e.State == Ended {
				options += " --end-of-life=" + shell.Quote(reason(e))
			}
			err = r.run(ctx, "build-commit-from", options+" . "+shell.Quote(e.Ref))
		}
		if err != nil {
			return err
		}
	}
	if was.Removals != next.Removals || len(next.Builds) < len(was.Builds)+len(fresh) {
		if err := r.prune(ctx, next); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(r.Dir, LedgerFile), next.Bytes(), 0o666)
}

// prune deletes every object that no build of a ledger needs.
func (r Repository) prune(ctx context.Context, l Ledger) error {
	// Refs of a remote keep the builds that no branch offers, and do not get into the summary.
	kept := filepath.Join(r.Dir, "refs", "remotes", "kept")
	for _, e := range l.Builds {
		if err := disk.Replace(filepath.Join(kept, e.Commit), []byte(e.Commit+"\n")); err != nil {
			return err
		}
	}
	// AppStream is made again from the refs that are left, and its old commits may describe what has gone.
	for _, derived := range []string{"appstream", "appstream2"} {
		if err := os.RemoveAll(filepath.Join(r.Dir, "refs", "heads", derived)); err != nil {
			return err
		}
	}
	err := r.run(ctx, "build-update-repo", "--no-update-summary --no-update-appstream --prune --prune-depth=0 .")
	return errors.Join(err, os.RemoveAll(kept))
}

// run runs a command of flatpak's in the repository. arguments are quoted for the shell.
func (r Repository) run(ctx context.Context, command, arguments string) error {
	for _, dir := range []string{"tmp", "state", "extensions", "refs/heads", "refs/remotes", "refs/mirrors"} {
		if err := os.MkdirAll(filepath.Join(r.Dir, dir), 0o777); err != nil {
			return err
		}
	}
	w := &builder.Workshop{Watch: &builder.Watch{}}
	defer w.Close()
	script := "unset SOURCE_DATE_EPOCH; flatpak " + command + " " + arguments
	return w.Run(ctx, builder.Step{Name: "[Flatpak]", Shown: "flatpak " + command, Script: script, Dir: r.Dir})
}
