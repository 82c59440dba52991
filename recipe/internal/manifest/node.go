// Package manifest reads and checks Flatpak manifests, in JSON with comments or
// in YAML, as flatpak-builder reads them.
package manifest

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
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
	// slashes is, in a root, the line of the first comment that starts with //, or 0.
	slashes int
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

// property is the one that a key names. GObject takes an underscore for a hyphen.
func property(key string) string { return strings.ReplaceAll(key, "_", "-") }

func (n *Node) get(key string) *Node {
	if n != nil {
		for _, f := range slices.Backward(n.fields) {
			if property(f.key) == key {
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

// Parse reads a file by its name's extension.
func Parse(name string, data []byte) (*Node, *Fault) {
	if len(data) > MaxSize {
		return nil, &Fault{1, fmt.Sprintf("the file is larger than the limit of %d bytes", MaxSize)}
	}
	source, _ := document.Decode(data)
	if path.Ext(name) == ".json" {
		return parseJSON(source)
	}
	return parseYAML(source)
}
