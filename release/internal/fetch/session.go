package fetch

import (
	"context"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/message"
)

// session is what one command knows of the hosts that it asks.
type session struct {
	log     message.Log
	config  func() gitops.Config
	client  *http.Client
	mu      sync.Mutex
	proxies map[string]proxy
	// troubled has the hosts whose last request failed for all its tries, and silent those that stopped answering.
	troubled, silent map[string]bool
}

type sessionKey struct{}

var dialer = &net.Dialer{Timeout: 20 * time.Second}

// Begin returns the context for one command's requests. They follow the
// proxy settings of config, and a host that falls silent is waited for only once.
func Begin(ctx context.Context, config func() gitops.Config, log message.Log) context.Context {
	return context.WithValue(ctx, sessionKey{}, newSession(config, log))
}

// UserConfig is the git configuration of the current directory, for Begin. A machine without git has none.
func UserConfig(ctx context.Context) func() gitops.Config {
	return func() gitops.Config {
		config, _ := gitops.CurrentConfig(ctx)
		return config
	}
}

func newSession(config func() gitops.Config, log message.Log) *session {
	s := &session{
		log: log, config: sync.OnceValue(config),
		proxies: map[string]proxy{}, troubled: map[string]bool{}, silent: map[string]bool{},
	}
	// The bytes are asked for as they are: Go would unpack a .tar.gz that a host labels as gzip-encoded.
	s.client = &http.Client{Transport: &http.Transport{
		Proxy: s.proxyFor, DialContext: dialer.DialContext,
		DisableCompression: true, ForceAttemptHTTP2: true, IdleConnTimeout: time.Minute,
	}}
	return s
}

func sessionOf(ctx context.Context) *session {
	if s, ok := ctx.Value(sessionKey{}).(*session); ok {
		return s
	}
	return newSession(func() gitops.Config { return gitops.Config{} }, message.Log{})
}

func (s *session) is(hosts map[string]bool, host string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return hosts[host]
}

func (s *session) mark(hosts map[string]bool, host string, is bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	hosts[host] = is
}

func hostOf(address string) string {
	if u, err := url.Parse(address); err == nil {
		return u.Host
	}
	return ""
}

// Transport returns one for another client's requests. It follows the command's proxy settings,
// and drops a connection on which nothing has moved either way for as long as the timeout.
func Transport(ctx context.Context) *http.Transport {
	s := sessionOf(ctx)
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dialer.DialContext(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return watchedConn{conn, s.config().Timeout()}, nil
	}
	return &http.Transport{Proxy: s.proxyFor, DialContext: dial, DisableCompression: true, MaxIdleConnsPerHost: 16}
}

// watchedConn puts off its deadline with each read and write.
type watchedConn struct {
	net.Conn
	idle time.Duration
}

func (c watchedConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.idle)) // A closed connection fails the read too.
	return c.Conn.Read(p)
}

func (c watchedConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.idle)) // A closed connection fails the write too.
	return c.Conn.Write(p)
}
