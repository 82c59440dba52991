package fetch

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"hash"
	"io"
	"net/http"
	"path"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
)

// Document is a file that is read as it arrives, such as a feed. It goes on by itself after a cut.
type Document struct {
	io.Reader
	Validators
	raw *resumer
}

// URL is the address that answered, after any redirects.
func (d Document) URL() string { return d.raw.current.url }

// Close ends the download.
func (d Document) Close() error { return d.raw.current.Close() }

// Open starts to download a file, compressed if it is XML. With validators, the error may be ErrUnchanged.
// For a file that is not there, it is fs.ErrNotExist.
func Open(ctx context.Context, address string, unless Validators) (Document, error) {
	name, _, _ := strings.Cut(address, "?")
	r := &resumer{ctx: ctx, request: request{url: address, compressed: path.Ext(name) == ".xml"}, seen: sha256.New()}
	first := r.request
	first.unless = unless
	err := patiently(ctx, address, func() (err error) {
		r.current, err = send(ctx, first)
		return err
	})
	if err != nil {
		return Document{}, err
	}
	// The rest must come in the encoding of the start.
	r.isXML, r.compressed = r.compressed, r.current.gzipped
	d := Document{r, r.current.Validators, r}
	// A weak ETag does not promise the same bytes.
	if !strings.HasPrefix(d.ETag, "W/") {
		r.ifRange = d.ETag
	}
	if r.current.gzipped {
		d.Reader, err = gzip.NewReader(r)
	}
	if err == nil && slices.Contains([]string{".xml", ".gpg", ".asc"}, path.Ext(name)) {
		content := bufio.NewReader(d.Reader)
		if d.Reader = content; looksLikeHTML(content) {
			err = errPortal
		}
	}
	if err != nil {
		_ = d.Close()
	}
	return d, err
}

// looksLikeHTML goes by the content alone. A feed may start with a comment, as a page may.
func looksLikeHTML(content *bufio.Reader) bool {
	start, _ := content.Peek(512) // A shorter answer is judged by what there is.
	return strings.HasPrefix(http.DetectContentType(start), "text/html") && !feed.Resembles(start)
}

// resumer reads one state of a file from as many answers as it takes.
type resumer struct {
	request
	ctx     context.Context
	current answer
	isXML   bool

	// have counts the bytes that were read, and seen is their hash.
	have int64
	seen hash.Hash
	// end has the last of them.
	end []byte
}

func (r *resumer) Read(p []byte) (int, error) {
	n, err := r.current.Read(p)
	if errors.Is(err, io.EOF) && r.endsEarly(p[:n]) {
		err = cutError{io.ErrUnexpectedEOF}
	}
	if n == 0 && isCut(err) {
		ended := false
		err = patiently(r.ctx, r.url, func() (err error) {
			if err = r.reopen(); err == nil {
				n, err = io.ReadAtLeast(r.current, p, 1)
				if ended = errors.Is(err, io.EOF); ended {
					return nil
				}
			}
			return err
		})
		if ended {
			err = io.EOF
		}
	}
	r.have += int64(n)
	r.seen.Write(p[:n])
	r.end = append(r.end[max(0, len(r.end)-64):], p[max(0, n-64):n]...)
	// The next read meets the cut again, with nothing in hand.
	if n > 0 && isCut(err) {
		err = nil
	}
	return n, err
}

var xmlEnd = lazy.Regexp(`(-->|</[\w:]*(interface|catalog)>|-----)\s*$`)

// endsEarly reports whether XML has stopped short. In an answer of no stated length, only that shows a cut.
func (r *resumer) endsEarly(last []byte) bool {
	return r.isXML && !r.current.gzipped && r.current.size < 0 && !xmlEnd().Match(slices.Concat(r.end, last))
}

func isCut(err error) bool { return errors.As(err, new(cutError)) }

// reopen asks for the rest. If the server starts again, its start must be what has been read.
func (r *resumer) reopen() error {
	_ = r.current.Close()
	if r.ifRange != "" {
		r.offset = r.have
	}
	next, err := send(r.ctx, r.request)
	if err != nil {
		return err
	}
	wasGzipped := r.current.gzipped
	r.current = next
	if next.offset == r.have && next.gzipped == wasGzipped {
		return nil
	}
	start := sha256.New()
	if _, err := io.CopyN(start, next, r.have); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if next.gzipped != wasGzipped || !bytes.Equal(start.Sum(nil), r.seen.Sum(nil)) {
		return errors.New("it changed while it was read")
	}
	return nil
}
