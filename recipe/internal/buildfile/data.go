package buildfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// maxDepth is that of the deepest key that a Kind asks for. Nothing below it is looked at.
const maxDepth = 3

func scanJSON(text string) ([]field, error) {
	if !json.Valid([]byte(text)) {
		return nil, errors.New("it is not valid JSON")
	}
	return jsonFields(text, 0, len(text), nil), nil
}

// jsonFields lists the strings in the valid JSON between two offsets, which is under a key.
func jsonFields(text string, start, end int, key []string) []field {
	var literal string
	if text[start] == '"' && json.Unmarshal([]byte(text[start:end]), &literal) == nil {
		return []field{{strings.Join(key, "."), Value{literal, start + 1, end - 1}}}
	}
	decoder := json.NewDecoder(strings.NewReader(text[start:end]))
	if open, _ := decoder.Token(); open != json.Delim('{') || len(key) == maxDepth {
		return nil
	}
	var fields []field
	for decoder.More() {
		name, _ := decoder.Token()
		var value json.RawMessage
		if decoder.Decode(&value) != nil {
			break
		}
		after := start + int(decoder.InputOffset())
		fields = append(fields, jsonFields(text, after-len(value), after, append(key, fmt.Sprintf("%.100s", name)))...)
	}
	return fields
}

// scanTOML lists the strings of a file. Each [[table]] also gives a field of that key, with no value.
func scanTOML(text string) ([]field, error) {
	var parser unstable.Parser
	var fields []field
	table := ""
	for parser.Reset([]byte(text)); parser.NextExpression(); {
		switch node := parser.Expression(); node.Kind {
		case unstable.ArrayTable:
			fields = append(fields, field{key: tomlKey("", node)})
			fallthrough
		case unstable.Table:
			table = tomlKey("", node)
		case unstable.KeyValue:
			fields = append(fields, tomlFields(text, table, node)...)
		}
	}
	if err := parser.Error(); err != nil {
		return fields, fmt.Errorf("it is not valid TOML: %w", err)
	}
	return fields, nil
}

func tomlKey(table string, node *unstable.Node) string {
	parts := []string{table}
	for it := node.Key(); it.Next() && len(parts) <= maxDepth+1; {
		parts = append(parts, fmt.Sprintf("%.100s", it.Node().Data))
	}
	return strings.TrimPrefix(strings.Join(parts, "."), ".")
}

func tomlFields(text, table string, pair *unstable.Node) []field {
	key, node := tomlKey(table, pair), pair.Value()
	if node.Kind == unstable.String {
		value := unquoted(text, int(node.Raw.Offset), int(node.Raw.Offset+node.Raw.Length))
		value.Text = string(node.Data)
		return []field{{key, value}}
	}
	var fields []field
	for it := node.Children(); node.Kind == unstable.InlineTable && strings.Count(key, ".") < maxDepth && it.Next(); {
		if it.Node().Kind == unstable.KeyValue {
			fields = append(fields, tomlFields(text, key, it.Node())...)
		}
	}
	return fields
}

// scanCargoLock finds the versions of the packages that have no source, and so are the repository's.
func scanCargoLock(text string) ([]field, error) {
	all, err := scanTOML(text)
	var own []field
	var pending field
	for _, f := range append(all, field{key: "package"}) {
		switch f.key {
		case "package.version":
			pending = field{"version", f.Value}
		case "package":
			own = append(own, pending)
			fallthrough
		case "package.source":
			pending = field{}
		}
	}
	return own, err
}
