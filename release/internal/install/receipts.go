package install

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/release/internal/install/sugar"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
)

// receipt says what was put in a directory. An earlier git-sweets has written only the first four fields.
type receipt struct {
	Dir     string `json:"dir"`
	ID      string `json:"id"`
	Version string `json:"version"`
	// Digest leaves out what isTransient.
	Digest string `json:"digest"`

	// Name is the project's, and Label the version as its recipe wrote it.
	Name      string `json:"name,omitempty"`
	Label     string `json:"label,omitempty"`
	Stability string `json:"stability,omitempty"`
	// Asked is nil for a dependency too.
	Asked *asked `json:"asked,omitempty"`
	// Needs are the directories of its dependencies, and Files what was written for it elsewhere.
	Needs []string `json:"needs,omitempty"`
	Files []string `json:"files,omitempty"`
	// Was is Dir in the home from which the user's was copied, until the files that name it are written again.
	Was string `json:"was,omitempty"`
	// Next is set while another version is swapped in. That has taken place once its Marker is in the directory.
	Next   *receipt `json:"next,omitempty"`
	Marker string   `json:"marker,omitempty"`
}

// asked is how the user has asked for an installation, which updates keep to.
type asked struct {
	// Source is the address or the file from which the feed was read.
	Source  string `json:"source"`
	Version string `json:"version,omitempty"`
	Testing bool   `json:"testing,omitempty"`
	NoDeps  bool   `json:"no_deps,omitempty"`
	// Bin gets the launchers. It is "" for none.
	Bin     string `json:"bin,omitempty"`
	MaxSize int64  `json:"max_size,omitempty"`
}

// markerPrefix starts the name of a file by which launchers and receipts tell that a new version is in place.
const markerPrefix = ".git-sweets-arrived-"

// dependenciesDir is beside the programs. It has each version that one of them needs, so no update breaks another.
const dependenciesDir = ".dependencies"

func (r receipt) isDependency() bool { return filepath.Base(filepath.Dir(r.Dir)) == dependenciesDir }

// isBlank reports whether nothing has ever arrived in the directory.
func (r receipt) isBlank() bool { return r.Digest == "" }

// settled is the receipt of the version that a run has left in place, with all that either version may have written.
func (r receipt) settled() receipt {
	if r.Next == nil {
		return r
	}
	now := r
	if exists(filepath.Join(r.Dir, r.Next.Marker)) {
		now = *r.Next
	}
	now.Next, now.Needs, now.Files = nil, union(r.Needs, r.Next.Needs), union(r.Files, r.Next.Files)
	return now
}

func exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// installation is a settled receipt, with the address of the pin that has it.
type installation struct {
	receipt
	uri string
}

func (i installation) context() string { return strings.TrimSuffix(site.NameOf(i.uri), ".xml") }

func (i installation) label() string { return cmp.Or(i.Label, i.Version) }

func (i installation) name() string {
	if i.Name != "" {
		return i.Name
	} else if a, ok := sugar.Read(i.Dir); ok {
		return a.Recipe.Name
	}
	return i.context()
}

// isCalled reports whether a text is its context, its name, its feed's address or its directory.
func (i installation) isCalled(text string) bool {
	dir, _ := filepath.Abs(text) // Without a current directory, it is no path.
	return strings.EqualFold(text, i.context()) || strings.EqualFold(text, i.name()) || text == i.uri ||
		i.Asked != nil && (text == i.Asked.Source || dir == i.Asked.Source) ||
		dir == i.Dir && strings.ContainsAny(text, `/\`)
}

// installations lists all, by name. whole is false if a pin could not be read.
func installations(log message.Log) (all []installation, whole bool, err error) {
	pins, whole, err := allPins(log)
	// After a site has moved, the pins of both addresses may have a receipt for one directory.
	slices.SortStableFunc(pins, func(a, b pin) int { return cmp.Compare(b.SignedAt, a.SignedAt) })
	seen := map[string]bool{}
	for _, p := range pins {
		for _, r := range p.Installed {
			if r = r.settled(); !seen[r.Dir] && !r.isBlank() {
				seen[r.Dir], all = true, append(all, installation{r, p.URI})
			}
		}
	}
	slices.SortFunc(all, func(a, b installation) int {
		return cmp.Or(strings.Compare(strings.ToLower(a.context()), strings.ToLower(b.context())),
			strings.Compare(a.Dir, b.Dir))
	})
	return all, whole, err
}

// record puts a receipt in the pin of a uri, in place of any for its directory.
func (s *session) record(uri string, r receipt) error { return s.changeReceipt(uri, r.Dir, r) }

// forget takes a directory's receipt out of the pin of a uri.
func (s *session) forget(uri, dir string) error { return s.changeReceipt(uri, dir) }

func (s *session) changeReceipt(uri, dir string, now ...receipt) error {
	p, err := s.readPin(uri)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(p.Installed, func(r receipt) bool { return r.Dir == dir }); i >= 0 {
		p.Installed = slices.Replace(p.Installed, i, i+1, now...)
	} else {
		p.Installed = append(p.Installed, now...)
	}
	return p.write(uri)
}
