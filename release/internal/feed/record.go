package feed

import (
	"encoding/xml"
	"html"
	"strconv"
	"strings"
	"time"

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
	for i, a := range r.attributes {
		if a.name == name {
			r.attributes[i].value = value
		}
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

// Origin says where an implementation came from. It is zero for one that
// another tool wrote.
type Origin struct {
	// Version is as the recipe wrote it.
	Version     string
	Commit, Tag string
	// Signer is the fingerprint that signed the tag, or "" if the tag was made elsewhere.
	Signer string
	// Time is the one that the archives' files carry.
	Time time.Time
}

// File is a file that was published with an implementation: its archives, and
// a bundle that the feed does not itself point at.
type File struct {
	Href string
	Size int64
	// SHA256 is of the file's bytes, Digest the sha256new of what it unpacks to.
	SHA256, Digest string
}

func (o Origin) record() *etree.ProcInst {
	return newRecord("release", attribute{"version", o.Version}, attribute{"commit", o.Commit},
		attribute{"tag", o.Tag}, attribute{"signer", o.Signer}, attribute{"time", strconv.FormatInt(o.Time.Unix(), 10)})
}

func (f File) record() *etree.ProcInst {
	return newRecord("file", attribute{"href", f.Href}, attribute{"size", strconv.FormatInt(f.Size, 10)},
		attribute{"sha256", f.SHA256}, attribute{"sha256new", f.Digest})
}

func readOrigin(e *etree.Element) Origin {
	for _, r := range records(e, "release") {
		return Origin{r.get("version"), r.get("commit"), r.get("tag"), r.get("signer"), time.Unix(number(r.get("time")), 0).UTC()}
	}
	return Origin{}
}

func readFiles(e *etree.Element) []File {
	var files []File
	for _, r := range records(e, "file") {
		files = append(files, File{r.get("href"), number(r.get("size")), r.get("sha256"), r.get("sha256new")})
	}
	return files
}
