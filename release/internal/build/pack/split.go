package pack

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
)

// temporary files go into no binary archive.
var temporary = lazy.Regexp(`(\.pyc|\.pyo|\.bak|~)$|(^|/)__pycache__$`)

// Share is the files of one [Archive] section.
type Share struct {
	recipe.Archive
	files []archive.File
}

// label is how messages name the section.
func (s Share) label() string {
	return strings.TrimSuffix("[Archive:"+s.Name, ":") + strings.TrimSuffix("] for "+s.Lang, " for ")
}

// Share deals the files out to the recipe's archives, and returns those that
// any took. Without an [Archive], one takes all, and is native if it must be.
func (p Packer) Share(files []archive.File) (shares []Share, taken []archive.File, err error) {
	r := p.Recipe
	sections := r.Archives
	if len(sections) == 0 {
		sections = []recipe.Archive{{Format: r.Source.Format}}
	}
	for _, a := range sections {
		shares = append(shares, Share{Archive: a})
	}
	var left []string
	for _, f := range files {
		wanted := temporary().MatchString(f.Path) || f.Mode.IsDir()
		for i, s := range shares {
			if !temporary().MatchString(f.Path) && s.Takes(f.Path) {
				if n := len(taken); n == 0 || taken[n-1].Path != f.Path {
					taken = append(taken, f)
				}
				shares[i].files, wanted = append(s.files, f), true
			}
		}
		if !wanted {
			left = append(left, f.Path)
		}
	}
	if len(taken) == 0 {
		return nil, nil, hint.Errorf("no [Archive] takes any file").
			Hint("Correct include and exclude. Paths start below the prefix, as in bin/* or share/**.")
	}
	if len(left) > 0 {
		p.Log.Warn("no [Archive] takes " + message.Some(left))
	}
	shares = slices.DeleteFunc(shares, func(s Share) bool {
		if len(s.files) == 0 {
			p.Log.Warn(s.label() + " takes no file, and is left out")
		}
		return len(s.files) == 0
	})
	for i := 0; i < len(shares) && r.Build.Needed(); i++ {
		if err := p.checkMachine(&shares[i]); err != nil {
			return nil, nil, err
		}
	}
	return shares, taken, nil
}

// checkMachine compares the machine code in an archive with what the feed will say of it.
func (p Packer) checkMachine(s *Share) error {
	implied := len(p.Recipe.Archives) == 0
	s.Native = s.Native || implied && p.Cross
	for _, f := range s.files {
		if !f.Mode.IsRegular() {
			continue
		}
		content, _, err := f.Open()
		if err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
		header, err := io.ReadAll(io.LimitReader(content, platform.HeaderSize))
		if err := errors.Join(err, content.Close()); err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
		compiled, foreign := platform.Compiled(header, p.Arch)
		s.Native = s.Native || compiled && implied
		if compiled && !s.Native {
			p.Log.Warn(fmt.Sprintf("%s is offered to every machine, but %s is compiled; give the section arch = any",
				s.label(), f.Path))
			return nil
		} else if foreign {
			p.Log.Warn(fmt.Sprintf("%s is compiled for another CPU than %s; "+
				"--arch only labels what the recipe's commands make, which see it as SWEETS_ARCH", f.Path, p.Arch))
			return nil
		}
	}
	return nil
}

// Variants makes one implementation for each language, of the archives that
// are for that language or for all.
func (p Packer) Variants(shares []Share) []Variant {
	var langs []string
	offers := make([]Variant, len(shares))
	for i, s := range shares {
		words := []string{s.Name, s.Lang, ""}
		if s.Native {
			words[2] = p.Arch
		}
		suffix := cmp.Or(Plain(strings.ReplaceAll(strings.Join(words, "-"), "*", "any")), "noarch")
		offers[i] = p.Offer(p.Plan(p.Stem()+"-"+suffix, s.Format, s.files))
		offers[i].Arch = words[2]
		if s.Lang != "" && !slices.Contains(langs, s.Lang) {
			langs = append(langs, s.Lang)
		}
	}
	variants := make([]Variant, max(1, len(langs)))
	for i, lang := range append(langs, "")[:len(variants)] {
		v := Variant{Lang: lang}
		for k, o := range offers {
			if shares[k].Lang == "" || shares[k].Lang == lang {
				v.Arch = cmp.Or(v.Arch, o.Arch)
				v.Parts, v.Beside = append(v.Parts, o.Parts...), append(v.Beside, o.Beside...)
			}
		}
		variants[i] = v
	}
	return variants
}
