package install

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/release/internal/lazy"
)

// Dependency is a feed that an installation needs. release.Dependency describes the fields.
type Dependency struct {
	Name, Version, Feed, Dir string
	Changed                  bool
}

var notPlain = lazy.Regexp(`[^\w.+-]+`)

func shortHash(text string) string { return fmt.Sprintf("%.4x", sha256.Sum256([]byte(text))) }

// dependencyDir names the directory of one implementation in a dependenciesDir.
func dependencyDir(parent string, c candidate) string {
	_, digest := c.BestDigest()
	name := strings.TrimLeft(notPlain().ReplaceAllString(contextOf(c.from)+"-"+c.name, "_"), ".")
	return filepath.Join(parent, fmt.Sprintf("%.100s-%s", name, shortHash(c.from.URI()+" "+c.ID+" "+digest)))
}

// needed is a dependency that is downloaded, with its place.
type needed struct {
	Dependency
	candidate
	// base is another version of it, from which deltas may start.
	target, base target
}

// findNeeded adds to a list those of a selection's dependencies that it lacks, and looks at their places.
func (o Options) findNeeded(all []needed, chosen selection, parent string) ([]needed, error) {
	for _, uri := range chosen.Order[:len(chosen.Order)-1] {
		p := chosen.parts[uri]
		if p.download == nil {
			continue
		}
		c := *p.download
		dir := dependencyDir(parent, c)
		if slices.ContainsFunc(all, func(n needed) bool { return n.Dir == dir }) {
			continue
		}
		known, err := o.receiptsOf(c.from)
		if err != nil {
			return nil, err
		}
		n := needed{candidate: c, target: targetAt(dir, c.from.URI(), known)}
		n.Dependency = Dependency{p.name, c.name, uri, n.target.dir, !o.holds(n.target, c)}
		for _, other := range known {
			if base := targetAt(other.Dir, other.uri, known); chainsFor(base, c) != nil {
				n.base = base
			}
		}
		all = append(all, n)
	}
	return all, nil
}

// placeNeeded installs a dependency. Nothing uses it until a launcher names its directory.
func (o Options) placeNeeded(ctx context.Context, n needed) error {
	s, err := o.stage(ctx, n.target, n.base, n.candidate)
	defer s.discard()
	r := receiptFor(n.target, n.candidate, n.Name)
	if err == nil {
		err = s.announce(o.session, &r)
	}
	if err != nil {
		return err
	}
	kept, err := s.swap()
	if err != nil {
		return err
	} else if kept != "" {
		o.Log.Warn(fmt.Sprintf("%s had other files, and is kept in %s", n.Dir, kept))
	}
	return o.settle(n.target, r)
}

func receiptFor(t target, c candidate, name string) receipt {
	return receipt{
		Dir: t.dir, ID: c.ID, Version: c.version.String(), Digest: t.receipt.Digest,
		Name: name, Label: c.name, Stability: c.Stability,
	}
}
