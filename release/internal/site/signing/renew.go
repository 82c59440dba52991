package signing

import (
	"cmp"
	"io/fs"
	"slices"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// Continuing has each signer keep to the subkey that signed the first of some files of a site that it did sign.
func (k Keys) Continuing(files fs.FS, names ...string) Keys {
	hasSubkeys := func(s sign.Signer) bool { return len(s.Key().IDs()) > 1 }
	if !slices.ContainsFunc(k.Signers, hasSubkeys) {
		return k
	}
	var ids []string
	for _, name := range names {
		// A file that cannot be read names no key.
		if signed, err := trust.Read(files, name); err == nil {
			ids = append(ids, signed.KeyIDs()...)
		}
	}
	k.Signers = slices.Clone(k.Signers)
	for i, signer := range k.Signers {
		k.Signers[i] = sign.Continuing(signer, ids)
	}
	return k
}

// RenewKeys replaces the site's copies of the signers' keys where those are out of
// date, as after an expiry was extended. It returns the fingerprints of those keys.
func (e *Editor) RenewKeys(f *feed.Feed) (renewed []string, err error) {
	// A key is beside every feed that it signs.
	beside := []string{site.CatalogFile, site.PackagePath("any")}
	for _, uri := range f.Metadata().FeedFor {
		beside = append(beside, site.MovedPath(uri))
	}
	for _, signer := range e.Keys.Signers {
		key := signer.Key()
		for _, id := range key.IDs() {
			for _, neighbour := range beside {
				name := site.KeyPath(neighbour, id)
				data, _ := e.Draft.Read(name, sign.MaxKeySize) // Most of these places have no key.
				if old, err := sign.ParseKeys(data); err != nil || !key.Updated().After(old[0].Updated()) {
					continue
				}
				public, err := key.Armoured()
				if err := cmp.Or(err, e.Draft.Put(name, public)); err != nil {
					return nil, err
				}
				renewed = append(renewed, key.Fingerprint())
			}
		}
	}
	e.renewed = e.renewed || len(renewed) > 0
	return slices.Compact(renewed), nil
}
