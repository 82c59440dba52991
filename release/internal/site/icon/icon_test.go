package icon

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"
	"testing"
)

const open = `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink">`

// In each, "evil" stands wherever something could run or be loaded.
var harmful = []string{
	open + `<script>evil()</script>`,
	open + `<s:script xmlns:s="http://www.w3.org/2000/svg" href="evil.js"/>`,
	open + `<h:img xmlns:h="http://www.w3.org/1999/xhtml" src="evil"/>`,
	open + `<metadata><script>evil()</script></metadata>`,
	open + `<foreignObject><iframe src="evil"/></foreignObject>`,
	open + `<g onload="evil()" OnClick="evil()" xml:base="//evil/"/>`,
	open + `<a xlink:href="javascript:evil()"><path/></a>`,
	open + `<image href="//evil/a.png"/><use xlink:href="evil.svg#a"/><feImage href="data:image/svg+xml,evil"/>`,
	open + `<image x:href="evil" xmlns:x="http://www.w3.org/1999/xlink"/>`,
	open + `<image><set attributeName="href" to="evil"/></image>`,
	open + `<g fill="URL( 'evil' )" style="stroke:red;mask:image-set('evil' 1x);fill:\75rl(evil)"/>`,
	open + `<style>@im<![CDATA[port]]> "evil"; a{fill:u<!-- -->rl(evil)}</style>`,
	open + `<style><script>evil()</script></style>`,
	`<?xml-stylesheet href="evil"?>` + open,
	`<!DOCTYPE svg [<!ENTITY a SYSTEM "evil"><!ENTITY b "&#60;script>evil()&#60;/script>">]>` + open + `&a;&b;`,
	`<!DOCTYPE svg [<!ATTLIST svg onload CDATA "evil()">]>` + open,
	`<!DOCTYPE svg [<!ENTITY a "evil">]>` + open + `<image href="&a;"/>`,
}

func TestNothingRunsOrLoads(t *testing.T) {
	for _, start := range harmful {
		clean, removed, err := Clean([]byte(start + `<circle r="1"/></svg>`))
		if err != nil || len(removed) == 0 || bytes.Contains(clean, []byte("evil")) ||
			!bytes.Contains(clean, []byte(`<circle r="1">`)) {
			t.Errorf("%s\nbecomes %s, less %q: %v", start, clean, removed, err)
		}
	}
}

func TestTheDrawingStays(t *testing.T) {
	const drawing = `<style>a&gt;b{fill:url(#g)}</style><g style="fill:url('#g')" stroke="@"><use xlink:href="#a">` +
		`</use><image href="data:image/png;base64,AA=="></image><text xml:space="preserve">é &amp; b</text></g></svg>`
	plain := open + strings.Replace(drawing, "@", "#010101", 1)
	if clean, removed, err := Clean([]byte(plain)); string(clean) != plain || removed != nil || err != nil {
		t.Errorf("got %s, less %q: %v", clean, removed, err)
	}
	sugar := `<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE svg PUBLIC "a" "http://example.org/svg.dtd" ` +
		`[<!ENTITY a "#010101"><!ENTITY stroke_color "&a;">]>` + open +
		strings.NewReplacer("@", "&stroke_color;", "é", "\xe9").Replace(drawing)
	want := xml.Header + strings.ReplaceAll(plain, "'", "&#39;") + "\n"
	if clean, removed, err := Clean([]byte(sugar)); string(clean) != want || removed != nil || err != nil {
		t.Errorf("got %s, less %q: %v", clean, removed, err)
	}
}

func TestRefusals(t *testing.T) {
	for svg, want := range map[string]string{
		"": "not one <svg>", "<html/>": "not <svg>", "<svg/><svg/>": "not one <svg>", "<svg><g>": "unexpected EOF",
		"<svg>" + strings.Repeat("<g>", 300): "nested",
		`<!DOCTYPE svg [<!ENTITY a "` + strings.Repeat("a", 9000) + `">]><svg>` + strings.Repeat("&a;", 9000): "grow",
	} {
		if _, _, err := Clean([]byte(svg)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.40q: got %v", svg, err)
		}
	}
}

func FuzzClean(f *testing.F) {
	for _, start := range harmful {
		f.Add([]byte(start + "</svg>"))
	}
	f.Fuzz(func(t *testing.T, svg []byte) {
		if clean, _, err := Clean(svg); err == nil {
			if again, removed, err := Clean(clean); err != nil || !bytes.Equal(again, clean) {
				t.Fatalf("%q is not clean: %q, %v", clean, removed, err)
			}
		}
	})
}
