package pack

import (
	"errors"
	"fmt"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/platform"
)

// Compiled lists the machine code among some files.
func Compiled(files []archive.File) ([]platform.Compiled, error) {
	var all []platform.Compiled
	for _, f := range files {
		if !f.Mode.IsRegular() {
			continue
		}
		content, _, err := f.Open()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Path, err)
		}
		found, compiled, err := platform.Read(f.Path, content)
		if err := errors.Join(err, content.Close()); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Path, err)
		} else if compiled {
			all = append(all, found)
		}
	}
	return all, nil
}

// tieToMachine makes the one archive of a recipe without [Archive] native, if it has
// machine code. A section says that for itself, and gets a warning if it seems wrong.
func (p Packer) tieToMachine(s *Share) error {
	implied := len(p.Recipe.Archives) == 0
	if s.Native = s.Native || implied && p.Cross; s.Native {
		return nil
	}
	foreign := recipe.Selection{Exclude: p.Recipe.Foreign}
	compiled, err := Compiled(slices.DeleteFunc(slices.Clone(s.files), func(f archive.File) bool {
		return foreign.Excludes(f.Path)
	}))
	if s.Native = implied && len(compiled) > 0; !implied && len(compiled) > 0 {
		p.Log.Warn(fmt.Sprintf("%s is offered to every machine, but %s is compiled; give the section arch = any",
			s.label(), compiled[0].Path))
	}
	return err
}
