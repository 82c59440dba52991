package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// idleTimeout is how long a server may send nothing. A whole download has no
// limit, because a poor line is slow.
const idleTimeout = 2 * time.Minute

// client asks for the bytes as they are: Go would unpack a .tar.gz that a host labels as gzip-encoded.
var client = &http.Client{Transport: &http.Transport{
	Proxy: http.ProxyFromEnvironment, DialContext: (&net.Dialer{Timeout: 20 * time.Second}).DialContext,
	DisableCompression: true, ForceAttemptHTTP2: true,
}}

// Request asks for a file from Offset on, unless it still has that ETag.
type Request struct {
	URL, ETag string
	Offset    int64
}

// Answer is a download. Its Offset is 0 if the server can only start at the beginning.
type Answer struct {
	io.ReadCloser
	ETag   string
	Offset int64
}

// ErrUnchanged means that the file still has the ETag that was given.
var ErrUnchanged = errors.New("not modified")

// Ask starts a download. For a file that is not there, the error is fs.ErrNotExist.
func Ask(ctx context.Context, r Request) (Answer, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	giveUp := func() { cancel(fmt.Errorf("the server sent nothing for %s", idleTimeout)) }
	b := &body{cancel: cancel, timer: time.AfterFunc(idleTimeout, giveUp)}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, r.URL, nil)
	var response *http.Response
	if err == nil {
		request.Header.Set("User-Agent", "git-sweets")
		if r.Offset > 0 {
			request.Header.Set("Range", fmt.Sprintf("bytes=%d-", r.Offset))
		}
		if r.ETag != "" {
			request.Header.Set("If-None-Match", r.ETag)
		}
		response, err = client.Do(request) //nolint:bodyclose // body.Close closes it.
	}
	if err != nil {
		_ = b.Close()
		if inner, ok := errors.AsType[*url.Error](err); ok {
			err = inner.Err
		}
		return Answer{}, err
	}
	b.content = response.Body
	switch status := response.StatusCode; {
	case status == http.StatusOK:
		return Answer{b, response.Header.Get("ETag"), 0}, nil
	case status == http.StatusPartialContent &&
		strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", r.Offset)):
		return Answer{b, "", r.Offset}, nil
	case status == http.StatusNotModified && r.ETag != "":
		err = ErrUnchanged
	default:
		err = statusError{status, response.Status}
	}
	_ = b.Close()
	return Answer{}, err
}

// errPastEnd means that a file ends before the offset that was asked for.
var errPastEnd = errors.New("the file is shorter")

// statusError is an answer that brings no file.
type statusError struct {
	code int
	text string
}

func (e statusError) Error() string { return "the server answers " + e.text }

func (e statusError) Unwrap() error {
	switch e.code {
	case http.StatusNotFound, http.StatusGone:
		return fs.ErrNotExist
	case http.StatusRequestedRangeNotSatisfiable:
		return errPastEnd
	}
	return nil
}

// body is an answer's content, which is cancelled when the server falls silent.
type body struct {
	content io.ReadCloser
	timer   *time.Timer
	cancel  context.CancelCauseFunc
}

func (b *body) Read(p []byte) (int, error) {
	b.timer.Reset(idleTimeout)
	return b.content.Read(p)
}

func (b *body) Close() error {
	defer b.cancel(nil)
	b.timer.Stop()
	if b.content == nil {
		return nil
	}
	return b.content.Close()
}
