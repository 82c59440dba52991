package showcase

import (
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

// maxAuthors bounds the names on a page. A project lists its first authors first.
const maxAuthors = 40

// authors takes the names from the recipe, else from an AUTHORS file, else
// from the copyright lines of an activity's main module. Addresses are left out.
func authors(r *recipe.Recipe, files archive.Index) []string {
	var names []string
	for _, name := range slices.Concat(r.Authors, r.Feed.Creators) {
		names = append(names, message.OneLine(address().ReplaceAllString(name, "")))
	}
	for _, file := range []string{"AUTHORS", "AUTHORS.md", "AUTHORS.txt", "AUTHORS.rst"} {
		if len(names) == 0 {
			names = listedIn(readText(files, file))
		}
	}
	if m := mainModule().FindStringSubmatch(r.Exec()); len(names) == 0 && m != nil {
		names = copyrightHolders(readText(files, strings.ReplaceAll(m[1], ".", "/")+".py"))
	}
	var distinct []string
	for _, name := range names {
		if name != "" && len(distinct) < maxAuthors && !slices.Contains(distinct, name) {
			distinct = append(distinct, name)
		}
	}
	return distinct
}

// readText is "" for a file that is absent, large or unreadable.
func readText(files archive.Index, name string) string {
	f, err := files.Resolve(name)
	if err != nil || !f.Mode.IsRegular() {
		return ""
	}
	data, _ := f.Read(recipe.MaxSize)
	if text := recipe.DecodeText(data); !text.Garbled {
		return text.Content
	}
	return ""
}

var (
	mainModule = lazy.Regexp(`^sugar-activity3? +([\w.]+)\.\w+`)
	// address is all that follows a name: an address, a remark in brackets, or one after a dash.
	address = lazy.Regexp(`\s*([<(\[]|\s-\s|\S+@|https?:).*`)
	// person has two to five words, which are capitalised but for particles such as "de".
	person = lazy.Regexp(`^\p{Lu}[\pL\pM.'’-]*( (\p{Lu}[\pL\pM.'’-]*|\p{Ll}{1,3})){0,3} \p{Lu}[\pL\pM.'’-]*$`)
	// heading has the words of what stands above a list of people.
	heading = lazy.Regexp(
		`(?i)\b(authors?|contributors?|maintainers?|developers?|thanks|credits|team|artwork|your name)\b`)
	copyright = lazy.Regexp(`(?i)^\W*copyright(?:\(c\)|[\s\d©:,–-])*(?:by )?(.+)`)
)

// listedIn reads an AUTHORS file as far as its translators. It takes only lines that are plainly a name.
func listedIn(text string) (names []string) {
	for line := range strings.Lines(text) {
		if strings.HasPrefix(strings.ToLower(strings.TrimLeft(line, "#= \t")), "translat") {
			break
		}
		if name, ok := nameIn(strings.TrimLeft(line, "*+-• \t")); ok {
			names = append(names, name)
		}
	}
	return names
}

func copyrightHolders(source string) (names []string) {
	const header = 4 << 10
	for line := range strings.Lines(source[:min(len(source), header)]) {
		if m := copyright().FindStringSubmatch(line); m != nil {
			for holder := range strings.SplitSeq(m[1], ",") {
				if name, ok := nameIn(holder); ok {
					names = append(names, name)
				}
			}
		}
	}
	return names
}

func nameIn(text string) (string, bool) {
	name := strings.TrimRight(message.OneLine(address().ReplaceAllString(text, "")), ",.")
	return name, person().MatchString(name) && !heading().MatchString(name)
}
