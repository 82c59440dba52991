package platform

import (
	"maps"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/spelling"
)

// These are real, so none is taken for a misspelling of another. The lists need not be whole.
var (
	otherSystems = strings.Fields("POSIX Cygwin DragonFly Solaris SunOS")
	otherCPUs    = strings.Fields("aarch64_be armel armv4l armv4tl armv5l armv5tejl armv7b armv8l ppc64el riscv32 s390")
)

// checkSpelling refuses a machine that is nearly a known one, since no client would ever select it.
// Any other name passes: there are more machines than are listed here.
func checkSpelling(arch string) error {
	system, cpu, _ := strings.Cut(arch, "-")
	meant := nearest(system, slices.Concat(slices.Sorted(maps.Values(systems)), otherSystems)) + "-" +
		nearest(cpu, slices.Concat(otherCPUs, slices.Sorted(maps.Keys(goCPUs)), slices.Sorted(maps.Keys(cpus))))
	if meant == arch {
		return nil
	}
	meant, _ = Parse(meant) // Each part is well formed.
	return hint.Errorf("no machine is called %s; did you mean %q?", arch, meant).
		Hint("A client takes only what is for the system and the CPU that uname names.")
}

// nearest is the word itself if it is known, is like none, or is so short that many real ones are alike.
func nearest(word string, known []string) string {
	if best := spelling.Nearest(word, known); best != "" && len(best) > len("i386") && !slices.Contains(known, word) {
		return best
	}
	return word
}
