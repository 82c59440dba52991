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
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/site"
)

// Handler serves whatever tree Current returns.
type Handler struct {
	// Current returns the site as it is now, and the path below which its own
	// address puts it. That path is accepted too, so the feeds' links work.
	Current func() (tree *gitops.Tree, prefix string, err error)
	Warn    func(string)
}

// contentTypes does not depend on the machine's tables. Anything else is plain bytes.
var contentTypes = map[string]string{
	".xml": "application/xml", ".html": "text/html; charset=utf-8", ".txt": "text/plain; charset=utf-8", "": "text/plain; charset=utf-8",
	".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".json": "application/json",
	".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".ico": "image/vnd.microsoft.icon",
	".gpg": "application/pgp-keys", ".asc": "application/pgp-signature", ".xo": "application/vnd.olpc-sugar",
	".gz": "application/gzip", ".bz2": "application/x-bzip2", ".xz": "application/x-xz", ".zst": "application/zstd", ".zip": "application/zip",
}

func (h Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "This site is read-only.", http.StatusMethodNotAllowed)
		return
	}
	tree, prefix, err := h.Current()
	if err == nil {
		name := strings.Trim(path.Clean("/"+r.URL.Path), "/")
		if below, ok := strings.CutPrefix(name+"/", prefix); ok {
			name = below
		}
		// An address that the site has left gets the feed that sends its users on.
		for _, scheme := range []string{"http://", "https://"} {
			if moved := site.MovedPath(scheme + r.Host + r.URL.EscapedPath()); path.Ext(moved) == ".xml" {
				if id, _ := tree.Lookup(moved); !id.IsZero() {
					name = moved
				}
			}
		}
		err = serve(w, r, tree, path.Clean(name))
	}
	if errors.Is(err, fs.ErrNotExist) {
		http.NotFound(w, r)
	} else if err != nil {
		h.Warn(err.Error())
		http.Error(w, "The site cannot be read.", http.StatusInternalServerError)
	}
}

func serve(w http.ResponseWriter, r *http.Request, tree *gitops.Tree, name string) error {
	info, err := tree.Stat(name)
	if err != nil {
		return err
	}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if !info.IsDir() {
		return serveFile(w, r, tree, name)
	}
	if !strings.HasSuffix(r.URL.Path, "/") && r.URL.Path != "" {
		// A relative target cannot be turned into a link to another host.
		w.Header().Set("Location", "./"+url.PathEscape(path.Base(r.URL.Path))+"/")
		w.WriteHeader(http.StatusMovedPermanently)
		return nil
	}
	if err := serveFile(w, r, tree, path.Join(name, "index.html")); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return serveListing(w, tree, name)
}

func serveFile(w http.ResponseWriter, r *http.Request, tree *gitops.Tree, name string) error {
	f, err := tree.Open(name)
	if err != nil {
		return err
	}
	defer f.Close()
	content, ok := f.(io.ReadSeeker)
	if !ok {
		return fs.ErrNotExist
	}
	contentType, known := contentTypes[strings.ToLower(path.Ext(name))]
	if !known {
		contentType = "application/octet-stream"
	}
	w.Header().Set("Content-Type", contentType)
	if contentType == contentTypes[".svg"] {
		// An icon comes from a project, and may hold scripts.
		w.Header().Set("Content-Security-Policy", "sandbox")
	}
	http.ServeContent(w, r, name, time.Time{}, content)
	return nil
}

var listing = template.Must(template.New("").Parse(`<!doctype html>
<meta charset="utf-8"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>{{.Dir}}</title>
<ul>{{range .Links}}
<li><a href="./{{.Href}}">{{.Name}}</a></li>{{end}}
</ul>
`))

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
	w.Header().Set("Content-Type", contentTypes[".html"])
	_ = listing.Execute(w, page) // It fails only when the client has gone.
	return nil
}
