// Package sugar does for an installed activity what Sugar's own installer does, and tells why one may not start.
package sugar

import (
	"bytes"
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/system"
)

// ActivitiesDir is where Sugar looks for the user's activities.
func ActivitiesDir(home string) string {
	return cmp.Or(os.Getenv("SUGAR_ACTIVITIES_PATH"), filepath.Join(home, "Activities"))
}

// Announce has a running Sugar load a directory. Sugar takes a swap for a deletion, and a new time for an arrival.
func Announce(dir string) error { return os.Chtimes(dir, time.Now(), time.Now()) }

// Activity is one in a directory.
type Activity struct {
	Dir    string
	Recipe *recipe.Recipe
}

// Read reports false for a directory that has no activity.
func Read(dir string) (Activity, bool) {
	r, _, err := recipe.Load(os.DirFS(dir))
	return Activity{dir, r}, err == nil && r.Activity
}

// Links returns those that register the activity's MIME types and their icons, by
// their paths below data, which is the user's XDG_DATA_HOME. The values are paths in the activity.
func (a Activity) Links(data string) map[string]string {
	links := map[string]string{}
	add := func(dir, name, file string) {
		file = filepath.Join("activity", file)
		if info, err := os.Stat(filepath.Join(a.Dir, file)); err == nil && info.Mode().IsRegular() &&
			filepath.IsLocal(name) && filepath.Base(name) == name {
			links[filepath.Join(data, dir, name)] = file
		}
	}
	add("mime/packages", a.Recipe.Context+".xml", "mimetypes.xml")
	for _, kind := range a.Recipe.MimeTypes {
		for _, extension := range []string{".svg", ".icon"} {
			name := strings.ReplaceAll(kind, "/", "-") + extension
			add("icons/sugar/scalable/mimetypes", name, name)
		}
	}
	return links
}

// MIMEDatabase returns the directory that must be updated after a link has changed, or "".
func MIMEDatabase(link string) string {
	if packages := filepath.Dir(link); filepath.Base(packages) == "packages" {
		return filepath.Dir(packages)
	}
	return ""
}

// WhyItCannotStart says which launcher the activity lacks here, or is "".
func (a Activity) WhyItCannotStart() string {
	program, _, _ := strings.Cut(strings.TrimSpace(a.Recipe.Exec()), " ")
	places := []string{filepath.Join(a.Dir, "bin", program)}
	if filepath.IsAbs(program) {
		places = []string{program}
	} else if strings.Contains(program, "/") {
		places = append(places, filepath.Join(a.Dir, program))
	}
	info, _ := disk.ReadFile(filepath.Join(a.Dir, recipe.ActivityFile), recipe.MaxSize) // Read has read it.
	switch {
	case !utf8.Valid(info) && !system.HasProgram("sugar-activity"):
		return "its activity.info is not UTF-8, and only a Sugar that runs on Python 2 loads that"
	case program == "" || slices.ContainsFunc(places, system.HasProgram) || system.HasProgram(program):
		return ""
	case path.Base(program) == "sugar-activity":
		return "it is written for Python 2, whose launcher sugar-activity is not installed"
	}
	return "its launcher " + program + " is not installed"
}

// Rivals lists the other directories with the activity's bundle_id that Sugar would load in its place: those
// with a higher version, and the user's own with the same, which it has loaded first.
func (a Activity) Rivals(home string) (rivals []Activity) {
	places := []string{ActivitiesDir(home)}
	for _, data := range filepath.SplitList(cmp.Or(os.Getenv("XDG_DATA_DIRS"), "/usr/local/share:/usr/share")) {
		places = append(places, filepath.Join(data, "sugar", "activities"))
	}
	own, _ := os.Stat(a.Dir) // SameFile takes a nil.
	for i, place := range places {
		entries, _ := os.ReadDir(place) // Most of these places do not exist.
		for _, e := range entries {
			dir := filepath.Join(place, e.Name())
			text, _ := disk.ReadFile(filepath.Join(dir, "activity", "activity.info"), recipe.MaxSize)
			if info, err := os.Stat(dir); err != nil || os.SameFile(own, info) ||
				!bytes.Contains(text, []byte(a.Recipe.Context)) {
				continue
			}
			if other, ok := Read(dir); ok && other.Recipe.Context == a.Recipe.Context {
				if order := version.Compare(other.Recipe.Version, a.Recipe.Version); order > 0 || order == 0 && i == 0 {
					rivals = append(rivals, other)
				}
			}
		}
	}
	return rivals
}
