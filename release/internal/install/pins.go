// Package install picks, verifies and unpacks a release on a machine without Zero Install.
package install

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/trust"
)

const pinFormat = 1

// pin is what this user knows of a feed. There is one for its uri, and one for
// each other place that it was asked for, so that neither can be passed off as new.
type pin struct {
	Format   int      `json:"format"`
	URI      string   `json:"uri"`
	Keys     []string `json:"keys"`
	SignedAt int64    `json:"signed_at"`
	Resets   int64    `json:"resets,omitempty"`
	Mirrors  []string `json:"mirrors"`
	// Installed is kept in the pin of the uri.
	Installed []receipt `json:"installed"`
}

func (p pin) seen() trust.Seen {
	return trust.Seen{Resets: p.Resets, SignedAt: time.Unix(p.SignedAt, 0)}
}

// receipt says what was put in a directory.
type receipt struct {
	Dir     string `json:"dir"`
	ID      string `json:"id"`
	Version string `json:"version"`
	// Digest leaves out Python's caches, which running an activity adds.
	Digest string `json:"digest"`
}

func pinFile(address string) (string, error) {
	dir, err := os.UserConfigDir()
	hash := sha256.Sum256([]byte(address))
	return filepath.Join(dir, "git-sweets", "pins", fmt.Sprintf("%x.json", hash[:16])), err
}

// readPin returns the zero pin for an address that is new.
func readPin(address string) (pin, error) {
	var p pin
	file, err := pinFile(address)
	if err != nil {
		return p, err
	}
	data, err := disk.ReadFile(file, 16<<20)
	if errors.Is(err, fs.ErrNotExist) {
		return p, nil
	}
	if err == nil {
		err = json.Unmarshal(data, &p)
	}
	if err != nil || p.Format != pinFormat {
		return p, hint.Errorf("cannot read the pinned keys in %s", file).
			Hint("If a later git-sweets wrote it, use that. Otherwise delete it, and give the key with --key.")
	}
	return p, nil
}

func (p pin) write(address string) error {
	p.Format = pinFormat
	file, err := pinFile(address)
	if err != nil {
		return err
	}
	data, err := json.MarshalIndent(p, "", " ")
	if err != nil {
		return err
	}
	return disk.Replace(file, data)
}
