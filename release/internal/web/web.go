// Package web reads a site over HTTP.
package web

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

	"git-sweets/release/internal/site"
)

// patience is how long a server may send nothing. A whole download has no
// limit, because a poor line is slow.
const patience = 2 * time.Minute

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

// Get starts a download. For a file that is not there, the error is fs.ErrNotExist.
func Get(ctx context.Context, address string) (io.ReadCloser, error) {
	answer, err := Ask(ctx, Request{URL: address})
	return answer.ReadCloser, err
}

// Ask is Get with conditions.
func Ask(ctx context.Context, r Request) (Answer, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	b := &body{cancel: cancel, timer: time.AfterFunc(patience, func() { cancel(fmt.Errorf("the server sent nothing for %s", patience)) })}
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
		response, err = client.Do(request) //nolint:bodyclose // body.Close does.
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
	case status == http.StatusPartialContent && strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", r.Offset)):
		return Answer{b, "", r.Offset}, nil
	case status == http.StatusNotModified && r.ETag != "":
		err = ErrUnchanged
	case status == http.StatusNotFound, status == http.StatusGone:
		err = absent(response.Status)
	default:
		err = fmt.Errorf("the server answers %s", response.Status)
	}
	_ = b.Close()
	return Answer{}, err
}

// absent is the status of an answer that means fs.ErrNotExist.
type absent string

func (a absent) Error() string        { return "the server answers " + string(a) }
func (a absent) Is(target error) bool { return target == fs.ErrNotExist }

type body struct {
	content io.ReadCloser
	timer   *time.Timer
	cancel  context.CancelCauseFunc
}

func (b *body) Read(p []byte) (int, error) {
	b.timer.Reset(patience)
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

// Site is the site at an address, as a file system that can open files and no more.
func Site(ctx context.Context, address site.Address) fs.FS { return remoteSite{ctx, address} }

type remoteSite struct {
	ctx     context.Context
	address site.Address
}

func (s remoteSite) Open(name string) (fs.File, error) {
	content, err := Get(s.ctx, s.address.URL(name))
	if err != nil {
		return nil, &fs.PathError{Op: "get", Path: s.address.URL(name), Err: err}
	}
	return remoteFile{content}, nil
}

type remoteFile struct{ io.ReadCloser }

func (remoteFile) Stat() (fs.FileInfo, error) { return nil, errors.ErrUnsupported }
