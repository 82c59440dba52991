package site

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
)

// Sum is a line of SHA256SUMS.
type Sum struct{ Name, SHA256 string }

// Sums writes the list that "sha256sum -c" reads.
func Sums(sums []Sum) []byte {
	var list []byte
	byName := func(a, b Sum) int { return strings.Compare(a.Name, b.Name) }
	for _, s := range slices.SortedFunc(slices.Values(sums), byName) {
		list = fmt.Appendf(list, "%s  %s\n", s.SHA256, s.Name)
	}
	return list
}

// SumsOf returns a release's directory on the branch, and the SHA256SUMS that belongs in it.
// The list comes from the signed feed, never from the files on the branch.
func SumsOf(address Address, release feed.Release) (dir string, list []byte) {
	var sums []Sum
	for _, file := range release.Files() {
		if name, ok := address.Path(file.Href); ok && file.Store == "" {
			dir, sums = path.Dir(name), append(sums, Sum{path.Base(name), file.SHA256})
		}
	}
	return dir, Sums(sums)
}

// StoredSums is the SHA256SUMS of one directory in a store.
type StoredSums struct {
	// File and Signature are where the two are.
	File, Signature feed.File
	List            []byte
}

// StoredSumsOf returns a list for each directory in which a store has archives of a release.
func StoredSumsOf(release feed.Release) []StoredSums {
	var all []StoredSums
	sums := map[feed.File][]Sum{}
	for _, file := range release.Files() {
		if file.Store == "" {
			continue
		}
		list := feed.File{Href: string(AddressOf(file.Href)) + SumsFile, Store: file.Store}
		if sums[list] == nil {
			signature := feed.File{Href: string(AddressOf(file.Href)) + SumsSignature, Store: file.Store}
			all = append(all, StoredSums{File: list, Signature: signature})
		}
		sums[list] = append(sums[list], Sum{file.Name(), file.SHA256})
	}
	for i := range all {
		all[i].List = Sums(sums[all[i].File])
	}
	return all
}

// CoveredBy reports whether a published list has every line of this one. It may have
// more, because a store's list can be shortened only after the feed has lost the archive.
func (s StoredSums) CoveredBy(published []byte) bool {
	for line := range bytes.Lines(s.List) {
		if !bytes.HasPrefix(published, line) && !bytes.Contains(published, append([]byte("\n"), line...)) {
			return false
		}
	}
	return true
}
