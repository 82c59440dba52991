package recipe

import (
	"strings"

	"git-sweets/recipe/internal/lazy"
)

// Constant is a name whose value is known only when building, written %(NAME)s.
type Constant string

// The constants whose values are not directories below PREFIX.
const (
	BuildDir Constant = "BUILDDIR"
	DestDir  Constant = "DESTDIR"
	Prefix   Constant = "PREFIX"
	CFlags   Constant = "CFLAGS"
	CXXFlags Constant = "CXXFLAGS"
	// Lang is the language of a per-language archive.
	Lang Constant = "LANG"
)

// The constants that describe the machine that is built for.
const (
	TargetOS  Constant = "OS"
	TargetCPU Constant = "CPU"
	// Triple is GNU's name for it, as in aarch64-linux-gnu.
	Triple     Constant = "TRIPLE"
	RustTriple Constant = "RUST_TRIPLE"
	ZigTriple  Constant = "ZIG_TRIPLE"
	// Exe is ".exe" for Windows, and else empty.
	Exe Constant = "EXE"
)

// targetConstants give way to a recipe's own options of those names, which it may have had before there were these.
var targetConstants = []Constant{TargetOS, TargetCPU, Triple, RustTriple, ZigTriple, Exe}

// olderConstants are names that the first recipes used.
var olderConstants = map[Constant]Constant{"SRCDIR": BuildDir, "DISTDIR": DestDir, "EXEC_PREFIX": Prefix}

// directories gives each directory constant's place below PREFIX.
var directories = map[Constant]string{
	"BINDIR": "bin", "SBINDIR": "sbin", "LIBDIR": "lib", "LIBEXECDIR": "libexec", "DATADIR": "share",
	"INCLUDEDIR": "include", "MANDIR": "share/man", "INFODIR": "share/info", "SYSCONFDIR": "etc",
	"LOCALSTATEDIR": "var", "PYTHONSITEDIR": "python",
}

var (
	// buildConstants may stand in [Build] and [Source] commands.
	buildConstants = append([]Constant{BuildDir, DestDir, Prefix, CFlags, CXXFlags}, targetConstants...)
	// rootConstants may stand in exec and binding, and mean the implementation's root.
	rootConstants = []Constant{BuildDir, Prefix}
)

// Template is a value whose variables are filled in. It keeps %(NAME)s for a
// Constant and %% for a percent sign. Directory constants such as BINDIR are
// spelt out below PREFIX.
type Template string

var templateMark = lazy.Regexp(`%%|%\([^)]+\)s`)

// Expand fills in the constants.
func (t Template) Expand(value func(Constant) string) string {
	return templateMark().ReplaceAllStringFunc(string(t), func(mark string) string {
		if mark == "%%" {
			return "%"
		}
		return value(Constant(mark[len("%(") : len(mark)-len(")s")]))
	})
}

// String is the text with its constants left as they are.
func (t Template) String() string {
	return t.Expand(func(c Constant) string { return "%(" + string(c) + ")s" })
}

// joined makes one command of a value that spans lines. People who think in
// shell end such lines with a backslash, which must then go too.
func (t Template) joined() Template {
	return Template(strings.TrimSpace(strings.NewReplacer("\\\n", " ", "\n", " ").Replace(string(t))))
}
