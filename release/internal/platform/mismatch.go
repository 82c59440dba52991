package platform

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"path"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
)

// Compiled is a file of machine code in an implementation.
type Compiled struct {
	Code
	Path string
	// Hash tells the file apart from others. It need not be of the whole file.
	Hash [sha256.Size]byte
}

// Read reads a file, and reports whether it is machine code. It reads no more than the start of any other.
func Read(name string, content io.Reader) (Compiled, bool, error) {
	r := NewReader(content)
	code, compiled := Identify(r)
	if !compiled {
		return Compiled{}, false, nil
	}
	hash := sha256.New()
	_, err := r.WriteTo(hash)
	return Compiled{code, name, [sha256.Size]byte(hash.Sum(nil))}, true, err
}

// Contents is the machine code in an implementation, and what is said of it.
type Contents struct {
	// Arch is the implementation's, or "" if it is for every machine.
	Arch  string
	Files []Compiled
	// Programs are the paths that its commands start.
	Programs []string
	// Foreign has the recipe's patterns for files that are meant for other machines.
	Foreign []recipe.Glob
	// Source lists the machine code that the source has, and so no build made. It is called only if that matters.
	Source func() ([]Compiled, error)
}

// Mismatch is a file that the implementation's machines cannot run.
type Mismatch struct {
	Compiled
	// Doubtful is set if the file may be there on purpose: the source has it, and other code does fit.
	Doubtful bool
}

// Describe says what is wrong.
func (m Mismatch) Describe(arch string) string {
	return fmt.Sprintf("%s is %s, but is offered to %s", m.Path, m.Code, cmp.Or(arch, "every machine"))
}

var (
	firmwarePath = lazy.Regexp(`(?i)(^|[^a-z])(firmwares?|fw)([^a-z]|$)`)
	machinePath  = lazy.Regexp(`(?i)(^|[^a-z])(linux|win(dows)?|darwin|mac(os)?x?|osx|(free|open|net)bsd|android|` +
		`x86|x64|i[3-6]86|ia32|amd64|arm(el|hf|v\d+l?)?|aarch64|riscv|ppc|mips|s390x?|(lib|bin)(32|64))([^a-z]|$)`)
	librarySuffix = lazy.Regexp(`^lib|\..*$`)
)

// Mismatches lists the files that do not fit, less those that are plainly foreign on purpose:
//
//   - what the recipe lists as foreign;
//   - firmware, known by its CPU or, if it is prebuilt or other code fits, by its path;
//   - prebuilt files in an implementation for every machine, whose scripts choose among them;
//   - prebuilt files for several machines, known by a path that names a machine or by a twin for another.
//
// A file that a command starts is excused only by the first of these.
func (c Contents) Mismatches() ([]Mismatch, error) {
	var suspects []Compiled
	someFit, machines := false, map[string]map[string]bool{}
	for _, f := range c.Files {
		if stem := stemOf(f); machines[stem] == nil {
			machines[stem] = map[string]bool{}
		}
		machines[stemOf(f)][f.String()] = true
		switch {
		case recipe.Selection{Exclude: c.Foreign}.Excludes(f.Path):
		case f.Fits(c.Arch):
			someFit = true
		case slices.Contains(c.Programs, f.Path), !f.Device:
			suspects = append(suspects, f)
		}
	}
	if len(suspects) == 0 {
		return nil, nil
	}
	source, err := c.Source()
	prebuilt := map[[sha256.Size]byte]bool{}
	for _, f := range source {
		prebuilt[f.Hash] = true
	}
	var mismatches []Mismatch
	for _, f := range suspects {
		doubtful := prebuilt[f.Hash] && (someFit || c.Arch == "")
		switch {
		case slices.Contains(c.Programs, f.Path):
			mismatches = append(mismatches, Mismatch{f, false})
		case (prebuilt[f.Hash] || someFit) && firmwarePath().MatchString(f.Path):
		case doubtful && (c.Arch == "" || len(machines[stemOf(f)]) > 1 || machinePath().MatchString(f.Path)):
		default:
			mismatches = append(mismatches, Mismatch{f, doubtful})
		}
	}
	return mismatches, err
}

// stemOf is the same for libx.so.1 and x.dll.
func stemOf(f Compiled) string { return librarySuffix().ReplaceAllString(path.Base(f.Path), "") }
