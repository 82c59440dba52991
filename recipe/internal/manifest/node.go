// Package manifest reads and checks Flatpak manifests, in JSON with comments or
// in YAML, as flatpak-builder reads them.
package manifest

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
)

const (
	// MaxSize bounds a file. Generated lists of sources reach a few megabytes.
	MaxSize  = 32 << 20
	maxDepth = 100
)

// kind is a value's type, as a message names it.
type kind string

const (
	text    kind = "a string"
	integer kind = "a whole number"
	boolean kind = "true or false"
	null    kind = "null"
	list    kind = "a list"
	object  kind = "an object"
	// fraction is JSON's alone. In YAML the builder takes 1.5 for a string.
	fraction kind = "a number"
)

// Node is a value. The methods of a nil Node find nothing.
type Node struct {
	kind   kind
	line   int
	text   string
	items  []*Node
	fields []field
}

type field struct {
	key   string
	line  int
	value *Node
}

// Fault is what keeps a file from being read.
type Fault struct {
	Line    int
	Message string
}

func (n *Node) get(key string) *Node {
	if n != nil {
		for _, f := range slices.Backward(n.fields) {
			if f.key == key {
				return f.value
			}
		}
	}
	return nil
}

// Text returns the first of the keys' values that is there.
func (n *Node) Text(keys ...string) string {
	for _, key := range keys {
		if value := n.get(key); value != nil {
			return value.text
		}
	}
	return ""
}

// IsFile reports whether a name is that of a JSON or YAML file.
func IsFile(name string) bool {
	return slices.Contains([]string{".json", ".yml", ".yaml"}, path.Ext(name))
}

// Named reports whether a file has a name that is usual for a manifest, such as org.example.App.json.
func Named(name string) bool {
	stem := strings.TrimSuffix(path.Base(name), path.Ext(name))
	return IsFile(name) && (strings.Count(stem, ".") >= 2 || stem == "manifest" || strings.Contains(stem, "flatpak"))
}

// Parse reads a file by its name's extension.
func Parse(name string, data []byte) (*Node, *Fault) {
	if len(data) > MaxSize {
		return nil, &Fault{1, fmt.Sprintf("the file is larger than the limit of %d bytes", MaxSize)}
	}
	source, _ := document.Decode(data)
	if path.Ext(name) == ".json" {
		return parseJSON(source)
	}
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(source), &root); err != nil {
		fault := &Fault{1, strings.TrimPrefix(err.Error(), "yaml: ")}
		if m := regexp.MustCompile(`(?s)^line (\d+): (.*)`).FindStringSubmatch(fault.Message); m != nil {
			fault.Line, _ = strconv.Atoi(m[1])
			fault.Message = m[2]
		}
		return nil, fault
	}
	if len(root.Content) == 0 {
		return &Node{kind: null, line: 1}, nil
	}
	return fromYAML(root.Content[0], map[*yaml.Node]*Node{}), nil
}

var yamlInteger = lazy.Regexp(`^[-+]?\d+$`)

// fromYAML makes one Node of what an anchor names, however often that is used.
func fromYAML(y *yaml.Node, made map[*yaml.Node]*Node) *Node {
	if y.Kind == yaml.AliasNode {
		y = y.Alias
	}
	if made[y] != nil {
		return made[y]
	}
	n := &Node{kind: text, line: y.Line, text: y.Value}
	made[y] = n
	switch lower := strings.ToLower(y.Value); {
	case y.Kind == yaml.SequenceNode:
		n.kind = list
		for _, item := range y.Content {
			n.items = append(n.items, fromYAML(item, made))
		}
	case y.Kind == yaml.MappingNode:
		n.kind = object
		for pair := range slices.Chunk(y.Content, 2) {
			n.fields = append(n.fields, field{pair[0].Value, pair[0].Line, fromYAML(pair[1], made)})
		}
	case y.Style&^yaml.TaggedStyle != 0:
	case lower == "true" || lower == "false":
		n.kind, n.text = boolean, lower
	case lower == "null":
		n.kind, n.text = null, ""
	case yamlInteger().MatchString(y.Value):
		n.kind = integer
	}
	return n
}

var (
	mainKey    = lazy.Regexp(`(?m)(?:^|["'])(app-id|id|runtime|runtime-version|sdk|modules|finish-args)["']?\s*:`)
	reverseDNS = lazy.Regexp(`^[A-Za-z][\w-]*(\.[\w-]+){2,}`)
)

// Is reports whether a file is a manifest, or was meant to be one.
func Is(name string, data []byte) bool {
	source, _ := document.Decode(data)
	if !IsFile(name) || !strings.Contains(source, "runtime") && !strings.Contains(source, "app-id") && !strings.Contains(source, "sdk") {
		return false
	}
	has := map[string]bool{}
	root, fault := Parse(name, data)
	if fault == nil {
		for _, f := range root.fields {
			has[f.key] = true
		}
	} else {
		for _, m := range mainKey().FindAllStringSubmatch(source, -1) {
			has[m[1]] = true
		}
	}
	count := 0
	for _, present := range []bool{has["id"] || has["app-id"], has["runtime"], has["sdk"], has["modules"], has["finish-args"] || has["runtime-version"]} {
		if present {
			count++
		}
	}
	// Other programs use these words too, but not with Flatpak's names as their values.
	named := reverseDNS().MatchString(root.Text("runtime")) || reverseDNS().MatchString(root.Text("sdk"))
	if fault != nil {
		named = regexp.MustCompile(`\.(Platform|Sdk)\b`).MatchString(source)
	}
	return count >= 2 && named || count >= 3 && (has["app-id"] || has["finish-args"]) || count >= 2 && has["modules"] && reverseDNS().MatchString(root.Text("app-id", "id"))
}
