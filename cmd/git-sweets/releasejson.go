package main

import "git-sweets/release"

// releaseJSON is what "release --json" prints. Scripts rely on these names and types.
type releaseJSON struct {
	Name       string            `json:"name"`
	Feed       string            `json:"feed"`
	FlatpakRef string            `json:"flatpakref"`
	Key        string            `json:"key"`
	DryRun     bool              `json:"dry_run"`
	Postponed  bool              `json:"postponed"`
	Versions   []releasedJSON    `json:"versions"`
	Skipped    []skippedJSON     `json:"skipped"`
	Pruned     []release.Removed `json:"pruned"`
	// Pushed has the refs that were sent, or would be.
	Pushed  []string              `json:"pushed"`
	Mirrors []release.MirrorState `json:"mirrors"`
}

type releasedJSON struct {
	Version   string `json:"version"`
	Stability string `json:"stability"`
	Tag       string `json:"tag"`
	Commit    string `json:"commit"`
	// Added is false if the site had all of it already.
	Added    bool          `json:"added"`
	Archives []archiveJSON `json:"archives"`
}

type archiveJSON struct {
	URL  string `json:"url"`
	Size int64  `json:"size"`
}

type skippedJSON struct {
	Tag    string `json:"tag"`
	Reason string `json:"reason"`
}

func releaseReport(result *release.Result, dryRun bool) releaseJSON {
	report := releaseJSON{
		Name: result.Name, Feed: result.Feed, FlatpakRef: result.FlatpakRef, Key: result.Key, DryRun: dryRun,
		Versions: []releasedJSON{}, Skipped: []skippedJSON{}, Pruned: orEmpty(result.Pruned),
		Pushed: pushedRefs(result.Outcome), Mirrors: orEmpty(result.Mirrors), Postponed: result.Postponed,
	}
	for _, v := range result.Versions {
		each := releasedJSON{v.Version, v.Stability, v.Tag, v.Commit, v.Added, []archiveJSON{}}
		for _, f := range v.Files {
			each.Archives = append(each.Archives, archiveJSON{f.Path, f.Size})
		}
		report.Versions = append(report.Versions, each)
	}
	for _, s := range result.Skipped {
		report.Skipped = append(report.Skipped, skippedJSON(s))
	}
	return report
}
