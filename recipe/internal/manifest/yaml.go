package manifest

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"git-sweets/recipe/internal/lazy"
)

func parseYAML(source string) (*Node, *Fault) {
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
