// Package server answers HTTP requests from the tree of a site branch.
package server

import (
	"errors"
	"html/template"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/site"
)

// Handler serves whatever Current returns. As a proxy it answers for the
// addresses that the site holds and for no others: it makes no request itself.
type Handler struct {
	Current func() (*Site, error)
	Blobs   *Blobs
	Warn    func(string)
	store   *ownStore
}

// idleTimeout is how long a client may take nothing. A whole download has no limit, because a poor line is slow.
const idleTimeout = 2 * time.Minute

// deadlineWriter gives each write its own deadline.
type deadlineWriter struct{ http.ResponseWriter }

func (w deadlineWriter) Write(p []byte) (int, error) {
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(idleTimeout))
	return w.ResponseWriter.Write(p)
}

func (h Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "This site is read-only.", http.StatusMethodNotAllowed)
		return
	}
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(idleTimeout))
	if h.store.serve(deadlineWriter{w}, r) {
		return
	}
	s, err := h.Current()
	if err == nil {
		name, ours := s.route(r)
		if !ours {
			http.Error(w, "This mirror does not hold that address, and forwards nothing.", http.StatusForbidden)
			return
		}
		err = h.serve(deadlineWriter{w}, r, s.tree, name)
		if errors.Is(err, fs.ErrNotExist) && s.storedAt(name) != "" {
			http.Redirect(w, r, s.storedAt(name), http.StatusFound)
			return
		}
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) {
		http.NotFound(w, r)
	} else if err != nil {
		h.Warn(hint.Text(err))
		http.Error(w, "The site cannot be read.", http.StatusInternalServerError)
	}
}

func (h Handler) serve(w http.ResponseWriter, r *http.Request, tree *gitops.Tree, name string) error {
	info, err := tree.Stat(name)
	if err != nil {
		return err
	}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if !info.IsDir() {
		return h.serveFile(w, r, tree, name)
	}
	if !strings.HasSuffix(r.URL.Path, "/") && r.URL.Path != "" {
		// A relative target cannot be turned into a link to another host.
		w.Header().Set("Location", "./"+url.PathEscape(path.Base(r.URL.Path))+"/")
		w.WriteHeader(http.StatusMovedPermanently)
		return nil
	}
	if err := h.serveFile(w, r, tree, path.Join(name, "index.html")); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return serveListing(w, tree, name)
}

func (h Handler) serveFile(w http.ResponseWriter, r *http.Request, tree *gitops.Tree, name string) error {
	id, err := tree.Blob(name)
	if err != nil {
		return err
	}
	content, err := h.Blobs.open(tree, name, id)
	if err != nil {
		return err
	}
	if file, ok := content.(io.Closer); ok {
		defer file.Close()
	}
	w.Header().Set("ETag", `"`+id.String()+`"`)
	w.Header().Set("Cache-Control", "no-cache")
	contentType := site.ContentType(name)
	w.Header().Set("Content-Type", contentType)
	if contentType == site.ContentType(".svg") || strings.HasPrefix(name, site.UpstreamDir+"/") {
		// An icon comes from a project, and may hold scripts; so may whatever is mirrored.
		w.Header().Set("Content-Security-Policy", "sandbox")
	}
	if isCompressible(name) {
		w.Header().Set("Vary", "Accept-Encoding")
		if acceptsGzip(r) {
			if content, err = h.Blobs.compressed(id, content); err != nil {
				return err
			}
			w.Header().Set("ETag", `"`+id.String()+`-gzip"`)
			w.Header().Set("Content-Encoding", "gzip")
		}
	}
	http.ServeContent(w, r, name, time.Time{}, content)
	return nil
}

var listing = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Parse(`<!doctype html>
<meta charset="utf-8"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>{{.Dir}}</title>
<ul>{{range .Links}}
<li><a href="./{{.Href}}">{{.Name}}</a></li>{{end}}
</ul>
`))
})

func serveListing(w http.ResponseWriter, tree *gitops.Tree, dir string) error {
	entries, err := tree.ReadDir(dir)
	if err != nil {
		return err
	}
	type link struct{ Href, Name string }
	page := struct {
		Dir   string
		Links []link
	}{Dir: path.Join("/", dir)}
	for _, e := range entries {
		slash := ""
		if e.IsDir() {
			slash = "/"
		}
		if !strings.HasPrefix(e.Name(), ".") {
			page.Links = append(page.Links, link{url.PathEscape(e.Name()) + slash, e.Name() + slash})
		}
	}
	w.Header().Set("Content-Type", site.ContentType(".html"))
	_ = listing().Execute(w, page) // The write fails only when the client has gone.
	return nil
}
