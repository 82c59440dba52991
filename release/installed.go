package release

import (
	"context"

	"git-sweets/release/internal/install"
)

// Installation is one directory that Install has filled. "list --json" prints it, so scripts rely on these names.
type Installation struct {
	Context string `json:"context"`
	Name    string `json:"name"`
	Version string `json:"version"`
	// Stability is the rating when it was last installed or updated. It is "" if an earlier git-sweets did that.
	Stability string `json:"stability"`
	// Feed is the feed's own address, and Source where updates are looked for, such as a mirror.
	Feed   string `json:"feed"`
	Source string `json:"source"`
	Dir    string `json:"dir"`
	// Testing is set if it follows testing versions, Held if its version was asked for, and Missing if Dir is gone.
	Testing bool `json:"testing"`
	Held    bool `json:"held"`
	Missing bool `json:"missing"`
	// NeededBy is empty unless it is there only as a dependency of these.
	NeededBy  []string `json:"needed_by"`
	Launchers []string `json:"launchers"`
}

// List returns what is installed. It asks no site.
func List(log Log) ([]Installation, error) {
	entries, err := install.List(log.internal())
	return convert(entries, func(e install.Entry) Installation { return Installation(e) }), exported(err)
}

// UpdateOptions says what Update looks at.
type UpdateOptions struct {
	// Names are contexts, names, feeds' addresses or directories. With none, it is all that is installed.
	Names []string
	// Check only reports what would be installed.
	Check bool
	// Consent is as for Install.
	Consent func(commands []string) bool
	Log     Log
}

// Update brings installations up to date, each with the choices that it was installed with. Each is
// reported when it is done. One that fails does not stop the rest, and is no error.
func Update(ctx context.Context, options UpdateOptions, report func(Attempt)) error {
	return exported(install.Update(ctx, install.UpdateOptions{
		Names: options.Names, Check: options.Check, Consent: orRefuse(options.Consent), Log: options.Log.internal(),
	}, reporting(report)))
}

// Uninstalled is what Uninstall did for one directory. "uninstall --json" prints it, so scripts rely on these names.
type Uninstalled struct {
	Name       string `json:"name"`
	Version    string `json:"version"`
	Feed       string `json:"feed"`
	Dir        string `json:"dir"`
	Dependency bool   `json:"dependency"`
	// Removed are the paths that are gone, and Kept those that stay because the user has changed them.
	Removed []string `json:"removed"`
	Kept    []string `json:"kept"`
}

// Uninstall removes what was installed under some names, and the dependencies that nothing else needs.
// The pinned keys stay. After an error, the result has what was done before it.
func Uninstall(ctx context.Context, names []string, log Log) ([]Uninstalled, error) {
	done, err := install.Uninstall(ctx, names, log.internal())
	return convert(done, func(r install.Removal) Uninstalled {
		r.Removed, r.Kept = append([]string{}, r.Removed...), append([]string{}, r.Kept...)
		return Uninstalled(r)
	}), exported(err)
}
