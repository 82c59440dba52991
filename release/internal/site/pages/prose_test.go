package pages

import (
	"strings"
	"testing"
)

func TestProse(t *testing.T) {
	const link = `<a href="https://example.org/a" rel="noopener noreferrer">`
	for text, want := range map[string]string{
		"One\nline.\n\nTwo.":               "<p>One line.</p><p>Two.</p>",
		"* A\n  more\n  - B\n\n* C\n\nEnd": `<ul><li>A more</li><li class="nested">B</li><li>C</li></ul><p>End</p>`,
		"### Added\n- `x` is **new**": "<p><strong>Added</strong></p><ul><li><code>x</code> " +
			"is <strong>new</strong></li></ul>",
		"Mend __init__.py, *.po and *.mo": "<p>Mend __init__.py, *.po and *.mo</p>",
		"1. A\n2. B":                      "<p>1. A</p><p>2. B</p>",
		"See (https://example.org/a).":    "<p>See (" + link + "https://example.org/a</a>).</p>",
		"(https://example.org/a_(b))": `<p>(<a href="https://example.org/a_%28b%29" rel="noopener noreferrer">` +
			"https://example.org/a_(b)</a>)</p>",
		"![A picture](https://example.org/a)":  "<p>" + link + "A picture</a></p>",
		"[Press](javascript:go()) <b>here</b>": "<p>[Press](javascript:go()) &lt;b&gt;here&lt;/b&gt;</p>",
		"Run:\n```sh\n* <a>\n```\nDone":        "<p>Run:</p><pre><code>* &lt;a&gt;</code></pre><p>Done</p>",
	} {
		var page strings.Builder
		err := templates().ExecuteTemplate(&page, "prose", formatProse(text))
		_, got, _ := strings.Cut(strings.ReplaceAll(page.String(), "\n", ""), ">")
		if got = strings.TrimSuffix(got, "</div>"); err != nil || got != want {
			t.Errorf("%q gives\n%s, want\n%s; error %v", text, got, want, err)
		}
	}
}
