package site

import (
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

// SumsOf returns a release's directory and the SHA256SUMS that belongs in it.
// The list comes from the signed feed, never from the files on the branch.
func SumsOf(address Address, release feed.Release) (dir string, list []byte) {
	var sums []Sum
	for _, file := range release.Files() {
		if name, ok := address.Path(file.Href); ok {
			dir, sums = path.Dir(name), append(sums, Sum{path.Base(name), file.SHA256})
		}
	}
	return dir, Sums(sums)
}
