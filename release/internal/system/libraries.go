package system

import (
	"context"
	"slices"
	"strings"

	"git-sweets/release/internal/lazy"
)

// LibraryPackage names the installed package that has a shared library, or is "".
func LibraryPackage(ctx context.Context, library string) string {
	if !plainLibrary().MatchString(library) {
		return ""
	}
	var out string
	switch Distribution() {
	case "Debian":
		listed, _ := ask(ctx, "dpkg-query", "-S", "*/lib/*-linux-*/"+library)
		for line := range strings.Lines(listed) {
			if name, _, _ := strings.Cut(line, ":"); !strings.Contains(name, " ") &&
				!strings.HasSuffix(name, "-cross") {
				return name
			}
		}
	case "Arch":
		out, _ = ask(ctx, "pacman", "-Qqo", "/usr/lib/"+library)
	case "RPM":
		out, _ = ask(ctx, "rpm", "-q", "--qf", `%{NAME}\n`, "--whatprovides", library+"()(64bit)", library)
	}
	// A failure is told in a sentence.
	if name, _, _ := strings.Cut(out, "\n"); !strings.Contains(name, " ") {
		return name
	}
	return ""
}

var plainLibrary = lazy.Regexp(`^\w[\w.+-]*$`)

// Brings reports whether one package is another or, on Debian, depends on it directly or through a few others.
func Brings(ctx context.Context, name, other string) bool {
	const depth = 3
	level := []string{name}
	for i := 0; i < depth && len(level) > 0 && !slices.Contains(level, other) && Distribution() == "Debian"; i++ {
		out, _ := ask(ctx, "dpkg-query", append([]string{"-W", "-f", "${Depends},${Pre-Depends},", "--"}, level...)...)
		level = nil
		for item := range strings.SplitSeq(out, ",") {
			if words := strings.Fields(strings.ReplaceAll(item, ":", " ")); len(words) > 0 {
				level = append(level, words[0])
			}
		}
	}
	return slices.Contains(level, other)
}
