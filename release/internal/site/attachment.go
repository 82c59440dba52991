package site

import (
	"path"
	"strings"
)

// AttachmentList is the file in an attachment's directory that names all the others.
const AttachmentList = "FILES"

// FlatpakDir is a project's OSTree repository.
func FlatpakDir(context string) string { return "flatpak/" + context + "/" }

// FlatpakRefPath is where a project's .flatpakref is.
func FlatpakRefPath(context string) string { return context + ".flatpakref" }

// IsEntryPath reports whether an attachment's entry file could be at a path.
func IsEntryPath(name string) bool { return path.Ext(name) == FlatpakRefPath("") }

// IsEntryOf reports whether a path is the entry file of the attachment of the feed at feedPath.
func IsEntryOf(feedPath, name string) bool {
	return name == FlatpakRefPath(strings.TrimSuffix(feedPath, ".xml"))
}

func inAttachment(feedPath, name string) bool {
	return IsEntryOf(feedPath, name) || strings.HasPrefix(name, FlatpakDir(strings.TrimSuffix(feedPath, ".xml")))
}

// AttachmentDirs lists the directories in which a project may have had an attachment.
func AttachmentDirs(context string) []string { return []string{path.Clean(FlatpakDir(context))} }
