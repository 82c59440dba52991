package pages

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"

	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site/catalog"
)

const (
	// firstCards is how many projects the index shows. allFile has them all, if there are more.
	firstCards = 24
	allFile    = "all-projects.html"
	// maxIndexIcon bounds an icon that the index loads. Nearly all of Sugar's are smaller.
	maxIndexIcon = 24 << 10
	// maxFilters is how many categories get a button.
	maxFilters = 16
)

// list is a page of cards.
type list struct {
	Title string
	// Named is set if the title is the site's own, and not one of the pages' words.
	Named bool
	Cards []catalog.Project
	// Others are the activities that have no card, and are listed only for Sugar. Total counts every project.
	Others []catalog.Project
	Total  int
	// All is the page that has every card, or "" if this does.
	All        string
	Categories []string
	// Languages has those in which some project has a name or a summary.
	Languages string
}

const untitled = "Releases"

func title(c catalog.Catalog) string {
	if c.Title == "" && len(c.Projects) == 1 {
		return c.Projects[0].Name + " releases"
	}
	return cmp.Or(c.Title, untitled)
}

// carded lists the projects that get a card.
func carded(projects []catalog.Project) []catalog.Project {
	return slices.DeleteFunc(slices.Clone(projects), func(p catalog.Project) bool { return p.Withdrawn })
}

func newList(c catalog.Catalog, languages []string) list {
	cards := carded(c.Projects)
	return list{
		Title: title(c), Named: title(c) != untitled, Cards: cards, Total: len(cards),
		Categories: commonCategories(cards), Languages: strings.Join(languages, " "),
	}
}

// first leaves out all but the first cards. Sugar follows no link, so its microformat still has every activity.
func (l list) first() list {
	l.Others = slices.DeleteFunc(slices.Clone(l.Cards[firstCards:]), func(p catalog.Project) bool {
		return p.Bundle+p.BundleURL == ""
	})
	l.Cards, l.All = l.Cards[:firstCards], allFile
	return l
}

// page carries Sugar's update microformat, whose parser counts tags, so every one inside an entry is closed.
func (l list) page() ([]byte, error) {
	var page bytes.Buffer
	err := templates().ExecuteTemplate(&page, "index.html", l)
	return page.Bytes(), err
}

// commonCategories lists those that the most projects have, in alphabetical order.
func commonCategories(projects []catalog.Project) []string {
	counts := map[string]int{}
	for _, p := range projects {
		for tag := range strings.SplitSeq(p.Tags, ";") {
			counts[tag]++
		}
	}
	delete(counts, "")
	common := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], strings.Compare(a, b))
	})
	return slices.Sorted(slices.Values(common[:min(len(common), maxFilters)]))
}

// knownCategories are those of Sugar Labs' activities and of freedesktop.org's menu. The .po files translate them.
var knownCategories = []string{
	"Art", "Audio", "Development", "Documents", "Education", "Game", "Graphics", "Internet", "Language", "Maths",
	"Media", "Music", "Network", "Office", "Programming", "Science", "Settings", "System", "Teacher", "Tools", "Video",
}

// sameCategory has other spellings of them.
var sameCategory = map[string]string{
	"Math": "Maths", "Mathematics": "Maths", "Games": "Game", "Arts": "Art", "Languages": "Language",
	"Tool": "Tools", "Utility": "Tools", "Utilities": "Tools", "Audiovideo": "Media",
}

// categoriesOf gives tags one spelling, so that one button finds them all.
func categoriesOf(tags []string) []string {
	const most, longest = 20, 40
	var all []string
	for _, tag := range tags {
		letters := []rune(strings.ToLower(message.OneLine(strings.ReplaceAll(tag, ";", " "))))
		if len(letters) == 0 || len(letters) > longest || len(all) == most {
			continue
		}
		letters[0] = unicode.ToTitle(letters[0])
		if name := cmp.Or(sameCategory[string(letters)], string(letters)); !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return all
}
