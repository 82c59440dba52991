// Package format has the forms in which a version is released: a program's
// archives, Sugar's .xo, an Espresso sugar, and a Flatpak repository.
package format

import (
	"context"
	"errors"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/format/bundle"
)

// Format is one form of a release. To add one, implement it and list it in all.
type Format interface {
	// Wanted reports whether a recipe asks for this form.
	Wanted(r *recipe.Recipe) bool
	// Plan says what to make of a built project. It writes nothing.
	Plan(in Input) (Output, error)
}

var all = []Format{program{}, xo{}, espresso{}, flatpakRepository{}}

// Input is a project that has been built, with the packer for its version.
type Input struct {
	pack.Packer
	// Committed are the commit's files, and Source those of the source archive.
	// Built are what the recipe's commands made of them: the same, if it has none.
	Committed, Source, Built []archive.File
	SourceArchive            pack.Variant
	Translations             []bundle.Translation
	// URL gives the address at which an archive will be published. It is nil if that is not known.
	URL func(name string) string
}

// Output is what a format will make.
type Output struct {
	// Variants become implementations in the feed.
	Variants []pack.Variant
	// Attach is set by an Attached format. Once the archives are written, it makes its own files in a new directory.
	Attach func(ctx context.Context, w *builder.Workshop, dir string) error
}

// Plan joins the plans of the formats that a project's recipe asks for.
func Plan(in Input) (Output, error) { return plan(all, in) }

func plan(formats []Format, in Input) (Output, error) {
	var joined Output
	for _, f := range formats {
		if !f.Wanted(in.Recipe) {
			continue
		}
		out, err := f.Plan(in)
		if err != nil {
			return Output{}, err
		}
		if joined, err = join(joined, out); err != nil {
			return Output{}, err
		}
	}
	return joined, nil
}

// join refuses two plans that one feed cannot hold.
func join(a, b Output) (Output, error) {
	for _, v := range b.Variants {
		// The two would get the same id, and Zero Install would refuse the whole feed.
		if slices.ContainsFunc(a.Variants, func(o pack.Variant) bool { return o.Arch == v.Arch && o.Lang == v.Lang }) {
			return Output{}, errors.New("the recipe asks for two formats that serve the same machine and language")
		}
	}
	a.Variants = append(a.Variants, b.Variants...)
	if b.Attach != nil {
		if a.Attach != nil {
			return Output{}, errors.New("the recipe asks for two formats that each keep a repository on the site")
		}
		a.Attach = b.Attach
	}
	return a, nil
}

// OnlyAttached reports whether a recipe asks for no format that the feed itself offers, beside the source.
func OnlyAttached(r *recipe.Recipe) bool {
	return !slices.ContainsFunc(all, func(f Format) bool {
		_, attached := f.(Attached)
		return !attached && f.Wanted(r)
	})
}
