package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// Validators tell one state of a file from the next. Either may be "".
type Validators struct {
	ETag     string `json:"etag,omitempty"`
	Modified string `json:"modified,omitempty"`
}

// validatorsOf leaves out a date of the present second, in which the file may change again.
func validatorsOf(header http.Header) Validators {
	v := Validators{ETag: header.Get("ETag")}
	modified, unknown := http.ParseTime(header.Get("Last-Modified"))
	if now, err := http.ParseTime(header.Get("Date")); unknown == nil && err == nil && now.After(modified) {
		v.Modified = header.Get("Last-Modified")
	}
	return v
}

// request asks for a file, unless it is still as the validators say.
type request struct {
	url    string
	unless Validators
	// offset is where to start. With ifRange, that counts only while the file has this ETag.
	offset     int64
	ifRange    string
	compressed bool
}

// answer is a download. Its offset is 0 if the server can only start at the beginning.
type answer struct {
	io.ReadCloser
	Validators
	// size is that of the whole file as it is sent, or -1.
	offset, size    int64
	gzipped, isPage bool
	// url is the one that answered, after any redirects.
	url string
}

// ErrUnchanged means that the file is still as the validators say.
var ErrUnchanged = errors.New("not modified")

func (r request) header() http.Header {
	header := http.Header{"User-Agent": {"git-sweets"}}
	set := func(name, value string, wanted bool) {
		if wanted && value != "" {
			header.Set(name, value)
		}
	}
	set("Range", fmt.Sprintf("bytes=%d-", r.offset), r.offset > 0)
	set("If-Range", r.ifRange, r.offset > 0)
	set("If-None-Match", r.unless.ETag, true)
	set("If-Modified-Since", r.unless.Modified, r.unless.ETag == "")
	set("Accept-Encoding", "gzip", r.compressed)
	return header
}

// send makes one request. For a file that is not there, the error is fs.ErrNotExist.
//
// A server may send nothing for as long as the timeout. A whole download has no limit, because a poor line is slow.
func send(ctx context.Context, r request) (answer, error) {
	s, host := sessionOf(ctx), hostOf(r.url)
	if s.is(s.silent, host) {
		return answer{}, fmt.Errorf("%w a moment ago", ErrSilent)
	}
	b := &body{idle: s.config().Timeout()}
	b.ctx, b.cancel = context.WithCancelCause(ctx)
	b.timer = time.AfterFunc(b.idle, func() {
		s.mark(s.silent, host, true)
		b.cancel(fmt.Errorf("%w for %s", ErrSilent, b.idle))
	})
	asked, err := http.NewRequestWithContext(b.ctx, http.MethodGet, r.url, nil)
	if err != nil {
		_ = b.Close()
		// Go's own words may quote a part of a password.
		return answer{}, errors.New("that is no valid URL")
	}
	asked.Header = r.header()
	response, err := s.client.Do(asked) //nolint:bodyclose // body.Close closes it.
	if err != nil {
		err = cmp.Or(context.Cause(b.ctx), err)
		_ = b.Close()
		if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" && dial.Timeout() {
			s.mark(s.silent, host, true)
			return answer{}, fmt.Errorf("%w: %s", ErrSilent, dial.Error())
		} else if inner, ok := errors.AsType[*url.Error](err); ok {
			err = inner.Err
		}
		return answer{}, err
	}
	b.content = response.Body
	a, err := readAnswer(r, response)
	if a.ReadCloser = b; err != nil {
		_ = b.Close()
	}
	return a, err
}

func readAnswer(r request, response *http.Response) (answer, error) {
	header := response.Header
	a := answer{
		Validators: validatorsOf(header), size: response.ContentLength,
		gzipped: r.compressed && header.Get("Content-Encoding") == "gzip",
		isPage:  strings.HasPrefix(header.Get("Content-Type"), "text/html"),
		url:     response.Request.URL.String(),
	}
	rest, resumed := strings.CutPrefix(header.Get("Content-Range"), fmt.Sprintf("bytes %d-", r.offset))
	switch status := response.StatusCode; {
	case status == http.StatusOK:
		return a, nil
	case status == http.StatusPartialContent && resumed:
		_, total, _ := strings.Cut(rest, "/")
		var unknown error
		if a.size, unknown = strconv.ParseInt(total, 10, 64); unknown != nil {
			a.size = -1
		}
		a.offset = r.offset
		return a, nil
	case status == http.StatusNotModified && r.unless != Validators{}:
		return a, ErrUnchanged
	}
	return a, statusError{response.StatusCode, response.Status, retryAfter(header)}
}

// errPastEnd means that a file ends before the offset that was asked for.
var errPastEnd = errors.New("the file is shorter")

// statusError is an answer that brings no file.
type statusError struct {
	code       int
	text       string
	retryAfter time.Duration
}

func (e statusError) Error() string {
	if e.retryAfter > 0 {
		return fmt.Sprintf("the server answers %s, and asks for a wait of %s", e.text, e.retryAfter)
	}
	return "the server answers " + e.text
}

func (e statusError) Unwrap() error {
	switch e.code {
	case http.StatusNotFound, http.StatusGone:
		return fs.ErrNotExist
	case http.StatusRequestedRangeNotSatisfiable:
		return errPastEnd
	}
	return nil
}

// cutError is an answer that broke off.
type cutError struct{ cause error }

func (e cutError) Error() string { return "the connection was cut: " + e.cause.Error() }

// body is an answer's content, which is cancelled when the server falls silent.
type body struct {
	content io.ReadCloser
	idle    time.Duration
	timer   *time.Timer
	ctx     context.Context
	cancel  context.CancelCauseFunc
}

func (b *body) Read(p []byte) (int, error) {
	b.timer.Reset(b.idle)
	n, err := b.content.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = cmp.Or[error](context.Cause(b.ctx), cutError{err})
	}
	return n, err
}

func (b *body) Close() error {
	defer b.cancel(nil)
	b.timer.Stop()
	if b.content == nil {
		return nil
	}
	return b.content.Close()
}

// IsRefusal reports whether a server has answered that it has no such file, or will not give it.
func IsRefusal(err error) bool {
	status, answered := errors.AsType[statusError](err)
	return answered && status.code < http.StatusInternalServerError
}
