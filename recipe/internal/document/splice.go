package document

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"
)

// Splice replaces the bytes Start to End of a decoded text.
type Splice struct {
	Start, End int
	Text       string
}

// Apply makes splices in the file whose decoded text they refer to. They must be
// in order, and must not overlap. Every other byte stays as it was.
func (e Encoding) Apply(data []byte, splices ...Splice) ([]byte, error) {
	text, rest := e.decode(data), data[len(e.mark):]
	edited, at := []byte(e.mark), 0
	for _, s := range splices {
		kept, err := e.savedLength(text[at:s.Start], rest)
		if err != nil {
			return nil, err
		}
		replaced, err := e.savedLength(text[s.Start:s.End], rest[kept:])
		if err != nil {
			return nil, err
		}
		added, err := e.encode(s.Text)
		if err != nil && e.Guessed {
			// What Windows-1252 lacks is not lost: Decode reads UTF-8 among it.
			added = []byte(s.Text)
		} else if err != nil {
			return nil, err
		}
		edited = append(append(edited, rest[:kept]...), added...)
		rest, at = rest[kept+replaced:], s.End
	}
	return slices.Concat(edited, rest), nil
}

// savedLength is how many of the bytes at the start of data were decoded to text.
func (e Encoding) savedLength(text string, data []byte) (int, error) {
	if !e.Guessed {
		saved, err := e.encode(text)
		if err != nil || e.codec != nil && !bytes.HasPrefix(data, saved) {
			return 0, fmt.Errorf("the file is not valid %s, so it is not edited", e.Name)
		}
		return len(saved), nil
	}
	length := 0
	for range utf8.RuneCountInString(text) {
		_, size := guessRune(data[length:])
		length += size
	}
	return length, nil
}

// Holds reports whether a text can be saved this way.
func (e Encoding) Holds(text string) bool {
	_, err := e.encode(text)
	return err == nil
}
