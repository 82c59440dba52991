package feed

import (
	"encoding/xml"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"
)

const recordTarget = "git-sweets"

// record is a processing instruction whose data reads like a start tag.
type record struct {
	instruction *etree.ProcInst
	attributes  []attribute
}

func newRecord(kind string, attributes ...attribute) *etree.ProcInst {
	return etree.NewProcInst(recordTarget, recordData(kind, attributes))
}

// recordData escapes ">", so no value can end the instruction.
func recordData(kind string, attributes []attribute) string {
	var data strings.Builder
	data.WriteString(kind)
	for _, a := range attributes {
		if a.value == "" {
			continue
		}
		data.WriteString(" " + a.name + `="`)
		_ = xml.EscapeText(&data, []byte(a.value)) // A strings.Builder does not fail.
		data.WriteString(`"`)
	}
	return data.String()
}

func records(parent *etree.Element, kind string) []record {
	var found []record
	for _, token := range parent.Child {
		instruction, ok := token.(*etree.ProcInst)
		if !ok || instruction.Target != recordTarget || !strings.HasPrefix(instruction.Inst, kind+" ") {
			continue
		}
		found = append(found, record{instruction, readAttributes(instruction.Inst[len(kind):])})
	}
	return found
}

// readAttributes is the reverse of recordData, which escapes every quote in a value.
func readAttributes(data string) []attribute {
	attributes := make([]attribute, 0, 5)
	for {
		name, rest, opened := strings.Cut(data, `="`)
		value, rest, closed := strings.Cut(rest, `"`)
		if !opened || !closed {
			return attributes
		}
		attributes, data = append(attributes, attribute{strings.TrimSpace(name), html.UnescapeString(value)}), rest
	}
}

func (r record) get(name string) string {
	for _, a := range r.attributes {
		if a.name == name {
			return a.value
		}
	}
	return ""
}

// set changes one attribute, and keeps the others, known or not.
func (r record) set(name, value string) {
	if i := slices.IndexFunc(r.attributes, func(a attribute) bool { return a.name == name }); i >= 0 {
		r.attributes[i].value = value
	} else {
		r.attributes = append(r.attributes, attribute{name, value})
	}
	kind, _, _ := strings.Cut(r.instruction.Inst, " ")
	r.instruction.Inst = recordData(kind, r.attributes)
}

// number reads a size or a time. One that is malformed is -1, which matches nothing.
func number(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return -1
	}
	return n
}

// replaceRecords puts the root's records of one kind at its start.
func (f *Feed) replaceRecords(kind string, fresh []*etree.ProcInst) {
	for _, r := range records(f.root, kind) {
		remove(f.root, r.instruction)
	}
	for _, instruction := range slices.Backward(fresh) {
		insert(f.root, 0, instruction)
	}
}
