package recipe

import (
	"fmt"
	"path"
	"slices"

	"git-sweets/recipe/glob"
	"git-sweets/recipe/version"
)

// Where a project keeps its recipe.
const (
	ActivityFile = "activity/activity.info"
	SweetsFile   = "sweets.recipe"
)

// MaxSize bounds a recipe, and any one value after interpolation. Real recipes
// have a few kilobytes.
const MaxSize = 1 << 20

// Recipe describes one version of a project, with aliases and defaults resolved.
type Recipe struct {
	// Path is the recipe's file.
	Path string
	// VersionFile is the one that states the version: the same, or a manifest's metainfo.
	VersionFile string
	// Activity is set for a Sugar activity.
	Activity bool

	// Context identifies the project, and names its feed.
	Context string
	Name    string
	// VersionText is the version as written. Version is zero if that is not usable.
	VersionText string
	Version     version.Version
	Stability   Stability
	// Summary defaults to Name, which SummaryGiven tells apart.
	Summary      string
	SummaryGiven bool
	// Summaries are translations given as summary[LANG].
	Summaries   []Translation
	Description string
	Homepage    string
	// Icon is a path from the project's root, or "".
	Icon string
	// Repository is the web address of the source, or "".
	Repository string

	License, Tags, MimeTypes []string
	// Authors are those that the recipe names. Screenshots are paths or addresses, as it writes them.
	Authors, Screenshots []string

	// Commands start with "run", if there are any.
	Commands []Command
	Requires []Dependency
	// Restricts limits the versions of what is used only if something else requires it.
	Restricts []Dependency
	Bindings  []Binding
	// Executables are the project's own commands that are put on its PATH.
	Executables []Executable
	Mappings    []Mapping
	Feed        Feed

	Source   Source
	Build    Build
	Archives []Archive
	// Foreign matches the compiled files that are meant for other machines than their archive is.
	Foreign []Glob
	Publish Publish
	Flatpak Flatpak
	// Espresso is nil for anything but an Espresso sugar.
	Espresso *Espresso

	// Ignore lists the lint rules that are switched off.
	Ignore []Rule
	// Unlinted matches the files and directories that lint leaves out.
	Unlinted []Glob

	Lines Lines
}

// SkipsLint reports whether lint leaves out a file, or a directory that it is in. The recipe is never left out.
func (r *Recipe) SkipsLint(name string) bool {
	if len(r.Unlinted) == 0 || name == r.Path {
		return false
	}
	for ; name != "." && name != "/"; name = path.Dir(name) {
		if anyMatches(r.Unlinted, name) {
			return true
		}
	}
	return false
}

// Lines says where options stand in the recipe; zero is nowhere.
type Lines struct{ Version, Icon, License, Ignore, Manifest, VersionFiles int }

// Translation is a text in one language, named as in $LANG.
type Translation struct{ Lang, Text string }

// Command is one way to start the program.
type Command struct {
	Name     string
	Exec     Script
	Requires []Dependency
	Bindings []Binding
}

// Script is a command line of the recipe.
type Script struct {
	// Option names it in messages, as in "[Build] make".
	Option string
	Text   Template
	Line   int
}

// Exec is the main command as written, or "".
func (r *Recipe) Exec() string {
	if r.Flatpak.Alone {
		return r.Flatpak.Command
	}
	if len(r.Commands) == 0 {
		return ""
	}
	return r.Commands[0].Exec.Text.String()
}

// SearchPath lists the project's directories that are on a command's PATH.
func (r *Recipe) SearchPath(c Command) []string {
	var dirs []string
	for _, b := range slices.Concat(c.Bindings, r.Bindings) {
		if b.Variable == "PATH" {
			dirs = append(dirs, b.Path)
		}
	}
	return dirs
}

// Feed holds the options that only a Zero Install feed has a use for.
type Feed struct {
	Categories       []string
	NeedsTerminal    bool
	DocDir, SelfTest string
	Feeds, FeedFor   []string
	Creators         []string
	Publisher        string
	// ReplacedBy is the feed that takes this one's place. "none" takes that back.
	ReplacedBy string
}

