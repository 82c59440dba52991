package manifest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"git-sweets/recipe/spelling"
)

var checksumLengths = []struct {
	key    string
	digits int
}{{"sha256", 64}, {"sha512", 128}, {"sha1", 40}, {"md5", 32}}

func (c checker) source(n *Node) {
	name := n.Text("type")
	t, known := sourceTypes[name]
	if c.is(n, "a source", object) && name == "" {
		c.need(n, "the source", "type")
	} else if name != "" && !known {
		c.report(!c.disabled, RuleValue, n.get("type").line,
			fmt.Sprintf("unknown source type %q%s", name,
				spelling.Suggest(name, slices.Sorted(maps.Keys(sourceTypes)))))
	}
	if !known || !c.object(n, "a source of type "+name, t.schema) {
		return
	}
	if t.needs != "" {
		c.need(n, "the "+name+" source", t.needs)
	}
	url := n.Text("url")
	if url == "" {
		c.local(n.get("path"))
	}
	if paths := n.get("paths"); paths != nil {
		for _, item := range paths.items {
			c.local(item)
		}
	}
	if name == "extra-data" {
		c.need(n, "the extra-data source", "filename")
		c.need(n, "the extra-data source", "size")
	}
	if _, takesChecksum := t.schema["sha256"]; takesChecksum {
		c.checksums(n, url != "" && !strings.HasPrefix(url, "data:"))
	} else if name == "git" && n.Text("commit") == "" {
		c.report(false, RuleUnpinned, n.line, "the git source is not pinned to a commit")
	}
}

func (c checker) checksums(n *Node, needed bool) {
	for _, sum := range checksumLengths {
		if value := n.get(sum.key); value != nil {
			if needed = false; len(value.text) != sum.digits || strings.Trim(value.text, "0123456789abcdef") != "" {
				// In a template, something else fills the checksum in.
				c.report(!c.disabled && (c.project.Released() || !strings.ContainsAny(value.text, "${@")),
					RuleChecksum, value.line,
					fmt.Sprintf("%s is not %d hexadecimal digits in lower case", sum.key, sum.digits))
			}
		}
	}
	if needed {
		c.report(!c.disabled, RuleChecksum, n.line,
			fmt.Sprintf("the download %s has no checksum, such as sha256", n.Text("url")))
	}
}
