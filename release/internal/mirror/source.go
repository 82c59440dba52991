package mirror

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/retrieve"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/web"
)

// kind is how a source is read.
type kind string

const (
	gitKind       kind = "git"
	bundleKind    kind = "bundle"
	directoryKind kind = "directory"
	fileKind      kind = "file"
	webSiteKind   kind = "site"
	webFeedKind   kind = "feed"
)

// kindOf looks at a new source once.
func (r *run) kindOf(location string) (kind, error) {
	switch info, err := os.Stat(location); {
	case err == nil && info.IsDir():
		if feeds, _ := site.Feeds(os.DirFS(location)); len(feeds) > 0 {
			return directoryKind, nil
		}
	case err == nil && IsBundle(location):
		return bundleKind, nil
	case err == nil:
		return fileKind, nil
	case filepath.IsAbs(location):
		return "", errors.New("there is no such file or directory")
	case !recipe.IsWebURL(location), strings.HasSuffix(strings.TrimRight(location, "/"), ".git"):
	case strings.HasSuffix(location, ".xml") && path.Base(location) != site.CatalogFile:
		return webFeedKind, nil
	default:
		if _, err := site.Catalogued(web.Site(r.ctx, siteAddress(location))); err == nil {
			return webSiteKind, nil
		}
		if data, err := (retrieve.Place{}).Read(r.ctx, "", location, feed.MaxSize); err == nil && strings.HasPrefix(string(data), "<?xml") && feed.Resembles(data) {
			return webFeedKind, nil
		}
	}
	return gitKind, nil
}

// IsBundle reports whether a file can be read, and is a git bundle.
func IsBundle(name string) bool {
	f, err := os.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, 20))
	return strings.Contains(string(start), " git bundle")
}

func siteAddress(location string) site.Address {
	return site.Address(strings.TrimRight(strings.TrimSuffix(location, site.CatalogFile), "/") + "/")
}

// opened is a source that is ready to be read.
type opened struct {
	*source
	place retrieve.Place
	// names are the paths of the feeds that it offers.
	names []string
	// dependants has, for each of those, the accepted feeds that need it.
	dependants map[string][]*site.Signed
	// partial is set if it is a mirror that leaves out some versions.
	partial bool
	// first is set until something from it has been accepted; named, if the user gave it for this run.
	first, named bool
}

// open returns nil if the source is known to have nothing new.
func (r *run) open(s *source) (o *opened, err error) {
	if s.Kind == "" {
		if s.Kind, err = r.kindOf(s.Location); err != nil {
			return nil, err
		}
	}
	for i, seen := range s.Seen {
		if r.lacksKeys(seen.URI) {
			s.Settled, s.Seen[i].ETag = false, ""
		}
	}
	o = &opened{source: s, first: len(s.Seen) == 0, dependants: map[string][]*site.Signed{}}
	switch s.Kind {
	case webFeedKind:
		o.place.URL, o.names = site.AddressOf(s.Location), []string{site.NameOf(s.Location)}
	case webSiteKind:
		o.place.URL = siteAddress(s.Location)
		o.names, err = site.Catalogued(web.Site(r.ctx, o.place.URL))
	case fileKind:
		o.place.Files, o.names = os.DirFS(filepath.Dir(s.Location)), []string{filepath.Base(s.Location)}
	case directoryKind:
		o.place.Files = os.DirFS(s.Location)
	default:
		tree, err := r.fetch(s)
		if tree == nil {
			return nil, err
		}
		o.place.Files = tree
	}
	if o.place.Files != nil && o.names == nil {
		o.names, err = site.Feeds(o.place.Files)
	}
	if err == nil && len(o.names) == 0 {
		err = errors.New("it has no feed")
	}
	o.partial = o.place.Files != nil && site.IsPartial(o.place.Files)
	return o, err
}

// lacksKeys reports whether a feed whose name was changed is alone in its directory.
// A mirror may have been made so, and must then get it again.
func (r *run) lacksKeys(uri string) bool {
	name := site.UpstreamPath(uri)
	if path.Base(name) == path.Base(uri) {
		return false
	}
	beside, _ := r.base.ReadDir(path.Dir(name)) // One that is not there yet comes whole.
	return len(beside) == 1
}

// fetch brings a git source's site branch, or returns nil if that is as it was.
func (r *run) fetch(s *source) (*gitops.Tree, error) {
	refs, err := r.repo.RemoteBranch(s.Location, s.Branch)
	if err != nil {
		return nil, err
	}
	name := gitops.BranchRef(s.Branch)
	// A clone that never checked the site out, or a bundle from one, has only its remote's branch.
	for _, other := range slices.Sorted(maps.Keys(refs)) {
		if refs[name].ID.IsZero() && strings.HasPrefix(other, "refs/remotes/") && strings.HasSuffix(other, "/"+s.Branch) {
			name = other
		}
	}
	tip := refs[name].ID
	switch {
	case tip.IsZero():
		return nil, fmt.Errorf("it has no branch %s; name its site branch with --branch", s.Branch)
	case tip.String() == s.Tip && s.Settled:
		return nil, nil
	}
	if err := r.repo.Fetch(s.Location, gitops.Refs{name: refs[name]}); err != nil {
		return nil, err
	}
	tree, err := r.repo.TreeOf(tip)
	if err == nil {
		s.Tip = tip.String()
	}
	return tree, err
}

// read gets the feed at a path of the source, and its ETag. If the server says
// that it has not changed, the mirror's own copy stands in.
func (r *run) read(o *opened, name string) (*site.Signed, string, error) {
	files := o.place.Files
	if files != nil {
		signed, err := site.ReadSigned(files, name)
		return signed, "", err
	}
	request := web.Request{URL: o.place.URL.URL(name)}
	if o.Kind == webFeedKind && name == o.names[0] {
		request.URL = o.Location
	}
	// The ETag is of use only while the mirror's copy is the one it belongs to.
	known := r.state.find(func(e *entry) bool { return e.URI == request.URL && e.SignedAt == o.seen(e.URI).SignedAt })
	if known != nil {
		request.ETag = o.seen(known.URI).ETag
	}
	answer, err := web.Ask(r.ctx, request)
	if errors.Is(err, web.ErrUnchanged) {
		signed, err := site.ReadSigned(r.base, site.UpstreamPath(known.URI))
		return signed, request.ETag, err
	}
	if err != nil {
		return nil, "", err
	}
	defer answer.Close()
	signed, err := site.ReadSignedFrom(answer, web.Site(r.ctx, o.place.URL), name)
	return signed, answer.ETag, err
}
