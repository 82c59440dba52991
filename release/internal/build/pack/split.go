package pack

import (
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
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
		if err := p.tieToMachine(&shares[i]); err != nil {
			return nil, nil, err
		}
	}
	return shares, taken, nil
}
