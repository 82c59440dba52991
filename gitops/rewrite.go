package gitops

import (
	"bytes"
	"regexp"
	"sync"

	"git-sweets/gitops/internal/attributes"
)

var (
	identMarker = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`\$Id(?:: ?[^$\s]* ?)?\$`)
	})
	formatMarker = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`\$Format:[^$]*\$`)
	})
)

// rewritten reads a blob and applies ident, eol=crlf and export-subst, in git's order.
func (e *exporter) rewritten(id ID, set attributes.Set) ([]byte, error) {
	data, err := e.repo.ReadBlob(id, maxInMemory)
	if err != nil {
		return nil, err
	}
	if set.Ident {
		data = identMarker().ReplaceAllLiteral(data, []byte("$Id: "+id.String()+" $"))
	}
	if wantsCRLF(data, set) {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\n"), []byte("\r\n"))
	}
	if set.ExportSubst {
		data = formatMarker().ReplaceAllFunc(data, func(marker []byte) []byte {
			text, failure := e.format(string(marker[len("$Format:") : len(marker)-1]))
			if failure != nil {
				err = failure
			}
			return []byte(text)
		})
	}
	return data, err
}

func wantsCRLF(data []byte, set attributes.Set) bool {
	if set.EOL != "crlf" || set.Text == attributes.TextUnset {
		return false
	}
	return set.Text != attributes.TextAuto || !bytes.ContainsAny(data, "\x00\r") && looksLikeText(data)
}

// looksLikeText is git's guess: at most one control character for each 128 printable ones, and a DOS end mark.
func looksLikeText(data []byte) bool {
	printable, control := 0, 0
	for _, c := range bytes.TrimSuffix(data, []byte("\x1a")) {
		switch {
		case c == '\n':
		case c == 0x7f, c < ' ' && c != '\b' && c != '\t' && c != '\f' && c != '\x1b':
			control++
		default:
			printable++
		}
	}
	return control <= printable/128
}
