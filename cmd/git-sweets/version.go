package main

import (
	"runtime/debug"
	"strings"
)

// archived is the commit of a source archive, which git fills in as it writes one.
const archived = "$Format:%H$"

// programCommit returns the commit that the program was built from, or "", and reports whether that had changes.
func programCommit() (commit string, modified bool) {
	if !strings.HasPrefix(archived, "$") {
		return archived, false
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			switch setting.Key {
			case "vcs.revision":
				commit = setting.Value
			case "vcs.modified":
				modified = setting.Value == "true"
			}
		}
	}
	return commit, modified
}

// released is the version that sweets.recipe has the linker set. It is "" in any other build.
var released string

func programVersion() string { return strings.TrimPrefix(released+", "+describeCommit(), ", ") }

func describeCommit() string {
	switch commit, modified := programCommit(); {
	case commit == "":
		return "of an unknown commit"
	case modified:
		return "commit " + commit + ", with changes"
	default:
		return "commit " + commit
	}
}
