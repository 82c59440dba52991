package pages

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"net/url"
	"strings"
	"sync"

	"git-sweets/recipe"
	"git-sweets/release/internal/site/catalog"
)

//go:embed templates po
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{
		"href": href, "size": Size, "mark": func() string { return catalog.Mark }, "w": word, "clip": clip,
		"system": systemName, "isWeb": recipe.IsWebURL, "firstCards": func() int { return firstCards },
		"split": func(list string) []string { return strings.FieldsFunc(list, func(c rune) bool { return c == ';' }) },
	}
	return template.Must(template.New("").Funcs(functions).ParseFS(files, "templates/*.html"))
})

// Prepare gets the templates ready, which takes long enough to be worth doing while git works.
func Prepare() {
	// An error is ignored here, because writing a page reports it.
	_, _ = list{}.page()
	_, _ = ProjectPage(Detail{}, "")
	script()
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

// clip shortens a text for the index, whose size must not depend on what a recipe says.
func clip(text string) string {
	const most = 160
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return text
}

// makers say which machines have a CPU, in words that need no translation.
var makers = map[string]string{
	"x86_64": "Intel, AMD", "i686": "Intel, AMD", "i586": "Intel, AMD", "i486": "Intel, AMD", "i386": "Intel, AMD",
	"aarch64": "ARM64", "armv7l": "ARM", "armv6l": "ARM",
}

// systemName spells an architecture for people.
func systemName(arch string) string {
	system, cpu, _ := strings.Cut(arch, "-")
	if system == "Darwin" || system == "MacOSX" {
		system = "macOS"
	}
	if makers[cpu] != "" {
		cpu += " (" + makers[cpu] + ")"
	}
	return strings.Trim(system+" "+cpu, "* ")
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
