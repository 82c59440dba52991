package po

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
)

var declaredCharset = lazy.Regexp(`(?m)^[^#\n]*Content-Type:[^\n]*charset=([\w.:-]+)`)

func (c *Catalog) decode(data []byte) ([]byte, *fault) {
	charset, line := "", 1
	if at := bytes.Index(data, []byte("charset=")); at >= 0 {
		// The pattern is slow, so it sees only the lines that can hold the header.
		start := bytes.LastIndexByte(data[:at], '\n') + 1
		if match := declaredCharset().FindSubmatchIndex(data[start:min(len(data), at+4096)]); match != nil {
			charset = strings.ToLower(string(data[start+match[2] : start+match[3]]))
			line += bytes.Count(data[:start+match[2]], []byte("\n"))
		}
	}
	var codec encoding.Encoding
	switch charset {
	case "utf-8", "utf8":
		return data, nil
	case "", "charset", "ascii", "us-ascii":
		if utf8.Valid(data) {
			return data, nil
		}
		c.warn(line, "the file declares no charset and is not UTF-8, so it was read as Windows-1252")
		codec = charmap.Windows1252
	default:
		codec = document.Named(charset)
	}
	if codec == nil {
		return nil, &fault{line, fmt.Sprintf("unknown charset %q", charset)}
	}
	text, err := codec.NewDecoder().Bytes(data)
	if err != nil {
		return nil, &fault{line, fmt.Sprintf("the file is not valid %s", charset)}
	}
	return text, nil
}
