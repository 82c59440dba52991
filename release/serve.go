package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/server"
	"git-sweets/release/internal/site"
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
	follower := &follower{repo: repo, settings: s}
	srv := &http.Server{
		Handler:           server.Handler{Current: follower.current, Warn: options.Log.warn},
		ReadHeaderTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	stop := context.AfterFunc(ctx, func() { _ = srv.Close() })
	defer stop()
	if options.Ready != nil {
		options.Ready("http://" + listener.Addr().String() + "/")
	}
	if err := srv.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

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

	mu     sync.Mutex
	tip    gitops.ID
	tree   *gitops.Tree
	prefix string
	// asked is when the lookup that gave tip began.
	asked time.Time
}

func (f *follower) current() (*gitops.Tree, string, error) {
	arrived := time.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	// Requests that waited for one lookup share its answer.
	if f.tree != nil && f.asked.After(arrived) {
		return f.tree, f.prefix, nil
	}
	asked := time.Now()
	tip, err := f.siteTip(f.repo)
	if err != nil {
		return nil, "", err
	}
	if f.tree == nil || tip != f.tip {
		tree, err := f.repo.TreeOf(tip)
		if err != nil {
			return nil, "", err
		}
		f.tip, f.tree, f.prefix = tip, tree, pathPrefix(tree)
	}
	f.asked = asked
	return f.tree, f.prefix, nil
}

// pathPrefix is the directory that the site's own feeds say it is served in.
func pathPrefix(tree *gitops.Tree) string {
	names, _ := site.Feeds(tree)
	for _, name := range names {
		signed, err := site.ReadSigned(tree, name)
		if err != nil {
			continue
		}
		if f, err := signed.Parse(); err == nil {
			if u, err := url.Parse(string(site.AddressOf(f.URI()))); err == nil {
				return strings.TrimPrefix(u.Path, "/")
			}
		}
	}
	return ""
}
