package release

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/server"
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
	s, _, err := siteSettings(repo, options.Settings)
	if err != nil {
		return err
	}
	if _, err := s.siteTree(repo); err != nil {
		options.Log.warn(fmt.Sprintf("there is no branch %s yet; it will be served once there is", s.branch))
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", listenAddress(options.Listen))
	if err != nil {
		return fmt.Errorf("cannot serve: %w\nChoose another address with --listen HOST:PORT.", err)
	}
	defer listener.Close()
	spool, err := os.MkdirTemp("", "git-sweets-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(spool)
	follower := &follower{repo: repo, settings: s}
	srv := &http.Server{
		Handler:           server.Handler{Current: follower.current, Blobs: server.NewBlobs(spool), Warn: options.Log.warn},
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

// follower keeps the tree of the site branch's tip.
type follower struct {
	repo *gitops.Repo
	settings

	mu   sync.Mutex
	tip  gitops.ID
	site *server.Site
	// asked is when the lookup that gave tip began.
	asked time.Time
}

func (f *follower) current() (*server.Site, error) {
	arrived := time.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	// Requests that waited for one lookup share its answer.
	if f.site != nil && f.asked.After(arrived) {
		return f.site, nil
	}
	asked := time.Now()
	tip, err := f.siteTip(f.repo)
	if err != nil {
		return nil, err
	}
	if f.site == nil || tip != f.tip {
		tree, err := f.repo.TreeOf(tip)
		if err != nil {
			return nil, err
		}
		f.tip, f.site = tip, server.NewSite(tree)
	}
	f.asked = asked
	return f.site, nil
}
