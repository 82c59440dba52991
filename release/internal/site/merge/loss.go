package merge

import (
	"errors"
	"io/fs"
	"slices"

	"git-sweets/gitops"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// Loss is something that a site had and lacks now, with no signed record that explains it.
type Loss struct {
	// Feed is the path of the feed, and What says what it has lost.
	Feed, What string
	// Releases are those that are gone from it.
	Releases []feed.Release
}

// Losses compares two commits of the site as a mirror would. The later one's history need not hold the
// earlier, so a purge loses nothing. Whether a feed's key is trusted is for the Editor to judge.
func Losses(repo *gitops.Repo, earlier, later gitops.ID) ([]Loss, error) {
	changed, err := compareFeeds(repo, earlier, later)
	return changed.losses(), err
}

// LossesBetween is Losses for two trees, which may be in different repositories.
func LossesBetween(earlier, later *gitops.Tree) ([]Loss, error) {
	changed, err := compareTrees(earlier, later)
	return changed.losses(), err
}

func (changed changedFeeds) losses() []Loss {
	var losses []Loss
	for _, name := range changed.names {
		was, unsound := soundFeed(changed.before, name)
		if unsound != nil {
			continue
		}
		loss := Loss{Feed: name, What: "it is gone, or is not sound", Releases: was.Releases()}
		if now, unsound := soundFeed(changed.after, name); unsound == nil {
			rollback := trust.CheckRollback(trust.Seen{Resets: was.Resets, SignedAt: was.SignedAt, Feed: was.Feed}, now)
			if rollback == nil {
				continue
			}
			loss.What, loss.Releases = rollback.Error(), unexplained(was.Feed, now.Feed)
			if errors.Is(rollback, trust.ErrOlder) {
				loss.What = "it is older than one that was there"
			}
		}
		if len(loss.Releases) > 0 {
			var names []string
			for _, release := range loss.Releases {
				names = append(names, release.Name())
			}
			loss.What = "it has lost version " + message.Some(names)
		}
		losses = append(losses, loss)
	}
	return losses
}

func soundFeed(files fs.FS, name string) (trust.Verified, error) {
	signed, err := trust.Read(files, name)
	if err != nil {
		return trust.Verified{}, err
	}
	return signed.VerifyPinned(sign.Trust{}, trust.IgnoreEndorsements)
}

// unexplained lists the releases of one feed that another neither has nor records as removed.
func unexplained(was, now *feed.Feed) []feed.Release {
	return slices.DeleteFunc(slices.Clone(was.Releases()), func(r feed.Release) bool {
		_, there := feed.Find(now.Releases(), r.Version)
		_, removed := now.Removed(r.Version, "")
		return there || removed
	})
}
