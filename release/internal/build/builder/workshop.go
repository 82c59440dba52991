// Package builder runs a recipe's commands in a scratch directory. It is the
// only place where they run.
package builder

import (
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"git-sweets/release/internal/lazy"
)

// Prefix is the value of PREFIX. It is where a Makefile that ignores it installs anyway.
const Prefix = "/usr/local"

// Workshop is the scratch directory of one version's commands.
type Workshop struct {
	// Time is SOURCE_DATE_EPOCH, and Arch the machine to build for.
	Time time.Time
	Arch string
	// WithoutAWS hides the AWS variables and files.
	WithoutAWS bool
	// Watch is told of each step. Label tells this workshop's from those of others that run beside it, or is "".
	Watch *Watch
	Label string
	// Supplies is shell code that runs before each of the recipe's commands, to set the variables of its dependencies.
	Supplies string

	dir string
	// failed keeps the directory, for the user to look into.
	failed bool
}

// plainPath is one that make, libtool and CFLAGS can carry.
var plainPath = lazy.Regexp(`^[\w/.+-]+$`)

// Dir returns a path in the workshop, which it makes on first use.
func (w *Workshop) Dir(name string) (string, error) {
	if w.dir == "" {
		parent := os.TempDir()
		if info, err := os.Stat("/tmp"); !plainPath().MatchString(parent) && err == nil && info.IsDir() {
			parent = "/tmp"
		}
		dir, err := os.MkdirTemp(parent, "git-sweets-build-")
		if err == nil {
			dir, err = filepath.Abs(dir)
		}
		// Compilers record the real path.
		if err == nil {
			w.dir, err = filepath.EvalSymlinks(dir)
		}
		if err != nil {
			return "", err
		}
	}
	return filepath.Join(w.dir, name), nil
}

// SuppliesDir is the name of the directory for a build's dependencies.
const SuppliesDir = "supplies"

// Close removes the workshop, unless a command failed in it.
func (w *Workshop) Close() {
	if w.dir == "" || w.failed || os.RemoveAll(w.dir) == nil {
		return
	}
	// "make dist" leaves directories that nobody may write to.
	_ = filepath.WalkDir(w.dir, func(name string, entry fs.DirEntry, _ error) error {
		if entry != nil && entry.IsDir() {
			_ = os.Chmod(name, 0o700)
		}
		return nil
	})
	_ = os.RemoveAll(w.dir)
}
