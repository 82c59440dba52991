package release

import (
	"context"

	"git-sweets/release/internal/install"
	"git-sweets/release/internal/trust"
)

// InstallOptions says what Install gets.
type InstallOptions struct {
	// Feed is a URL or a file. Dir is where the project's own directory is made:
	// by default ~/Activities for an activity, and ~/.local/share/git-sweets for the rest.
	Feed, Dir, Version string
	// Keys are files or fingerprints, one of which must have signed. They replace the pinned keys.
	Keys []string
	// Testing takes a testing version as readily as a stable one.
	Testing bool
	// MaxSize replaces the cap on how many bytes are unpacked.
	MaxSize int64
	// Consent is shown the commands that would build from source, and says whether they may run.
	// If it is nil, none may.
	Consent func(commands []string) bool
	Log     Log
}

// Installed is what Install did.
type Installed struct {
	Name, Version, Stability, Dir string
	// Program is the file to run, if the feed names one.
	Program string
	// Changed is false if it was there already. Kept is where an earlier directory with other files went.
	Changed bool
	Kept    string
	// Unmet describes the dependencies that this machine lacks.
	Unmet []string
	// Replaced is the other version that was there, or "".
	Replaced string
	// Environment has the shell assignments that it expects.
	Environment []string
}

// Install verifies a feed against its pinned keys, and puts the best version for this machine in place in one step.
func Install(ctx context.Context, options InstallOptions) (*Installed, error) {
	pinned, err := trust.ParseKeys(options.Keys)
	if err != nil {
		return nil, exported(err)
	}
	result, err := install.Install(ctx, install.Options{
		Feed: options.Feed, Dir: options.Dir, Version: options.Version, Keys: pinned,
		Testing: options.Testing, MaxSize: options.MaxSize,
		Consent: func(commands []string) bool { return options.Consent != nil && options.Consent(commands) },
		Log:     options.Log.internal(),
	})
	return (*Installed)(result), exported(err)
}
