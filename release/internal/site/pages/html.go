package pages

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"net/url"
	"strings"
	"sync"

	"git-sweets/release/internal/site/catalog"
)

//go:embed templates
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{"href": href, "size": Size, "mark": func() string { return catalog.Mark }}
	return template.Must(template.New("").Funcs(functions).ParseFS(files, "templates/*.html"))
})

// Prepare gets the templates ready, which takes long enough to be worth doing while git works.
func Prepare() {
	// An error is ignored here, because writing a page reports it.
	_, _ = Index(nil)
	_, _ = ProjectPage(Detail{}, "")
}

// href makes a relative link of a path. No part of it can be taken for a scheme or a query.
func href(name string) string {
	segments := strings.Split(name, "/")
	for i, segment := range segments {
		segments[i] = strings.ReplaceAll(url.PathEscape(segment), ":", "%3A")
	}
	return strings.Join(segments, "/")
}

// Size spells a number of bytes for people.
func Size(bytes int64) string {
	switch {
	case bytes >= 1e9:
		return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
	case bytes >= 1e6:
		return fmt.Sprintf("%.1f MB", float64(bytes)/1e6)
	case bytes >= 1e3:
		return fmt.Sprintf("%.1f kB", float64(bytes)/1e3)
	}
	return fmt.Sprintf("%d B", bytes)
}

func title(projects []catalog.Project) string {
	if len(projects) == 1 {
		return projects[0].Name + " releases"
	}
	return "Releases"
}

// Index writes the list of projects. It carries Sugar's update microformat,
// whose parser counts tags, so every one inside an entry is closed.
func Index(projects []catalog.Project) ([]byte, error) {
	var page bytes.Buffer
	err := templates().ExecuteTemplate(&page, "index.html", struct {
		Title    string
		Projects []catalog.Project
	}{title(projects), projects})
	return page.Bytes(), err
}

// ProjectPage writes a project's page, which links back to the index at that path.
func ProjectPage(d Detail, index string) ([]byte, error) {
	var page bytes.Buffer
	err := templates().ExecuteTemplate(&page, "project.html", struct {
		Detail
		Index string
	}{d, index})
	return page.Bytes(), err
}
