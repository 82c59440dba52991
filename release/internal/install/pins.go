package install

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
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

	// Home is the user's when the pin was written, if the pins are below that.
	Home string `json:"home,omitempty"`

	// note is told when a new pin is saved.
	note string
}

func (p pin) seen() trust.Seen {
	return trust.Seen{Resets: p.Resets, SignedAt: time.Unix(p.SignedAt, 0)}
}

// has reports whether the feed is on record as installed in dir.
func (p pin) has(dir string) bool {
	return slices.ContainsFunc(p.Installed, func(r receipt) bool { return r.Dir == dir })
}

func pinsDir() (string, error) {
	dir, err := os.UserConfigDir()
	return filepath.Join(dir, "git-sweets", "pins"), err
}

func pinFile(address string) (string, error) {
	dir, err := pinsDir()
	hash := sha256.Sum256([]byte(address))
	return filepath.Join(dir, fmt.Sprintf("%x.json", hash[:16])), err
}

// readPin returns the zero pin for an address that is new.
func (s *session) readPin(address string) (pin, error) {
	if p, waiting := s.unsaved[address]; waiting {
		return p, nil
	}
	file, err := pinFile(address)
	if err != nil {
		return pin{}, err
	}
	return readPinFile(file)
}

func readPinFile(file string) (p pin, err error) {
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
	p.followHome()
	return p, nil
}

// notePin records what a verified feed has shown. A first pin waits for savePins, so that a refusal changes nothing.
func (s *session) notePin(address string, p pin) error {
	_, waiting := s.unsaved[address]
	if old, err := s.readPin(address); err != nil {
		return err
	} else if old.URI != "" && !waiting && !s.onlyLooking {
		return p.write(address)
	}
	p.note = cmp.Or(p.note, s.unsaved[address].note)
	s.unsaved[address] = p
	return nil
}

func (s *session) savePins() error {
	for _, address := range slices.Sorted(maps.Keys(s.unsaved)) {
		p := s.unsaved[address]
		if err := p.write(address); err != nil {
			return err
		}
		if delete(s.unsaved, address); p.note != "" {
			s.log.Note(p.note)
		}
	}
	return nil
}

// write leaves a file alone that has the same already.
func (p pin) write(address string) error {
	if p.Format, p.Home = pinFormat, ""; len(p.Installed) > 0 {
		p.Home = homeOfPins()
	}
	file, err := pinFile(address)
	if err != nil {
		return err
	}
	data, err := json.MarshalIndent(p, "", " ")
	if old, _ := os.ReadFile(file); err != nil || bytes.Equal(old, data) {
		return err
	}
	return disk.Replace(file, data)
}

func webMirrors(f *feed.Feed) []string {
	var addresses []string
	for _, place := range fetch.MirrorsOf(f) {
		addresses = append(addresses, string(place.URL))
	}
	return addresses
}

// allPins warns of each pin that cannot be read, and reports whether it has them all.
func allPins(log message.Log) (pins []pin, whole bool, err error) {
	dir, err := pinsDir()
	if err != nil {
		return nil, false, err
	}
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, true, nil
	}
	whole = err == nil
	for _, e := range entries {
		if filepath.Ext(e.Name()) != ".json" {
			continue
		} else if p, err := readPinFile(filepath.Join(dir, e.Name())); err != nil {
			log.Warn(hint.Text(err))
			whole = false
		} else {
			pins = append(pins, p)
		}
	}
	return pins, whole, err
}
