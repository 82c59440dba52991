package main

import (
	"runtime/debug"
	"strings"
)

// archived is the commit of a source archive, which git fills in as it writes one.
const archived = "$Format:%H$"

// programVersion names the commit that the program was built from.
func programVersion() string {
	commit, state := "", ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				commit = setting.Value
			} else if setting.Key == "vcs.modified" && setting.Value == "true" {
				state = ", with changes"
			}
		}
	}
	switch {
	case !strings.HasPrefix(archived, "$"):
		return "commit " + archived
	case commit != "":
		return "commit " + commit + state
	}
	return "of an unknown commit"
}
