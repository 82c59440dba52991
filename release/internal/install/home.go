package install

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// homeOfPins is the user's home, or "" if the pins are kept elsewhere.
func homeOfPins() string {
	home, err := os.UserHomeDir()
	dir, other := pinsDir()
	if below, outside := filepath.Rel(home, dir); cmp.Or(err, other, outside) != nil || !filepath.IsLocal(below) {
		return ""
	}
	return home
}

// followHome has the receipts of a home that was copied or moved stand for the files that came along with it.
// A classroom's accounts are often copies of one.
func (p *pin) followHome() {
	now := homeOfPins()
	if p.Home == "" || now == "" || p.Home == now {
		return
	}
	follow := func(name *string) {
		if below, err := filepath.Rel(p.Home, *name); err == nil && filepath.IsLocal(below) {
			*name = filepath.Join(now, below)
		}
	}
	for i := range p.Installed {
		for r := &p.Installed[i]; r != nil; r = r.Next {
			before := r.Dir
			if follow(&r.Dir); r.Dir != before {
				r.Was = cmp.Or(r.Was, before)
			}
			for _, names := range [][]string{r.Needs, r.Files} {
				for k := range names {
					follow(&names[k])
				}
			}
			if r.Asked != nil {
				follow(&r.Asked.Bin)
			}
		}
	}
}

// dropOldHome removes the launchers and links that still lead to the home from which an installation came.
func (s *session) dropOldHome(ctx context.Context, r receipt) error {
	if r.Was == "" {
		return nil
	}
	// Any outside this home still serve the other.
	home := homeOfPins() + string(filepath.Separator)
	own := slices.DeleteFunc(slices.Clone(r.Files), func(name string) bool { return !strings.HasPrefix(name, home) })
	_, _, err := removeFiles(ctx, r.Was, own, s.log)
	return err
}
