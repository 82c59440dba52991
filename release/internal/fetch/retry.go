package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"

	"github.com/cenkalti/backoff/v5"
)

const (
	// maxTries bounds the requests for one file that bring nothing. Between them the wait doubles, from firstWait.
	maxTries  = 5
	firstWait = 500 * time.Millisecond
)

// ErrSilent means that a host has stopped answering. A command does not ask it again.
var ErrSilent = errors.New("the server sent nothing")

// isPassing reports whether a failure may well be gone in a moment: a busy server, or a cut connection.
func isPassing(err error) bool {
	if status, ok := errors.AsType[statusError](err); ok {
		return status.code == http.StatusTooManyRequests || status.code == http.StatusRequestTimeout ||
			status.code >= 500 && status.code != http.StatusNotImplemented
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return lookup.IsTimeout
	}
	return isCut(err) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

// patiently repeats a request to an address while it fails in a passing way, for at most the timeout in all.
// A host that has just used up its tries gets only one, or a site of many files would take hours to fail.
func patiently(ctx context.Context, address string, try func() error) error {
	s, host := sessionOf(ctx), hostOf(address)
	tries := uint(maxTries)
	if s.is(s.troubled, host) {
		tries = 1
	}
	waits := backoff.NewExponentialBackOff()
	waits.InitialInterval, waits.Multiplier = firstWait, 2
	var last error
	_, err := backoff.Retry(ctx, func() (struct{}, error) {
		last = try()
		status, _ := errors.AsType[statusError](last)
		switch {
		case last != nil && !isPassing(last):
			return struct{}{}, backoff.Permanent(last)
		case status.retryAfter > 0:
			return struct{}{}, &backoff.RetryAfterError{Duration: status.retryAfter}
		}
		return struct{}{}, last
	}, backoff.WithBackOff(waits), backoff.WithMaxTries(tries), backoff.WithMaxElapsedTime(s.config().Timeout()),
		backoff.WithNotify(func(_ error, wait time.Duration) {
			s.log.Note(fmt.Sprintf("%s: %v; trying again in %s", host, last, wait.Round(100*time.Millisecond)))
		}))
	s.mark(s.troubled, host, err != nil && isPassing(last))
	if err != nil {
		return cmp.Or(ctx.Err(), last)
	}
	return nil
}

// retryAfter reads the header of that name, which is a number of seconds or a date. It is 0 if there is none.
func retryAfter(header http.Header) time.Duration {
	text := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	then, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	// The server's own clock is the one to compare with. A school's may be years out.
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return max(0, then.Sub(now))
	}
	return max(0, time.Until(then))
}
