package upstream

import (
	"cmp"
	"io"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/format/bundle"
)

// maxPage bounds a page. One that lists 20,000 activities has about 6 MB.
const maxPage = 16 << 20

// page is what a web page offers. Its addresses are as it writes them.
type page struct {
	// activities are the entries of Sugar's update microformat: for each id, the highest version.
	activities []Item
	// links lead to any .xo file.
	links []string
}

func readPage(content io.Reader) (page, error) {
	data, err := disk.ReadAll(content, "the page", maxPage)
	if err != nil {
		return page{}, err
	}
	root, err := html.Parse(strings.NewReader(recipe.DecodeText(data).Content))
	if err != nil {
		return page{}, err
	}
	var p page
	at := map[string]int{}
	for n := range root.Descendants() {
		if href := attribute(n, "href"); n.Data == "a" && bundle.IsNamed(href) {
			p.links = append(p.links, href)
		}
		if !hasClass(n, "olpc-activity-info") {
			continue
		}
		item := readEntry(n)
		if i, again := at[item.ID]; item.Location == "" || item.ID == "" {
			continue
		} else if !again {
			at[item.ID], p.activities = len(p.activities), append(p.activities, item)
		} else if version.Compare(item.Claimed(), p.activities[i].Claimed()) >= 0 {
			p.activities[i] = item
		}
	}
	if max(len(p.activities), len(p.links)) > maxListed {
		return page{}, errTooMany
	}
	return p, nil
}

// Claimed is the version that a page gives the item. It is zero if there is none, or it cannot be read.
func (i Item) Claimed() version.Version {
	v, _ := version.ParseSugar(i.Version)
	return v
}

func readEntry(entry *html.Node) (item Item) {
	for n := range entry.Descendants() {
		if hasClass(n, "olpc-activity-id") {
			item.ID = textOf(n)
		}
		if hasClass(n, "olpc-activity-version") {
			item.Version = textOf(n)
		}
		if hasClass(n, "olpc-activity-url") {
			item.Location = attribute(n, "href")
			for link := range n.Descendants() {
				item.Location = cmp.Or(attribute(link, "href"), item.Location)
			}
		}
	}
	return item
}

func attribute(n *html.Node, name string) string {
	for _, a := range n.Attr {
		if a.Key == name {
			return strings.TrimSpace(a.Val)
		}
	}
	return ""
}

func hasClass(n *html.Node, class string) bool {
	return slices.Contains(strings.Fields(attribute(n, "class")), class)
}

func textOf(element *html.Node) string {
	var text strings.Builder
	for n := range element.Descendants() {
		if n.Type == html.TextNode {
			text.WriteString(strings.TrimSpace(n.Data))
		}
	}
	return text.String()
}

// resolve gives a web page's items. Without the microformat, it may be a server's listing of a directory.
// Every Location is then a URL, so that no page can name a file of this machine.
func (p page) resolve(base *url.URL, listed string) []Item {
	items := p.activities
	if len(items) == 0 {
		for _, href := range slices.Compact(p.links) {
			if u, err := base.Parse(href); err == nil && u.Host == base.Host &&
				path.Dir(u.Path) == path.Dir(base.Path) {
				items = append(items, Item{Location: href})
			}
		}
	}
	for i, item := range items {
		u, err := base.Parse(item.Location)
		if err != nil {
			u = base.JoinPath(item.Location)
		}
		items[i].Location, items[i].Listed = u.String(), listed
	}
	return items
}
