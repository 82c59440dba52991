package bundle

import (
	"path"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"git-sweets/recipe"
	"git-sweets/recipe/po"
	"git-sweets/release/internal/archive"
)

// Translation is one compiled po/LANG.po.
type Translation struct {
	Lang string
	// Name and Summary are the recipe's, translated if that file or a committed activity.linfo does so.
	Name, Summary string
	// tags is nil if none is translated.
	tags []string
	mo   []byte
}

// Translations compiles the project's .po files. One that is broken is a
// diagnostic of severity Error, and has no Translation. poOnly leaves out the tags
// and any committed activity.linfo, as the first packing did.
func Translations(
	r *recipe.Recipe, project []archive.File, poOnly bool,
) ([]Translation, recipe.Diagnostics, error) {
	index := archive.NewIndex(project)
	dir, err := index.Resolve("po")
	if err != nil {
		return nil, nil, nil //nolint:nilerr // A project without po/ has no translations.
	}
	sources := slices.DeleteFunc(slices.Clone(index.Below(dir.Path)), func(f archive.File) bool {
		return path.Dir(f.Path) != dir.Path || !po.IsTranslation(path.Base(f.Path))
	})
	translations := make([]Translation, len(sources))
	findings := make([]recipe.Diagnostics, len(sources))
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), 8))
	for i, source := range sources {
		// A link that leads nowhere is reported with the bundle's other links.
		if content, err := index.Resolve(source.Path); err == nil && content.Mode.IsRegular() {
			// They are read in order, which lets git work ahead.
			data, err := content.Read(po.MaxSize)
			group.Go(func() error {
				if err == nil {
					translations[i], findings[i] = translate(r, source.Path, data)
				}
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	compiled := slices.DeleteFunc(translations, func(t Translation) bool { return t.mo == nil })
	for i, t := range compiled {
		if poOnly {
			compiled[i].tags = nil
		} else if committed, err := committedLinfo(index, t.Lang); err != nil {
			return nil, nil, err
		} else {
			compiled[i].merge(r, committed)
		}
	}
	return compiled, slices.Concat(findings...), nil
}

func translate(r *recipe.Recipe, name string, data []byte) (Translation, recipe.Diagnostics) {
	catalog, findings := po.Parse(name, data)
	if catalog == nil {
		return Translation{}, findings
	}
	t := Translation{
		Lang: strings.TrimSuffix(path.Base(name), ".po"), Name: catalog.Translate(r.Name), mo: catalog.MO(),
	}
	t.tags = translateTags(catalog, r.Tags)
	if r.SummaryGiven {
		t.Summary = catalog.Translate(r.Summary)
	}
	return t, findings
}

// files are the .mo and the activity.linfo.
func (t Translation) files(r *recipe.Recipe) ([]archive.File, error) {
	linfo, err := t.linfo()
	return []archive.File{
		archive.Data(path.Join("locale", t.Lang, "LC_MESSAGES", r.Context+".mo"), t.mo),
		archive.Data(linfoPath(t.Lang), linfo),
	}, err
}
