package scaffold

import (
	"fmt"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project/news"
	"git-sweets/release/internal/site"
)

// statement reads the version in one of the project's files, and compares it with v.
func (f Facts) statement(file recipe.VersionFile, v version.Version) (recipe.Statement, bool) {
	data, err := site.ReadFile(f.Files, file.Path, news.MaxSize)
	if err != nil || !f.willCommit(file.Path) {
		return recipe.Statement{}, false
	}
	stated, err := file.Read(data, v)
	return stated, err == nil
}

// version is that of the first manifest that has one, unless a tag is higher. It is zero if neither has one.
func (f Facts) version(r *recipe.Recipe) version.Version {
	for _, file := range recipe.KnownVersionFiles() {
		stated, _ := f.statement(file, version.Version{})
		if v, err := r.ParseVersion(stated.Text); err == nil && version.Compare(v, f.Tagged) >= 0 {
			return v
		} else if err == nil {
			break
		}
	}
	v, _ := r.ParseVersion(f.Tagged.String())
	return v
}

// versionFiles lists the manifests that have a version. It warns of those that have another.
func (f Facts) versionFiles(v version.Version, log message.Log) []string {
	var names []string
	for _, file := range recipe.KnownVersionFiles() {
		if stated, ok := f.statement(file, v); ok && stated.Agrees {
			names = append(names, file.Path)
		} else if ok {
			log.Warn(fmt.Sprintf("%s is left out of version_files, because it has version %s and not %s",
				file.Path, stated.Text, v))
		}
	}
	return names
}
