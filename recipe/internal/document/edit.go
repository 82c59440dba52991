package document

import (
	"bytes"
	"slices"
	"strings"
)

// Edit replaces lines First to Last with Text. With Last one less than First,
// it inserts.
type Edit struct {
	First, Last int
	Text        string
}

// Line returns a line with its ending.
func (d *Document) Line(number int) string { return d.lines[number-1] }

// Apply returns the file with one edit made. Every other byte stays as it was.
func (d *Document) Apply(edit Edit) ([]byte, error) {
	text, err := d.Encoding.encode(edit.Text)
	if err != nil {
		return nil, err
	}
	return slices.Concat(d.raw[:d.offset(edit.First)], text, d.raw[d.offset(edit.Last+1):]), nil
}

// offset is where a line starts in the file's bytes.
func (d *Document) offset(number int) int {
	end, _ := d.Encoding.encode(d.lineEnd())
	at := len(d.Encoding.mark)
	for ; number > 1 && at < len(d.raw); at += len(end) {
		if bytes.HasPrefix(d.raw[at:], end) {
			number--
		}
	}
	return min(at, len(d.raw))
}

// PlainUTF8 returns the file as Python can read it.
func (d *Document) PlainUTF8() []byte {
	text := strings.Join(d.lines, "")
	if d.BareCR {
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	return []byte(text)
}

// entryLine is an option's first line, cut so that the parts join up to it again.
type entryLine struct{ indent, key, delimiter, value, end string }

func (d *Document) split(e Entry) entryLine {
	line := d.Line(e.Line)
	at := strings.IndexAny(line, "=:")
	l := entryLine{key: trim(line[:at]), value: trim(line[at+1:])}
	l.indent, _, _ = strings.Cut(line, l.key)
	valueAt := len(strings.TrimRight(line, "\r\n"))
	if l.value != "" {
		valueAt = at + 1 + strings.Index(line[at+1:], l.value)
	}
	l.delimiter, l.end = line[len(l.indent)+len(l.key):valueAt], line[valueAt+len(l.value):]
	return l
}

// Rename gives an option another key.
func (d *Document) Rename(e Entry, key string) Edit {
	l := d.split(e)
	return Edit{e.Line, e.Line, l.indent + key + l.delimiter + l.value + l.end}
}

// Replace gives an option another key, unless that is "", and a one-line value.
func (d *Document) Replace(e Entry, key, value string) Edit {
	l := d.split(e)
	if key != "" {
		l.key = key
	}
	return Edit{e.Line, e.LastLine, l.indent + l.key + l.delimiter + value + l.end}
}

// Rewrite passes each line of an option's value through change, keeping the
// layout and any comments among them.
func (d *Document) Rewrite(e Entry, change func(string) string) Edit {
	l := d.split(e)
	text := l.indent + l.key + l.delimiter + change(l.value) + l.end
	for _, line := range d.lines[e.Line:e.LastLine] {
		if content := trim(line); content != "" && content[0] != '#' && content[0] != ';' {
			line = strings.Replace(line, content, change(content), 1)
		}
		text += line
	}
	return Edit{e.Line, e.LastLine, text}
}

// Set gives an option a one-line value, adding the option or its section if need be.
func (d *Document) Set(section, key, value string) Edit {
	if e := d.Get(section, key); e.Exists() {
		return d.Replace(e, "", value)
	}
	end := d.lineEnd()
	if strings.HasSuffix(d.lines[0], "\r\n") {
		end = "\r\n"
	}
	after, text := len(d.lines), end+"["+section+"]"+end+key+" = "+value+end
	if i := slices.IndexFunc(d.Sections, func(s Section) bool { return s.Name == section }); i >= 0 {
		after = d.Sections[i].Line
		indent, _, _ := strings.Cut(d.Line(after), "[")
		for _, e := range d.Entries(section) {
			if e.LastLine > after {
				after, indent = e.LastLine, d.split(e).indent
			}
		}
		text = indent + key + " = " + value + end
	}
	if last := d.Line(after); last != "" && !strings.HasSuffix(last, d.lineEnd()) {
		text = end + text
	}
	return Edit{after + 1, after, text}
}
