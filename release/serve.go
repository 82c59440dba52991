package release

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/server"
	"git-sweets/release/internal/siterepo"
)

// ServeOptions says what Serve serves, and where.
type ServeOptions struct {
	// Listen is HOST:PORT. Without a host, it is loopback.
	Listen   string
	Settings Settings
	// Ready is called with the server's URL once it listens.
	Ready func(url string)
	Log   Log
}

// Serve answers HTTP requests from a repository's site branch, as that moves,
// until ctx ends.
func Serve(ctx context.Context, repo *gitops.Repo, options ServeOptions) error {
	s, _, err := siterepo.OpenAny(repo, siterepo.Flags(options.Settings))
	if err != nil {
		return err
	}
	if _, err := s.Tree(); err != nil {
		options.Log.internal().Warn(fmt.Sprintf("there is no branch %s yet; it will be served once there is", s.Branch))
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", listenAddress(options.Listen))
	if err != nil {
		return hint.Errorf("cannot serve: %w", err).
			Hint("Choose another address with --listen HOST:PORT.")
	}
	defer listener.Close()
	spool, err := os.MkdirTemp("", "git-sweets-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(spool)
	follower := &follower{Repo: s}
	srv := &http.Server{
		Handler:           server.Handler{Current: follower.current, Blobs: server.NewBlobs(spool), Warn: options.Log.internal().Warn},
		ReadHeaderTimeout: 30 * time.Second, ReadTimeout: time.Minute, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	if options.Ready != nil {
		options.Ready("http://" + listener.Addr().String() + "/")
	}
	failed := make(chan error, 1)
	go func() { failed <- srv.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	_ = srv.Shutdown(grace) // A download that is cut off can be resumed.
	return srv.Close()
}

// stopGrace is how long downloads may go on once the server is told to stop.
const stopGrace = 3 * time.Second

// listenAddress takes a bare port for one on loopback, where net would take it for every interface.
func listenAddress(text string) string {
	if port := strings.TrimPrefix(text, ":"); text != "" && !strings.Contains(port, ":") {
		return "127.0.0.1:" + port
	}
	return cmp.Or(text, DefaultListen)
}
