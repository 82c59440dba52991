package pack

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/platform"
)

// Variants makes one implementation for each language, of the archives that are for that
// language or for all. The last is a neutral one, for the users of any other language.
func (p Packer) Variants(shares []Share) []Variant {
	var langs []string
	offers := make([]Variant, len(shares))
	for i, s := range shares {
		if offers[i] = p.offerShare(s); s.Lang != "" {
			langs = append(langs, s.Lang)
		}
	}
	seen := map[string]bool{}
	var variants []Variant
	for _, lang := range append(langs, "") {
		if seen[lang] {
			continue
		}
		seen[lang] = true
		v := Variant{Lang: lang}
		for k, o := range offers {
			if shares[k].Lang == "" || shares[k].Lang == lang {
				v.add(o)
			}
		}
		variants = append(variants, v)
	}
	if len(langs) == 0 {
		return variants
	}
	spoken, neutral := variants[:len(variants)-1], &variants[len(variants)-1]
	// It is for one machine if any is: an implementation for all would end the adding of architectures.
	for _, v := range spoken {
		neutral.Arch = cmp.Or(neutral.Arch, v.Arch)
	}
	if files := commonFiles(spoken, *neutral); len(files) > 0 {
		common := recipe.Archive{Name: "neutral", Native: neutral.Arch != "", Format: shares[0].Format}
		neutral.add(p.offerShare(Share{common, files}))
	}
	if len(neutral.Parts) == 0 {
		p.Log.Warn("the languages have no file in common, so users of any other language get one of theirs")
		return spoken
	}
	return variants
}

func (v *Variant) add(offer Variant) {
	v.Arch = cmp.Or(v.Arch, offer.Arch)
	v.Parts, v.Beside = append(v.Parts, offer.Parts...), append(v.Beside, offer.Beside...)
}

func (p Packer) offerShare(s Share) Variant {
	arch := ""
	if s.Native {
		arch = p.Arch
	}
	if platform.IsWindows(arch) && !s.FormatGiven {
		s.Format = recipe.Zip
	}
	suffix := cmp.Or(Plain(strings.ReplaceAll(s.Name+"-"+s.Lang+"-"+arch, "*", "any")), "noarch")
	offer := p.Offer(p.Plan(p.Stem()+"-"+suffix, s.Format, s.files))
	offer.Arch = arch
	return offer
}

// commonFiles lists what every language's variant has and the shared archives lack. With
// only one language that shows nothing, so its files count only if no archive is
// shared, and then less those whose path names the language.
func commonFiles(spoken []Variant, shared Variant) []archive.File {
	if len(spoken) == 1 && len(shared.Parts) > 0 {
		return nil
	}
	count := map[string]int{}
	for _, v := range append(slices.Clip(spoken), shared) {
		for _, f := range v.Files() {
			count[f.Path]++
		}
	}
	named := regexp.MustCompile(`(^|\W)` + regexp.QuoteMeta(spoken[0].Lang) + `(\W|$)`)
	return slices.DeleteFunc(slices.Clone(spoken[0].Files()), func(f archive.File) bool {
		return count[f.Path] != len(spoken) || len(spoken) == 1 && named.MatchString(f.Path)
	})
}
