package fetch

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// answerSlowly has the client talk to a server in memory, which sends each piece after a pause and then falls silent.
func answerSlowly(t *testing.T, pause time.Duration, pieces ...string) {
	usual := client.Transport
	transport := usual.(*http.Transport).Clone()
	transport.Proxy, transport.DisableKeepAlives = nil, true
	transport.DialContext = func(context.Context, string, string) (net.Conn, error) {
		ours, theirs := net.Pipe()
		go func() {
			_, _ = http.ReadRequest(bufio.NewReader(theirs))
			for _, piece := range pieces {
				time.Sleep(pause)
				_, _ = io.WriteString(theirs, piece)
			}
		}()
		return ours, nil
	}
	client.Transport = transport
	t.Cleanup(func() { client.Transport = usual })
}

// TestOnlySilenceEndsADownload runs on synctest's clock, so it takes no real time.
func TestOnlySilenceEndsADownload(t *testing.T) {
	const header = "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\n"
	for _, c := range []struct {
		name   string
		pieces []string
		want   string
		after  time.Duration
	}{
		{"no answer", nil, "sent nothing", 2 * time.Minute},
		{"stalled", []string{header, "a"}, "sent nothing", 5 * time.Minute},
		{"slow", []string{header, "a", "b", "c"}, "abc", 6 * time.Minute},
	} {
		synctest.Test(t, func(t *testing.T) {
			answerSlowly(t, 90*time.Second, c.pieces...)
			start := time.Now()
			var got []byte
			content, err := Ask(t.Context(), Request{URL: "http://127.0.0.1/file"})
			if err == nil {
				defer content.Close()
				got, err = io.ReadAll(content)
			}
			if err != nil {
				got = []byte(err.Error())
			}
			if took := time.Since(start); !strings.Contains(string(got), c.want) || took != c.after {
				t.Errorf("%s: got %q after %s, want %q after %s", c.name, got, took, c.want, c.after)
			}
		})
	}
}
