package recipe

import "git-sweets/recipe/internal/document"

// Text is one of a project's other files, such as its NEWS, read as recipes are: as
// UTF-8, UTF-16 or UTF-32, or else as Windows-1252. XML is read as it declares.
type Text struct {
	// Content is in UTF-8, without a byte-order mark. Line ends are as they were.
	Content string
	// Garbled is set if the file seems to be in an encoding that is not known.
	Garbled bool

	data     []byte
	encoding document.Encoding
}

// Splice replaces the bytes Start to End of a Text's Content.
type Splice struct {
	Start, End int
	Text       string
}

// DecodeText reads a file's bytes.
func DecodeText(data []byte) Text {
	content, encoding, unknown := document.DecodeXML(data)
	garbled := unknown != nil || encoding.Guessed && anotherScript(data)
	return Text{Content: content, Garbled: garbled, data: data, encoding: encoding}
}

// Apply returns the file with the splices made, in its own encoding. They must
// be in order, and must not overlap. Every other byte stays as it was. In a file
// that was taken for Windows-1252, a text that this lacks a character of is written in UTF-8.
func (t Text) Apply(splices ...Splice) ([]byte, error) {
	converted := make([]document.Splice, len(splices))
	for i, s := range splices {
		converted[i] = document.Splice(s)
	}
	return t.encoding.Apply(t.data, converted...)
}

// Holds reports whether the file's encoding has all the characters of a text.
func (t Text) Holds(text string) bool { return t.encoding.Holds(text) }
