package recipe

import (
	"fmt"
	"html"
	"regexp"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/internal/markup"
	"git-sweets/recipe/version"
)

// SetDownload returns a sugar's Languages.xml with its <download> pointing at an archive.
func SetDownload(data []byte, format Format, url string) ([]byte, error) {
	if format == TarGz {
		return setInMeta(data, "download", ` format="tgz"`, url)
	}
	return setInMeta(data, "download", ` format="zip"`, url)
}

func (espressoReader) setVersion(_ string, data []byte, v version.Version, _ time.Time) ([]byte, error) {
	return setInMeta(data, "version", "", v.String())
}

// setInMeta gives an element of <meta> its text, adding it if need be. With
// attributes, the element is written afresh.
func setInMeta(data []byte, name, attributes, text string) ([]byte, error) {
	root, _ := markup.Parse(data)
	meta := metaOf(root)
	if meta == nil || len(meta.Children) == 0 {
		return nil, hint.Errorf("%s has no <meta> to put a <%s> in", EspressoFile, name).
			Hint("See what it lacks with: git sweets lint")
	}
	text = html.EscapeString(text)
	whole := "<" + name + attributes + ">" + text + "</" + name + ">"
	switch e, last := untranslated(meta, name), meta.Children[len(meta.Children)-1]; {
	case e == nil:
		return insertXML(data, last.End, last.End, margin(data, last)+whole)
	case attributes != "":
		return insertXML(data, e.Start, e.End, whole)
	case e.Inner == e.End:
		return insertXML(data, e.End-len("/>"), e.End, ">"+text+"</"+name+">")
	default:
		return insertXML(data, e.Inner, e.InnerEnd, text)
	}
}

// setVersion puts a <release> above the latest in the metainfo.
func (manifestReader) setVersion(name string, data []byte, v version.Version, date time.Time) ([]byte, error) {
	root, _ := markup.Parse(data)
	latest := untranslated(untranslated(root, "releases"), "release")
	if latest == nil {
		return nil, hint.Errorf("%s has no <release> to put another above", name).
			Hint("Add the first one yourself.")
	}
	return insertXML(data, latest.Start, latest.Start,
		fmt.Sprintf(`<release version="%s" date="%s"/>`, v, date.Format(time.DateOnly))+margin(data, latest))
}

// margin is the line break and indent before an element.
func margin(data []byte, e *markup.Element) string {
	text := DecodeText(data).Content
	return regexp.MustCompile(`(\r?\n[ \t]*)?$`).FindString(text[max(0, e.Start-200):e.Start])
}

// insertXML replaces the text between two of markup's offsets, in the file's own encoding.
func insertXML(data []byte, start, end int, xml string) ([]byte, error) {
	return DecodeText(data).Apply(Splice{start, end, xml})
}
