package icon

import (
	"encoding/xml"

	"git-sweets/release/internal/lazy"
)

var (
	// loads matches CSS that may fetch something. An escape could spell any of it.
	loads = lazy.Regexp(`(?i)\\|@import|javascript:|(url|src|image|image-set|cross-fade|expression)\(`)
	// fragment is the one harmless url(): a part of the same image.
	fragment  = lazy.Regexp(`(?i)url\(\s*["']?#`)
	statement = lazy.Regexp(`[^;{}]+`)
)

func mayLoad(css string) bool { return loads().MatchString(fragment().ReplaceAllString(css, "(")) }

// css takes out of a style sheet, or of an attribute's value, each declaration that may fetch something.
func (c *cleaner) css(text string) string {
	if !mayLoad(text) {
		return text
	}
	c.removed = append(c.removed, "a style that loads something")
	return statement().ReplaceAllStringFunc(text, func(s string) string {
		if mayLoad(s) {
			return ""
		}
		return s
	})
}

// styleSheet judges the text of a <style> as a whole, however comments and CDATA cut it up.
func (c *cleaner) styleSheet(e xml.StartElement) error {
	var sheet struct {
		Text     string     `xml:",chardata"`
		Children []struct{} `xml:",any"`
	}
	err := c.decoder.DecodeElement(&sheet, &e)
	if len(sheet.Children) > 0 {
		c.removed = append(c.removed, "an element in <style>")
	}
	c.text(c.css(sheet.Text))
	return err
}
