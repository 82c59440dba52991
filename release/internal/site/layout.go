// Package site lays out the branch that is published, and drafts its next commit:
//
//	CONTEXT.xml                  a project's signed feed
//	KEYID.gpg                    a public key, beside every feed it signs
//	archives/CONTEXT/VERSION/    archives, SHA256SUMS and SHA256SUMS.asc
//	icons/CONTEXT.svg            the feed's icon
//	packages/NAME.xml            signed feeds that stand for distribution packages
//	catalog.xml, index.html      every project; projects/CONTEXT.html and releases.atom beside them
//	projects/screenshots/CONTEXT/, projects/common/    pictures, the pages' script and translations
//	projects/install/CONTEXT/install.sh                installs a program without git-sweets
//	upstream/                    in a mirror, each file as its publisher serves it
//	CONTEXT.flatpakref           and flatpak/CONTEXT/, the OSTree repository that it names
//	moved/ADDRESS/               feeds for the addresses that the site had before
//	.cleared/CONTEXT             changes whenever prune clears abandoned uploads out of a store
//	.gitattributes, .nojekyll    so that no checkout or host rewrites a signed byte
//
// Anything else on the branch is left alone.
package site

import (
	"net/url"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
)

// The checksum list of a version's directory, and its signature.
const (
	SumsFile      = "SHA256SUMS"
	SumsSignature = "SHA256SUMS.asc"
)

// CatalogFile lists the site's projects.
const CatalogFile = "catalog.xml"

// IsOwnDir reports whether a directory is one of those that may hold many of the layout's files.
func IsOwnDir(name string) bool {
	return slices.Contains([]string{ArchivesDir, "flatpak", "upstream", "moved", screenshotsDir, installDir}, name)
}

// IsReadByAnyChange reports whether a file is one that is looked at whenever the feed at feedPath changes.
func IsReadByAnyChange(feedPath, name string) bool {
	return !strings.Contains(name, "/") && slices.Contains([]string{".gpg", ".html", ".atom"}, path.Ext(name)) ||
		name == CatalogFile || name == PagePath(feedPath) || name == InstallScriptPath(feedPath) ||
		inAttachment(feedPath, name)
}

// FeedPath is where a project's feed is.
func FeedPath(context string) string { return context + ".xml" }

// IsFeedPath reports whether a project's feed could be at a path.
func IsFeedPath(name string) bool {
	context, ok := strings.CutSuffix(name, ".xml")
	return ok && recipe.CheckContext(context) == nil
}

// PagePath is where the page for the feed at a path is.
func PagePath(feedPath string) string {
	return "projects/" + strings.TrimSuffix(feedPath, ".xml") + ".html"
}

const installDir = "projects/install"

// InstallScriptPath is where the script is that installs the program whose feed is at a path.
func InstallScriptPath(feedPath string) string {
	return installDir + "/" + strings.TrimSuffix(feedPath, ".xml") + "/install.sh"
}

const packagesDir = "packages/"

// PackagePath is where the feed for a distribution package is.
func PackagePath(name string) string { return packagesDir + name + ".xml" }

// ShellPackage names the feed that offers /bin/sh. It is not "sh", which a recipe may require as a package of its own.
const ShellPackage = "posix-shell"

// IsPackagePath reports whether a path is among those of the package feeds.
func IsPackagePath(name string) bool { return strings.HasPrefix(name, packagesDir) }

// VersionDir holds a version's files.
func VersionDir(context, version string) string { return path.Join(ArchivesDir, context, version) }

// ClearedPath is the file by which a release learns that prune may have deleted its uploads.
func ClearedPath(context string) string { return ".cleared/" + context }

// MaxList bounds a list of files, and any other file that is read whole and is no feed.
const MaxList = 64 << 20

// MaxSums bounds a checksum list in a store. That is room for thousands of archives in one version.
const MaxSums = 1 << 20

// MaxIcon bounds an icon, whose size no feed states.
const MaxIcon = 16 << 20

// IconPath is where a project's icon is, given its extension.
func IconPath(context, extension string) string { return "icons/" + context + extension }

// ScreenshotDir holds the screenshots of the project whose feed is at a path.
func ScreenshotDir(feedPath string) string {
	return screenshotsDir + "/" + strings.TrimSuffix(feedPath, ".xml")
}

const screenshotsDir = "projects/screenshots"

// ScreenshotPath is where one of them is.
func ScreenshotPath(feedPath string, s feed.Screenshot) string {
	return ScreenshotDir(feedPath) + "/" + s.Name
}

// ScreenshotURL is where the site that a feed names as its own has one of them.
func ScreenshotURL(f *feed.Feed, s feed.Screenshot) string {
	return AddressOf(f.URI()).URL(ScreenshotPath(NameOf(f.URI()), s))
}

// MaxScreenshot bounds a screenshot as it is published.
const MaxScreenshot = 1 << 20

// BelongsTo reports whether a path is among those that the layout gives the project whose feed is at feedPath.
func BelongsTo(feedPath, name string) bool {
	context := strings.TrimSuffix(feedPath, ".xml")
	return IsFeedPath(feedPath) && !strings.Contains(strings.ToLower(name), "/.git") &&
		(name == IconPath(context, path.Ext(name)) || path.Dir(path.Dir(name)) == VersionDir(context, "") ||
			inAttachment(feedPath, name))
}

// IsIcon reports whether an address is among the icons of the site at home.
func IsIcon(home Address, address string) bool {
	name, ok := home.Path(address)
	return ok && name == IconPath(path.Base(name), "")
}

// KeyPath is where the client looks for the key that signed a feed.
func KeyPath(feedPath, keyID string) string { return path.Join(path.Dir(feedPath), keyID+".gpg") }

var notInPath = lazy.Regexp(`[^\w.-]+`)

// MovedPath is where the site keeps the feed that an earlier address must serve.
func MovedPath(uri string) string {
	dir := strings.Trim(notInPath().ReplaceAllString(string(AddressOf(uri)), "_"), "_.")
	name, err := url.PathUnescape(uri[len(AddressOf(uri)):])
	if err != nil || notInPath().MatchString(strings.ReplaceAll(name, "+", "")) || strings.HasPrefix(name, ".") {
		name = "_" + notInPath().ReplaceAllString(uri[len(AddressOf(uri)):], "_")
	}
	return path.Join("moved", dir, name)
}
