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

// PutSums signs and stores a release's SHA256SUMS, unless that is up to date.
func (e *Editor) PutSums(address site.Address, release feed.Release) error {
	dir, list := site.SumsOf(address, release)
	old, err := e.Draft.Read(path.Join(dir, site.SumsFile), feed.MaxSize)
	// A signature that cannot be read is made again.
	armoured, _ := e.Draft.Read(path.Join(dir, site.SumsSignature), sign.MaxKeySize)
	signatures, unsigned := sign.ParseSignatures(armoured)
	if dir == "" || bytes.Equal(old, list) && unsigned == nil && e.Keys.canKeep(list, signatures) {
		return nil
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if signatures, err = e.sign(site.SumsFile, list, time.Time{}); err != nil {
		return err
	}
	if armoured, err = signatures.Armoured(); err != nil {
		return err
	}
	return errors.Join(e.Draft.Put(path.Join(dir, site.SumsFile), list),
		e.Draft.Put(path.Join(dir, site.SumsSignature), armoured))
}
