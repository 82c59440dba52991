package pages

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"git-sweets/recipe"
	"git-sweets/recipe/po"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/site/catalog"
)

// scriptFile is the pages' one script, with the translations of their own words.
const scriptFile = "projects/common/site.js"

// word marks a text of the pages' own, which the script replaces by its translation.
func word(text string) template.HTML {
	return template.HTML(`<span data-word="">` + template.HTMLEscapeString(text) + "</span>")
}

var wordUse = lazy.Regexp(`\{\{w "([^"]+)"\}\}`)

// ownWords lists the messages that each of the .po files should translate.
func ownWords() []string {
	words := slices.Concat(knownCategories, offered, []string{string(recipe.Buggy), string(recipe.Insecure), untitled})
	names, _ := fs.Glob(files, "templates/*.html") // The pattern is well formed, and the files are in the program.
	for _, name := range names {
		text, _ := files.ReadFile(name)
		for _, use := range wordUse().FindAllSubmatch(text, -1) {
			words = append(words, string(use[1]))
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// translatedWords has, for each language, the translations of some words in their order.
func translatedWords(words []string) map[string][]string {
	all := map[string][]string{}
	names, _ := fs.Glob(files, "po/*.po")
	for _, name := range names {
		text, _ := files.ReadFile(name)
		// A test sees to it that each can be read.
		messages, _ := po.Parse(name, text)
		lang := strings.ToLower(feed.LanguageTag(strings.TrimSuffix(path.Base(name), ".po")))
		for _, word := range words {
			all[lang] = append(all[lang], messages.Translate(word))
		}
	}
	return all
}

var script = sync.OnceValue(func() []byte {
	words := ownWords()
	// Lists of strings always encode.
	english, _ := json.Marshal(words)
	translated, _ := json.Marshal(translatedWords(words))
	code, _ := files.ReadFile("templates/site.js")
	return fmt.Appendf(nil, "// %s\n// The translations were made by a language model.\n(%s)(%s, %s);\n",
		catalog.Mark, bytes.TrimSpace(code), english, translated)
})
