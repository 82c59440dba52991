package server

import (
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
	"git-sweets/release/internal/store"
)

// ownStore is a store in a directory whose address may be this server's.
type ownStore struct {
	dir string
	url *url.URL
	// withSite is set if its host is that of the site, for which the server may stand behind a proxy.
	withSite bool
}

// findOwnStore returns nil unless the repository's settings name a directory.
func findOwnStore(repo *siterepo.Repo) *ownStore {
	s, _ := store.Open(repo.Store) // A release reports what is wrong with them.
	if s == nil || s.Dir == "" {
		return nil
	}
	address, err := url.Parse(string(s.URL))
	if err != nil {
		return nil
	}
	home, _ := repo.Address()
	return &ownStore{s.Dir, address, strings.HasPrefix(string(home), address.Scheme+"://"+address.Host+"/")}
}

// serve reports whether it has answered. It offers only what is below archives/, and follows no link out.
func (s *ownStore) serve(w http.ResponseWriter, r *http.Request) bool {
	if s == nil || r.Host != s.url.Host && (!s.withSite || r.URL.IsAbs()) {
		return false
	}
	name, below := strings.CutPrefix(path.Clean(r.URL.Path), s.url.Path)
	if !below || !strings.HasPrefix(name, site.ArchivesDir+"/") {
		return false
	}
	file, err := os.OpenInRoot(s.dir, name)
	if err != nil {
		return false
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	w.Header().Set("Content-Type", site.ContentType(name))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Content-Security-Policy", "sandbox allow-downloads")
	http.ServeContent(w, r, name, info.ModTime(), file)
	return true
}

// storedAt returns the address in a store of the file that the branch would have at a path, or "".
func (s *Site) storedAt(name string) string {
	shelf, ok := site.ShelfOf(name)
	if !ok || !s.has(site.FeedPath(shelf.Context)) {
		return ""
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stored[shelf.Context] == nil {
		f, _ := site.Claimed(s.tree, site.FeedPath(shelf.Context)) // A feed that cannot be read names no file.
		s.stored[shelf.Context] = storedAddresses(f)
	}
	return s.stored[shelf.Context][name]
}

// storedAddresses lists them by the path that the branch would have. The feed may be nil.
func storedAddresses(f *feed.Feed) map[string]string {
	addresses, files := map[string]string{}, f.Stored()
	if len(files) == 0 {
		return addresses
	}
	for _, release := range f.Releases() {
		for _, sums := range site.StoredSumsOf(release) {
			files = append(files, sums.File, sums.Signature)
		}
	}
	home := site.AddressOf(f.URI())
	for _, file := range files {
		// A store at the site's own address would send a client round in a circle.
		if name, ok := home.UsualPath(file); ok && addresses[name] == "" && file.Href != home.Stored(name).Href {
			addresses[name] = file.Href
		}
	}
	return addresses
}
