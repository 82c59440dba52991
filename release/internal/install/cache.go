package install

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// cachedFeed is the copy of a feed that spares fetching it while it is unchanged. It is
// verified each time, as if it had been fetched.
type cachedFeed struct {
	fetch.Validators
	Raw []byte `json:"raw"`
	// Keys are the files beside it that it was verified with.
	Keys map[string][]byte `json:"keys,omitempty"`
}

// read gets the feed at a place. keep stores it, and is for a feed that has been accepted.
func (s *session) read(ctx context.Context, place fetch.Place, name string) (_ *trust.Signed, keep func(), err error) {
	if place.Files != nil {
		signed, err := trust.Read(place.Files, name)
		return signed, func() {}, err
	}
	address := place.URL.URL(name)
	file := filepath.Join(s.cache, "feeds", fmt.Sprintf("%x.json", sha256.Sum256([]byte(address))))
	var cached cachedFeed
	stored, err := disk.ReadFile(file, 2*feed.MaxSize)
	if err != nil || json.Unmarshal(stored, &cached) != nil {
		cached = cachedFeed{}
	}
	now, aside := cachedFeed{Keys: map[string][]byte{}}, file+".read"
	document, err := fetch.Open(ctx, address, cached.Validators)
	switch {
	case errors.Is(err, fetch.ErrUnchanged):
		// A publisher who renews a key signs the feed again.
		if now.Validators, now.Raw, err = cached.Validators, cached.Raw, nil; s.updating {
			maps.Copy(now.Keys, cached.Keys)
		}
		// A copy that is refused must not be offered again.
		if !s.onlyLooking {
			_ = os.Rename(file, aside)
		}
	case err == nil:
		defer document.Close()
		now.Validators = document.Validators
		now.Raw, err = disk.ReadAll(document, name, feed.MaxSize)
	default:
		err = &fs.PathError{Op: "get", Path: message.Redact(address), Err: err}
	}
	readKey := func(name string) (key []byte, err error) {
		if key = now.Keys[name]; key == nil {
			key, err = s.readKey(ctx, place, name)
		}
		if err == nil {
			now.Keys[name] = key
		}
		return key, err
	}
	// Without the copy, the next run only fetches more.
	return trust.Split(name, now.Raw, readKey), func() {
		data, err := json.Marshal(now)
		if err == nil && !s.onlyLooking && (!bytes.Equal(data, stored) || os.Rename(aside, file) != nil) {
			_, _ = disk.Replace(file, data), os.Remove(aside)
		}
	}, err
}

// readKey fetches a key once, however many of a site's feeds it has signed.
func (s *session) readKey(ctx context.Context, place fetch.Place, name string) ([]byte, error) {
	if key := s.keys[place.URL.URL(name)]; key != nil {
		return key, nil
	}
	key, err := site.ReadFile(place.FS(ctx), name, sign.MaxKeySize)
	if err == nil {
		s.keys[place.URL.URL(name)] = key
	}
	return key, err
}
