package project

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project/news"
	"git-sweets/release/internal/site"
)

// edits has, by path, the new content of the files that a new version changes.
type edits map[string][]byte

// editVersion writes a version into the recipe, the version_files and the news.
func (p *Project) editVersion(v version.Version, h History, date time.Time) (edits, error) {
	r, edited := p.Recipe, edits{}
	err := p.edit(edited, r.VersionFile, func(data []byte) ([]byte, error) {
		return recipe.SetVersion(r.VersionFile, data, v, date)
	})
	if err != nil {
		return nil, err
	}
	for _, f := range r.Publish.VersionFiles {
		err := p.edit(edited, f.Path, func(data []byte) ([]byte, error) {
			data, err := f.Set(data, r.Version, v)
			if err != nil {
				return nil, hint.Errorf("the version in %s cannot be changed: %w", f.Path, err).
					Hint("Correct the file or the version, or give version_files a pattern for it.")
			}
			return data, nil
		})
		if err != nil {
			return nil, err
		}
	}
	p.warnOfUnlisted(h.Log)
	return edited, p.addNews(edited, v, h, date)
}

// edit changes a file, which may have been changed before.
func (p *Project) edit(edited edits, name string, change func([]byte) ([]byte, error)) (err error) {
	data, again := edited[name]
	if !again {
		data, err = p.plainFile(name, news.MaxSize)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return hint.Errorf("%s is absent or is reached through a link, so it is not edited", name).
			Hint("Correct version_files if that names it, or else change the version yourself and commit.")
	} else if err != nil {
		return err
	}
	edited[name], err = change(data)
	return err
}

// warnOfUnlisted names the manifests that a new version leaves behind. An empty version_files says that this is meant.
func (p *Project) warnOfUnlisted(log message.Log) {
	r := p.Recipe
	if r.Lines.VersionFiles > 0 && len(r.Publish.VersionFiles) == 0 {
		return
	}
	for _, f := range recipe.KnownVersionFiles() {
		data, err := site.ReadFile(p.Files, f.Path, news.MaxSize)
		samePath := func(o recipe.VersionFile) bool { return o.Path == f.Path }
		if err != nil || slices.ContainsFunc(r.Publish.VersionFiles, samePath) {
			continue
		}
		if stated, err := f.Read(data, r.Version); err == nil && stated.Agrees {
			advice := ""
			if recipe.IsINI(r.Path) {
				advice = "; to have it changed too, add it to version_files in [Publish]"
			}
			log.Warn(fmt.Sprintf("%s:%d still has version %s%s", f.Path, stated.Line, stated.Text, advice))
		}
	}
}

func (p *Project) addNews(edited edits, v version.Version, h History, date time.Time) error {
	addition := news.Addition{Version: v.String(), Tag: h.Pattern.Name(v), Last: p.Recipe.VersionText, Date: date}
	addition.Warn = h.Log.Warn
	addition.Items = sync.OnceValues(func() ([]string, error) {
		changes, err := p.changes(h, v)
		if len(changes) == 0 {
			changes = []string{"No changes"}
		}
		return changes, err
	})
	previous := sync.OnceValue(func() VersionTag {
		name := h.Pattern.Name(p.Recipe.Version)
		if ref, tagged := h.Refs[gitops.TagRef(name)]; tagged && version.Compare(p.Recipe.Version, v) < 0 {
			return VersionTag{name, p.Recipe.Version, ref.Commit}
		}
		return p.PreviousTag(h.Pattern, h.Refs, v)
	})
	for _, name := range news.Names(p.Files) {
		if _, err := p.plainFile(name, news.MaxSize); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		last := previous()
		// A recipe may be at 1.1-dev between releases, so its version counts as released only if it is final or tagged.
		if addition.LastTag = last.Name; p.Recipe.Version.IsPreRelease() {
			addition.Last = last.Version.String()
		}
		err := p.edit(edited, name, func(data []byte) ([]byte, error) {
			f := news.Parse(data)
			newest, _ := p.Recipe.ParseVersion(f.Newest(addition.Last)) // No version is lower than any.
			if version.Compare(newest, v) > 0 {
				h.Log.Warn(fmt.Sprintf("%s already has an entry for %s, which is higher than %s", name, newest, v))
			}
			return f.Add(name, addition)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
