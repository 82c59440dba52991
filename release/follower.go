package release

import (
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/server"
	"git-sweets/release/internal/siterepo"
)

// follower keeps the tree of the site branch's tip.
type follower struct {
	*siterepo.Repo

	mu   sync.Mutex
	tip  gitops.ID
	site *server.Site
	// asked is when the lookup that gave tip began.
	asked time.Time
}

func (f *follower) current() (*server.Site, error) {
	arrived := time.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	// Requests that waited for one lookup share its answer.
	if f.site != nil && f.asked.After(arrived) {
		return f.site, nil
	}
	asked := time.Now()
	tip, err := f.Tip()
	if err != nil {
		return nil, err
	}
	if f.site == nil || tip != f.tip {
		tree, err := f.Git.TreeOf(tip)
		if err != nil {
			return nil, err
		}
		f.tip, f.site = tip, server.NewSite(tree)
	}
	f.asked = asked
	return f.site, nil
}
