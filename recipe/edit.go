package recipe

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/version"
)

// SetPublish returns a recipe with an option of [Publish] set, adding the
// section if need be. Every other byte stays as it was.
func SetPublish(name string, data []byte, key, value string) ([]byte, error) {
	r := read(name, data)
	if r.main == nil {
		return nil, fmt.Errorf("%s is too large to edit", name)
	}
	section := r.sectionNamed("Publish", "")
	if section == "" {
		section = "Publish"
	}
	return r.doc.Apply(r.doc.Set(section, key,
		strings.NewReplacer(VersionMark, VersionMark, "%", "%%", "\n", " ").Replace(value)))
}

func (iniReader) setVersion(name string, data []byte, v version.Version, _ time.Time) ([]byte, error) {
	old := read(name, data).recipe.VersionText
	for _, key := range []string{"activity_version", "version"} {
		r := read(name, data)
		if r.main == nil {
			break
		}
		e := r.find(r.main, key)
		if !e.Exists() || r.resolve(e, scope{}).text != old {
			continue
		}
		for range maxDepth {
			if match := reference().FindStringSubmatch(e.Value); match != nil && match[0] == e.Value {
				e = cmp.Or(r.find(append([]string{e.Section}, r.main...), strings.ToLower(match[1])), e)
			}
		}
		var err error
		if data, err = r.doc.Apply(r.doc.Replace(e, "", v.String())); err != nil {
			return nil, err
		}
	}
	if read(name, data).recipe.VersionText != v.String() {
		return nil, hint.Errorf("%s has no version to change", name).
			Hint("See what it lacks with: git sweets lint")
	}
	return data, nil
}
