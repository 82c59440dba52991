package format

import (
	"git-sweets/recipe"
	"git-sweets/release/internal/build/pack"
)

// program is the archives of a project that has no format of its own.
type program struct{}

func (program) Wanted(r *recipe.Recipe) bool {
	return !r.Activity && r.Espresso == nil && !r.Flatpak.Alone
}

func (program) Plan(in Input) (Output, error) {
	// With nothing to build, the source is what runs.
	if !in.Recipe.Build.Needed() && len(in.Recipe.Archives) == 0 {
		return Output{Variants: []pack.Variant{{Parts: in.SourceArchive.Parts, Beside: in.SourceArchive.Beside}}}, nil
	}
	shares, _, err := in.Share(in.Built)
	if err != nil {
		return Output{}, err
	}
	return Output{Variants: in.Variants(shares)}, nil
}
