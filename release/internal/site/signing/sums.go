package signing

import (
	"bytes"
	"errors"
	"io/fs"
	"path"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// PutSums signs and stores a release's SHA256SUMS on the branch, unless that is up to date.
func (e *Editor) PutSums(address site.Address, release feed.Release) error {
	dir, list := site.SumsOf(address, release)
	if dir == "" {
		return nil
	}
	old, err := e.Draft.Read(path.Join(dir, site.SumsFile), feed.MaxSize)
	// A signature that cannot be read is made again.
	armoured, _ := e.Draft.Read(path.Join(dir, site.SumsSignature), sign.MaxKeySize)
	if bytes.Equal(old, list) && e.CanKeepSums(list, armoured) {
		return nil
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if armoured, err = e.SignSums(list); err != nil {
		return err
	}
	return errors.Join(e.Draft.Put(path.Join(dir, site.SumsFile), list),
		e.Draft.Put(path.Join(dir, site.SumsSignature), armoured))
}

// CanKeepSums reports whether a checksum list's SHA256SUMS.asc may stay.
func (e *Editor) CanKeepSums(list, armoured []byte) bool {
	signatures, err := sign.ParseSignatures(armoured)
	return err == nil && e.Keys.canKeep(list, signatures)
}

// SignSums returns a checksum list's SHA256SUMS.asc.
func (e *Editor) SignSums(list []byte) ([]byte, error) {
	signatures, err := e.sign(site.SumsFile, list, time.Time{})
	if err != nil {
		return nil, err
	}
	return signatures.Armoured()
}
