package project

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/site"
)

// Time is the one that every archived file carries.
func (p *Project) Time() (time.Time, error) {
	epoch := os.Getenv("SOURCE_DATE_EPOCH")
	if epoch == "" {
		return time.Unix(max(p.Commit.Time.Unix(), 0), 0).UTC(), nil
	}
	seconds, err := strconv.ParseUint(epoch, 10, 33)
	if err != nil {
		return time.Time{}, hint.Errorf("SOURCE_DATE_EPOCH is %q, which is not a time in seconds since 1970", epoch).
			Hint("Correct it, or unset it to use the commit's time.")
	}
	return time.Unix(int64(seconds), 0).UTC(), nil
}

// ArchivePath is where an archive of this version is on the site.
func (p *Project) ArchivePath(name string) string {
	return path.Join(site.VersionDir(p.Recipe.Context, p.Recipe.Version.String()), name)
}

// ArchiveURL says where the project's archives are on the site at an address.
func (p *Project) ArchiveURL(address site.Address) func(name string) string {
	return func(name string) string { return address.URL(p.ArchivePath(name)) }
}

// Export lists the project's files, as git archive would give them for a tag of that name.
func (p *Project) Export(tag string) ([]archive.File, error) {
	options := gitops.ExportOptions{Tag: tag}
	if r := p.Recipe; r.Source.Exec.Text == "" {
		options.Excluded = func(name string) bool {
			return name != r.Path && name != r.Flatpak.Manifest && r.Source.Excludes(name)
		}
	}
	exported, err := p.Repo.Export(p.Commit, p.Dir, options)
	files := make([]archive.File, len(exported))
	for i, f := range exported {
		files[i] = archive.File(f)
	}
	return files, err
}

// plainFile reads a file of the project. One that is behind a link counts as absent.
func (p *Project) plainFile(name string, limit int64) ([]byte, error) {
	for at := name; at != "."; at = path.Dir(at) {
		info, err := p.Files.Lstat(at)
		if err == nil && (info.Mode()&fs.ModeSymlink != 0 || at == name && info.IsDir()) {
			return nil, fs.ErrNotExist
		}
	}
	return site.ReadFile(p.Files, name, limit)
}
