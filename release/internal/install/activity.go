package install

import (
	"fmt"
	"os"
	"path/filepath"

	"git-sweets/release/internal/install/sugar"
)

// isForSugar reports whether Sugar looks for activities where a directory is.
func isForSugar(dir string) (places, bool) {
	user, err := userPlaces()
	return user, err == nil && isSameDir(filepath.Dir(dir), user.activities())
}

// addLinks registers the MIME types of the activity that is in dir for now, and was in former before.
func (f outsideFiles) addLinks(dir, former string) {
	user, isSeen := isForSugar(f.owner)
	activity, ok := sugar.Read(dir)
	if !isSeen || !ok {
		return
	}
	for link, file := range activity.Links(user.data) {
		// Sugar's installer takes over any link. Here only one that leads nowhere is.
		if _, err := os.Stat(link); err == nil && !linksInto(link, f.owner) && !linksInto(link, former) {
			f.log.Warn(link + " is another's, and is left as it is")
		} else {
			f.links[link] = filepath.Join(f.owner, file)
		}
	}
}

// introduce has a running Sugar load an activity that is new, and says what would keep it from starting.
func (o Options) introduce(p plan, isNew bool) {
	activity, ok := sugar.Read(p.target.dir)
	if !ok || o.updating && !isNew {
		return
	}
	// Sugar needs the nudge also if an earlier git-sweets has made it drop the activity.
	if err := sugar.Announce(activity.Dir); err != nil {
		o.Log.Warn("Sugar will see it only at the next login: " + err.Error())
	}
	name := activity.Recipe.Name
	if reason := activity.WhyItCannotStart(); reason != "" {
		o.Log.Warn(name + " cannot start here: " + reason)
	}
	for _, n := range p.needed {
		o.Log.Warn(fmt.Sprintf("Sugar starts %s without the bindings to its dependency %s, which is in %s",
			name, n.Name, n.Dir))
	}
	user, isSeen := isForSugar(activity.Dir)
	for _, rival := range activity.Rivals(user.home) {
		if isSeen {
			o.Log.Warn(fmt.Sprintf("%s has version %s with the same bundle_id, so Sugar loads that in place of this",
				rival.Dir, rival.Recipe.VersionText))
		}
	}
}
