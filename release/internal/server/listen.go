package server

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/siterepo"
)

// Serve answers HTTP requests from a repository's site branch, as that moves,
// until ctx ends.
// ready, unless it is nil, is called with the server's URL once it listens.
func Serve(ctx context.Context, repo *siterepo.Repo, listen string, ready func(url string), log message.Log) error {
	repo.NeedWholeSite()
	if _, err := repo.Tree(); err != nil {
		log.Warn(fmt.Sprintf("there is no branch %s yet; it will be served once there is", repo.Branch))
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", listenAddress(listen))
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
	cache := &siteCache{repo: repo}
	srv := &http.Server{
		Handler: Handler{
			Current: cache.current, Blobs: NewBlobs(spool), Warn: log.Warn, store: findOwnStore(repo),
		},
		ReadHeaderTimeout: 30 * time.Second, ReadTimeout: time.Minute,
		IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	if ready != nil {
		ready("http://" + listener.Addr().String() + "/")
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
	return cmp.Or(text, siterepo.DefaultListen)
}
