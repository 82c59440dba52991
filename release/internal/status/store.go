package status

import (
	"cmp"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/store"
)

// readStore compares the store settings with where a feed, which may be nil, has its archives. It asks no store.
func (s inspection) readStore(f *feed.Feed, state *State) {
	set, err := store.Open(s.Store)
	if err != nil {
		state.Warnings = append(state.Warnings, hint.Problem(err))
	} else if set != nil {
		state.Store, state.StoreURL = set.Location, string(set.URL)
	}
	if f == nil {
		return
	}
	for _, release := range f.Releases() {
		for _, file := range release.FilesAndDeltas() {
			if state.toMove = state.toMove || set != nil && !set.Holds(file); file.Store != "" {
				state.StoreSize, state.StoreURL = state.StoreSize+file.Size, cmp.Or(state.StoreURL, file.Store)
			}
		}
	}
	if state.StoreSize > 0 && !s.Store.IsSet() {
		state.Warnings = append(state.Warnings, "the feed has archives in a store, but none is set here")
	}
}
