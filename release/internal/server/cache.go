package server

import (
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/release/internal/siterepo"
)

// siteCache keeps the tree of the site branch's tip.
type siteCache struct {
	repo *siterepo.Repo

	mu   sync.Mutex
	tip  gitops.ID
	site *Site
	// asked is when the lookup that gave tip began.
	asked time.Time
}

func (c *siteCache) current() (*Site, error) {
	arrived := time.Now()
	c.mu.Lock()
	defer c.mu.Unlock()
	// Requests that waited for one lookup share its answer.
	if c.site != nil && c.asked.After(arrived) {
		return c.site, nil
	}
	asked := time.Now()
	tip, err := c.repo.Tip()
	if err != nil {
		return nil, err
	}
	if c.site == nil || tip != c.tip {
		tree, err := c.repo.Git.TreeOf(tip)
		if err != nil {
			return nil, err
		}
		c.tip, c.site = tip, NewSite(tree)
	}
	c.asked = asked
	return c.site, nil
}
