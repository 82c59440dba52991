// Package hooks installs and removes git hooks, and does their work: linting
// what is staged, and checking the tags that are pushed.
package hooks

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
)

// keptSuffix is added to the name of the hook that was there before. Installed
// hooks rely on it, and on the commands in script.
const keptSuffix = ".before-sweets"

const marker = "# Written by git sweets hooks install. git sweets hooks uninstall puts back what was here.\n"

// script keeps the earlier hook running. A shell script sees its old name in $0,
// since hook managers choose what to run by it, unless it looks for its own file.
const script = "#!/bin/sh\n" + marker + `program=PROGRAM
earlier() {
	kept=$(dirname "$0")/HOOK` + keptSuffix + `
	[ -x "$kept" ] || return 0
	shell=$(LC_ALL=C sed -nE '1s/^#! *(.*[/ ](ba|da)?sh( .*)?)$/\1/p' "$kept")
	if [ -n "$shell" ] && ! grep -qE 'BASH_[S]OURCE|read[l]ink|real[p]ath' "$kept"; then
		$shell -c '. "$(dirname "$0")/HOOK` + keptSuffix + `"' "$0" "$@"
	else
		"$kept" "$@"
	fi
}
sweets() {
	if command -v git-sweets >/dev/null 2>&1; then
		git-sweets "$@"
	elif [ -x "$program" ]; then
		"$program" "$@"
	else
		echo "warning: git-sweets is not installed, so $0 checked nothing" >&2
	fi
}
# Another hook may be a link to this one.
case ${0##*/} in HOOK*) ;; *) earlier "$@"; exit ;; esac
`

const checkPush = `refs=$(cat)
list() { [ -z "$refs" ] || printf '%s\n' "$refs"; }
list | earlier "$@" || exit
list | sweets hooks run pre-push`

// uploadLFS stands in for the hook of Git LFS, which installs none where there is one.
const uploadLFS = ` || exit
if command -v git-lfs >/dev/null 2>&1 && ! grep -qs 'lfs pre-push' "$kept" &&
	{ [ -d "$(git rev-parse --git-common-dir)/lfs/objects" ] || git config lfs.storage >/dev/null; }; then
	# It takes a directory only as a URL.
	[ "$1" = "$2" ] && [ -d "$1" ] && set -- "file://$(CDPATH= cd -- "$1" && pwd)"
	list | git lfs pre-push "$@"
fi`

// kinds has the end of each hook's script: the present one first, then those that users may still have.
var kinds = []struct {
	name    string
	endings []string
}{
	{"pre-commit", []string{"earlier \"$@\" || exit\nsweets hooks run pre-commit"}},
	{"pre-push", []string{checkPush + uploadLFS, checkPush}},
}

var programLine = regexp.MustCompile(`(?m)^program=.*$`)

// Hook is what became of one hook.
type Hook struct {
	Path string
	// Changed is false if it was already as wanted.
	Changed bool
	// Chained is set if an earlier hook runs first, or was put back.
	Chained bool
}

// hookFile is a hook as it is on disk.
type hookFile struct {
	path, script string
	// exists and kept say whether there is a hook, and an earlier one beside it.
	exists, kept bool
	// ours is set for a hook that Install wrote, and edited if it has changed since.
	ours, edited bool
	// outdated is set for one that an earlier git-sweets wrote.
	outdated bool
}

func inspect(repo *gitops.Repo) ([]hookFile, error) {
	dir, err := repo.HooksDir()
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, hint.Errorf("hooks are switched off: %s is not a directory", dir).
			Hint("Switch them on with: git config --unset core.hooksPath")
	}
	var files []hookFile
	for _, kind := range kinds {
		start := strings.ReplaceAll(script, "HOOK", kind.name)
		h := hookFile{path: filepath.Join(dir, kind.name), script: start + kind.endings[0] + "\n"}
		_, err := os.Lstat(h.path)
		_, keptErr := os.Lstat(h.path + keptSuffix)
		h.exists, h.kept = err == nil, keptErr == nil
		content, err := os.ReadFile(h.path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		h.ours = strings.Contains(string(content), marker)
		text := programLine.ReplaceAllString(string(content), "program=PROGRAM")
		age := slices.IndexFunc(kind.endings, func(ending string) bool { return text == start+ending+"\n" })
		h.edited, h.outdated = h.ours && age < 0, age > 0
		files = append(files, h)
	}
	return files, nil
}

// Install adds the pre-commit and pre-push hooks. program is where they find
// git-sweets when it is not on PATH, as under a graphical git client.
func Install(repo *gitops.Repo, program string) ([]Hook, error) {
	files, err := inspect(repo)
	if err != nil {
		return nil, err
	}
	for _, h := range files {
		if h.exists && h.kept && !h.ours {
			return nil, hint.Errorf("something replaced the hook %s, and the one before it is still in %[1]s%s",
				h.path, keptSuffix).
				Hint("Keep one of the two as the hook, delete the other, and run this again.")
		}
	}
	quoted := "'" + strings.NewReplacer("'", `'\''`, "\n", "").Replace(filepath.ToSlash(program)) + "'"
	var done []Hook
	for _, h := range files {
		if !h.ours || h.outdated {
			if err := h.write(strings.Replace(h.script, "PROGRAM", quoted, 1)); err != nil {
				return done, err
			}
		}
		done = append(done, Hook{Path: h.path, Changed: !h.ours || h.outdated, Chained: h.kept || h.exists && !h.ours})
	}
	return done, nil
}

// write has the new hook complete on disk before the old one moves aside.
func (h hookFile) write(content string) error {
	if err := os.MkdirAll(filepath.Dir(h.path), 0o777); err != nil {
		return err
	}
	temporary := h.path + ".new-sweets"
	defer os.RemoveAll(temporary)
	if err := os.WriteFile(temporary, []byte(content), 0o755); err != nil {
		return err
	}
	if h.exists && !h.ours {
		if err := os.Rename(h.path, h.path+keptSuffix); err != nil {
			return err
		}
	}
	return os.Rename(temporary, h.path)
}

// Uninstall removes the hooks, and puts back those that were there before.
func Uninstall(repo *gitops.Repo) ([]Hook, error) {
	files, err := inspect(repo)
	if err != nil {
		return nil, err
	}
	for _, h := range files {
		if h.edited {
			return nil, hint.Errorf("%s was edited after it was installed, and removing it would lose that", h.path).
				Hint("Save what you added, delete the file, and run this again.")
		}
	}
	var done []Hook
	for _, h := range files {
		restore := h.kept && (h.ours || !h.exists)
		if restore {
			err = os.Rename(h.path+keptSuffix, h.path)
		} else if h.ours {
			err = os.Remove(h.path)
		}
		if err != nil {
			return done, err
		}
		done = append(done, Hook{Path: h.path, Changed: h.ours || restore, Chained: restore})
	}
	return done, nil
}
