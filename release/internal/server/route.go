package server

import (
	"html"
	"io"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/site"
)

// Site is one commit of the site branch.
type Site struct {
	tree *gitops.Tree
	// addresses are those that the site's own feeds give for it.
	addresses []site.Address

	mu sync.Mutex
	// stored has storedAddresses for each project that has been asked about.
	stored map[string]map[string]string
}

var claimedURI = lazy.Regexp(`<(?:\w+:)?interface\s[^>]*?\buri="([^"]*)"`)

// NewSite reads where a tree's feeds say that they are served.
func NewSite(tree *gitops.Tree) *Site {
	s := &Site{tree: tree, stored: map[string]map[string]string{}}
	entries, _ := tree.ReadDir(".") // An error is ignored here, because a request for the file reports it.
	for _, e := range entries {
		if !site.IsFeedPath(e.Name()) {
			continue
		}
		f, err := tree.Open(e.Name())
		if err != nil {
			continue
		}
		start, _ := io.ReadAll(io.LimitReader(f, 8<<10))
		_ = f.Close()
		if m := claimedURI().FindSubmatch(start); m != nil {
			uri := html.UnescapeString(string(m[1]))
			if !s.has(site.UpstreamPath(uri)) && !slices.Contains(s.addresses, site.AddressOf(uri)) {
				s.addresses = append(s.addresses, site.AddressOf(uri))
			}
		}
	}
	return s
}

func (s *Site) has(name string) bool {
	id, _ := s.tree.Lookup(name)
	return !id.IsZero()
}

// route finds the file that a request means. It reports false for a proxy's
// request for an address that is neither mirrored nor the site's own.
func (s *Site) route(r *http.Request) (string, bool) {
	address := "http://" + r.Host + r.URL.RequestURI()
	// An address that the site has left gets the feed that sends its users on.
	for _, uri := range []string{address, strings.Replace(address, "http", "https", 1)} {
		if moved := site.MovedPath(uri); path.Ext(moved) == ".xml" && s.has(moved) {
			return moved, true
		}
	}
	if mirrored := site.UpstreamPath(address); s.has(mirrored) {
		return mirrored, true
	}
	name := strings.Trim(path.Clean("/"+r.URL.Path), "/")
	for _, own := range s.addresses {
		// The path of the site's own address is accepted too, so that the feeds' links work.
		if u, err := url.Parse(string(own)); err == nil && (!r.URL.IsAbs() || u.Host == r.Host) {
			if below, ok := strings.CutPrefix("/"+name+"/", u.Path); ok {
				return path.Join(".", below), true
			}
		}
	}
	return path.Clean(name), !r.URL.IsAbs()
}
