package document

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"git-sweets/recipe/internal/lazy"
)

// Encoding is the way a text file was saved.
type Encoding struct {
	// Name is for messages. It is empty for plain UTF-8, the only one Sugar reads.
	Name string
	// Guessed is set when nothing in the file names its encoding.
	Guessed bool
	mark    string
	codec   encoding.Encoding
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)

	// UTF-32 comes first: its little-endian mark begins with that of UTF-16.
	marked = []Encoding{
		{Name: "UTF-32", mark: "\xff\xfe\x00\x00", codec: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{Name: "UTF-32", mark: "\x00\x00\xfe\xff", codec: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{Name: "UTF-16", mark: "\xff\xfe", codec: utf16LE},
		{Name: "UTF-16", mark: "\xfe\xff", codec: utf16BE},
		{Name: "UTF-8 with a byte-order mark", mark: "\xef\xbb\xbf"},
	}
)

func detect(data []byte) Encoding {
	var found Encoding
	for _, e := range marked {
		if bytes.HasPrefix(data, []byte(e.mark)) {
			found = e
			break
		}
	}
	// A recipe opens with an ASCII character, half of which is zero in UTF-16.
	wide := len(data) >= 2 && len(data)%2 == 0 && (data[0] == 0) != (data[1] == 0)
	switch {
	case found.codec != nil:
	case wide && data[1] == 0:
		return Encoding{Name: "UTF-16", codec: utf16LE}
	case wide:
		return Encoding{Name: "UTF-16", codec: utf16BE}
	case !utf8.Valid(data):
		return Encoding{Name: "Windows-1252", Guessed: true, mark: found.mark}
	}
	return found
}

// Decode returns a file's text and how it was saved.
func Decode(data []byte) (string, Encoding) {
	e := detect(data)
	return e.decode(data), e
}

var xmlDeclaration = lazy.Regexp(`^\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([^"']*)`)

// DecodeXML is Decode for a file that may declare its encoding. A byte-order mark counts for more.
// If the declared encoding is unknown, the text is a guess, and comes with an error.
func DecodeXML(data []byte) (string, Encoding, error) {
	e := detect(data)
	var err error
	if m := xmlDeclaration().FindSubmatch(data[:min(len(data), 1024)]); m != nil && e.codec == nil {
		// The declaration could be read as ASCII, so the file is not the UTF-16 that it may claim to be.
		switch name := strings.ToLower(string(m[1])); {
		case strings.HasPrefix(name, "utf"), strings.HasSuffix(name, "ascii"):
		case western().MatchString(name):
			// Files that say Latin-1 have the quotes and the euro sign of Windows-1252.
			e = Encoding{Name: string(m[1]), codec: charmap.Windows1252}
		case Named(name) != nil:
			e = Encoding{Name: string(m[1]), codec: Named(name)}
		default:
			err = fmt.Errorf("it declares the unknown encoding %.40q", m[1])
		}
	}
	return e.decode(data), e, err
}

var western = lazy.Regexp(`8859[-_]?1$|^latin-?1$|1252$`)

// Named returns the encoding of that name, or nil.
func Named(name string) encoding.Encoding {
	// IANA's table first: the web's takes Latin-1 for Windows-1252.
	codec, _ := ianaindex.IANA.Encoding(name)
	if codec == nil {
		codec, _ = htmlindex.Get(name)
	}
	return codec
}

func (e Encoding) decode(data []byte) string {
	data = data[len(e.mark):]
	if e.codec != nil {
		// These decoders replace what they cannot read, and never fail.
		data, _ = e.codec.NewDecoder().Bytes(data)
	}
	if !e.Guessed {
		return string(data)
	}
	// Two editors may have written one file, so what is good UTF-8 stays so.
	var text strings.Builder
	for len(data) > 0 {
		r, size := guessRune(data)
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}

func guessRune(data []byte) (rune, int) {
	r, size := utf8.DecodeRune(data)
	if r == utf8.RuneError && size == 1 {
		r = charmap.Windows1252.DecodeByte(data[0])
	}
	return r, size
}

// encode saves text this way, without the byte-order mark.
func (e Encoding) encode(text string) ([]byte, error) {
	codec := e.codec
	if e.Guessed {
		codec = charmap.Windows1252
	}
	if codec == nil {
		return []byte(text), nil
	}
	data, err := codec.NewEncoder().Bytes([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("%q cannot be written in %s", strings.TrimSpace(text), e.Name)
	}
	return data, nil
}
