package platform

import (
	"maps"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe/spelling"
	"git-sweets/release/internal/lazy"
)

// rare matches real names that are near a common one, and so must not be taken for a misspelling of it.
var rare = lazy.Regexp(`^(armv\d[a-z]+|arm(e[bl]|64e)|aarch64_be|(mips|hppa|loongarch|ppc|riscv|s390)[a-z\d]*|` +
	`k[Ff]ree(BSD|bsd))$`)

// checkSpelling refuses a machine that is nearly a common one, since no client would ever select it.
// Any other name passes: there are more machines than are listed here.
func checkSpelling(arch string) error {
	system, cpu, _ := strings.Cut(arch, "-")
	if systems[strings.ToLower(cpu)] != "" {
		return hint.Errorf("%s is a system, and names no CPU", cpu).Hint("Write OS-CPU, as in %s-x86_64.", cpu)
	}
	meant := nearest(system, slices.Sorted(maps.Values(systems))) + "-" +
		nearest(cpu, slices.Concat(slices.Sorted(maps.Keys(goCPUs)), slices.Sorted(maps.Keys(cpus))))
	if meant == arch {
		return nil
	}
	meant, _ = Parse(meant) // Each part is well formed.
	return hint.Errorf("no machine is called %s; did you mean %q?", arch, meant).
		Hint("A client takes only what is for the system and the CPU that uname names.")
}

// nearest is the word itself if it is known, or is like none. Of short names, many real ones differ by a letter.
func nearest(word string, known []string) string {
	best := spelling.Nearest(word, known)
	if best == "" || rare().MatchString(word) || len(best) <= len("i386") && !strings.EqualFold(best, word) {
		return word
	}
	return best
}