// Glob is a pattern of an include or exclude option.
type Glob struct {
	glob.Pattern
	Line int
}

// Selection picks files. With no Include, all are included.
type Selection struct{ Include, Exclude []Glob }

// Takes reports whether the file at a path is selected.
func (s Selection) Takes(name string) bool {
	return (len(s.Include) == 0 || anyMatches(s.Include, name)) && !s.Excludes(name)
}

// Excludes reports whether an exclude pattern matches a path.
func (s Selection) Excludes(name string) bool { return anyMatches(s.Exclude, name) }

func anyMatches(globs []Glob, name string) bool {
	return slices.ContainsFunc(globs, func(g Glob) bool { return g.Match(name) })
}

// Source is the [Source] section.
type Source struct {
	Selection
	// Exec makes a tarball. Its Text is empty when there is no such command.
	Exec     Script
	Requires []Dependency
	Format   Format
}

// Build is the [Build] section. A script's Text is empty when it is not given.
type Build struct {
	Requires                        []Dependency
	Clean, Configure, Make, Install Script
	// Test must pass before a release is signed.
	Test Script
	// Targets are the machines to build for, as they are written. With none, it is this one.
	Targets []string
}

// Needed reports whether there is anything to build.
func (b Build) Needed() bool { return b.Configure.Text+b.Make.Text+b.Install.Text != "" }

// Archive is an [Archive] section or, of one with langs, one language.
type Archive struct {
	Selection
	// Name is empty for plain [Archive].
	Name, Lang string
	// Native is set by "arch = any": the files suit only the machine they were built for.
	Native bool
	Format Format
	// FormatGiven is set if the section itself names the Format.
	FormatGiven bool
}

// Format is a kind of archive, named by its file extension.
type Format string

// The formats that a recipe may ask for.
const (
	TarGz  Format = "tar.gz"
	TarBz2 Format = "tar.bz2"
	TarXz  Format = "tar.xz"
	TarZst Format = "tar.zst"
	Zip    Format = "zip"
)

// Publish is the [Publish] section. Options that are not given are empty.
type Publish struct {
	URL    string
	Remote string `ini:"remote"`
	Branch string `ini:"branch"`
	// Title heads the site's index.
	Title string `ini:"title"`
	// Tag holds %(version)s where the version goes.
	Tag           string
	Keys, Mirrors []string
	// Keep is how many versions a release leaves on the site, as it is written.
	Keep string
	// Message is the version commit's, with %(version)s where the version goes.
	Message string
	// NoDeltas is set by "deltas = no".
	NoDeltas bool `ini:"-"`
	// Store holds the archives in place of the branch: s3://BUCKET/PREFIX or a directory.
	// StoreURL is where it is served.
	Store    string `ini:"-"`
	StoreURL string `ini:"-"`

	VersionFiles []VersionFile `ini:"-"`
}

// Stability is a version's rating.
type Stability string

// The ratings.
const (
	Stable    Stability = "stable"
	Testing   Stability = "testing"
	Developer Stability = "developer"
	Buggy     Stability = "buggy"
	Insecure  Stability = "insecure"
)

// ParseStability reads a rating.
func ParseStability(text string) (Stability, error) {
	switch s := Stability(text); s {
	case Stable, Testing, Developer, Buggy, Insecure:
		return s, nil
	}
	return "", fmt.Errorf("stability %q is not stable, testing, developer, buggy or insecure", text)
}

// Rating is the Stability that a release gets unless it is told another. A pre-release is at most Testing.
func (r *Recipe) Rating() Stability {
	if r.Stability == Stable && r.Version.IsPreRelease() {
		return Testing
	}
	return r.Stability
}

// ParseVersion reads a version in the grammar that this recipe uses.
func (r *Recipe) ParseVersion(text string) (version.Version, error) {
	if r.Activity {
		return version.ParseSugar(text)
	}
	if r.Espresso != nil || r.Flatpak.Alone {
		return version.ParseLoose(text)
	}
	return version.ParseSemantic(text)
}
