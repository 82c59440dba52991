// Package install picks, verifies and unpacks releases on a machine without Zero Install, and keeps them up to date.
package install

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/install/sugar"
	"git-sweets/release/internal/lock"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/system"
)

// session is what one command knows. It holds the lock that keeps other commands from changing installations.
type session struct {
	log message.Log
	// cache keeps downloads and feeds.
	cache string
	// updating trusts an installed directory's receipt, and the cached keys of an unchanged feed. With
	// onlyLooking, nothing is written either.
	updating, onlyLooking bool

	// unsaved has the pins of feeds that are new here, by address, until something is installed from them.
	unsaved map[string]pin
	// related and keys have the feeds that others need and the key files, by address, as this command has fetched them.
	related map[string]loaded
	keys    map[string][]byte
	// packages has what the system has said of each feed's packages.
	packages map[string]system.Found
	// claims is readClaims, as it was when first asked.
	claims func() map[string][]string
}

func newSession(log message.Log) (*session, error) {
	cache, err := os.UserCacheDir()
	return &session{
		log: log, cache: filepath.Join(cache, "git-sweets"), unsaved: map[string]pin{}, related: map[string]loaded{},
		keys: map[string][]byte{}, packages: map[string]system.Found{}, claims: sync.OnceValue(readClaims),
	}, err
}

// begin takes the lock. The function that it returns gives that back.
func begin(ctx context.Context, log message.Log) (context.Context, *session, func(), error) {
	s, err := newSession(log)
	if err == nil {
		err = os.MkdirAll(s.cache, 0o777)
	}
	if err != nil {
		return nil, nil, nil, explainFull(err)
	}
	held, err := lock.Acquire(filepath.Join(s.cache, "lock"))
	if errors.Is(err, lock.ErrHeld) {
		return nil, nil, nil, hint.Errorf("another git sweets install is at work").
			Hint("Wait for it to end, then run this again.")
	} else if err != nil {
		return nil, nil, nil, err
	}

	return fetch.Begin(ctx, fetch.UserConfig(ctx), log), s, func() { _ = held.Close() }, nil
}

func explainFull(err error) error {
	if !disk.IsFull(err) {
		return err
	}
	return hint.Errorf("the disk is full: %s", hint.Problem(err)).
		Hint("Make room, and run this again. What has been downloaded is kept.")
}

// places are the user's directories.
type places struct{ home, data string }

func userPlaces() (places, error) {
	home, err := os.UserHomeDir()
	return places{home, cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share"))}, err
}

func (p places) programs() string   { return filepath.Join(p.data, "git-sweets") }
func (p places) activities() string { return sugar.ActivitiesDir(p.home) }
func (p places) bin() string        { return filepath.Join(p.home, ".local", "bin") }
