// Package platform names machines as Zero Install does, OS-CPU, and recognises compiled files.
package platform

import (
	"cmp"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/lazy"
)

var (
	systems = map[string]string{
		"linux": "Linux", "darwin": "Darwin", "macosx": "MacOSX", "windows": "Windows",
		"freebsd": "FreeBSD", "openbsd": "OpenBSD", "netbsd": "NetBSD", "dragonfly": "DragonFly", "solaris": "Solaris",
		"macos": "MacOSX", "osx": "MacOSX", "win": "Windows", "win32": "Windows", "win64": "Windows",
	}
	// cpus translates the names of Go and Debian.
	cpus = map[string]string{
		"amd64": "x86_64", "386": "i686", "arm64": "aarch64", "arm": "armv7l", "armhf": "armv7l",
		"armv6": "armv6l", "armv7": "armv7l", "x64": "x86_64",
	}
	form = lazy.Regexp(`^(?:(\w+|\*)[-/])?(\w+|\*)$`)
)

// Host is this machine.
func Host() string {
	cpu := cmp.Or(cpus[runtime.GOARCH], runtime.GOARCH)
	// One program runs on every 32-bit ARM, so only the kernel can tell an ARMv6, such as the first Raspberry Pi.
	if runtime.GOARCH == "arm" && strings.HasPrefix(kernelMachine(), "armv6") {
		cpu = "armv6l"
	}
	return cmp.Or(systems[runtime.GOOS], runtime.GOOS) + "-" + cpu
}

// Parse reads an --arch flag. Without an OS, it is this machine's. No flag gives "".
func Parse(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	m := form().FindStringSubmatch(text)
	if m == nil || m[2] == "src" || strings.Trim(text, "*-/") == "" {
		return "", hint.Errorf("%q is not an architecture", text).
			Hint("Write OS-CPU, as in Linux-x86_64 or Linux-aarch64.")
	}
	host, _, _ := strings.Cut(Host(), "-")
	return cmp.Or(systems[strings.ToLower(m[1])], m[1], host) + "-" + cmp.Or(cpus[m[2]], m[2]), nil
}

// runs gives the older CPUs whose programs each can run, the nearest first.
var runs = map[string][]string{
	"x86_64": {"i686", "i586", "i486", "i386"}, "i686": {"i586", "i486", "i386"},
	"aarch64": {"armv7l", "armv6l"}, "armv7l": {"armv6l"},
}

var loaders = map[string]string{"x86_64": "/lib/ld-linux.so.2", "aarch64": "/lib/ld-linux-armhf.so.3"}

// Rank says how well an implementation's arch suits this machine: 0 is best, and -1 not at all.
func Rank(arch string) int { return RankOn(Host(), arch) }

// RankOn is Rank for any machine. Another than this one is not taken to run programs of fewer bits.
func RankOn(machine, arch string) int {
	hostOS, hostCPU, _ := strings.Cut(machine, "-")
	system, cpu, _ := strings.Cut(cmp.Or(arch, "*-*"), "-")
	oses, cpus := []string{hostOS, "POSIX", "*"}, []string{hostCPU}
	switch hostOS {
	case "Windows":
		oses = []string{hostOS, "*"}
	case "Darwin", "MacOSX":
		oses = []string{"MacOSX", "Darwin", "POSIX", "*"}
	}
	// A 64-bit Linux runs 32-bit programs only if it has their loader.
	if _, absent := os.Stat(loaders[hostCPU]); loaders[hostCPU] == "" ||
		machine == Host() && (hostOS != "Linux" || absent == nil) {
		cpus = append(cpus, runs[hostCPU]...)
	}
	byOS, byCPU := slices.Index(oses, system), slices.Index(append(cpus, "*"), cpu)
	if byOS < 0 || byCPU < 0 {
		return -1
	}
	return byOS*10 + byCPU
}

// UnamePatterns are shell patterns for "SYSTEM-CPU", as uname spells them on the machines that an arch suits.
// They leave out Windows, and a 64-bit machine for a 32-bit program, which may lack its loader.
func UnamePatterns(arch string) (patterns []string) {
	m := form().FindStringSubmatch(cmp.Or(arch, "*-*"))
	if m == nil || m[1] == "" || IsWindows(arch) {
		return nil
	}
	system := cmp.Or(map[string]string{"POSIX": "*", "MacOSX": "Darwin"}[m[1]], m[1])
	patterns = []string{system + "-" + m[2]}
	for _, newer := range slices.Sorted(maps.Keys(runs)) {
		if loaders[newer] == "" && slices.Contains(runs[newer], m[2]) {
			patterns = append(patterns, system+"-"+newer)
		}
	}
	return patterns
}

// CanMix reports whether code for two arches can be in one program. Only 32 bits and 64 cannot.
func CanMix(a, b string) bool {
	isAny := func(arch string) bool {
		return arch == "" || strings.HasSuffix(arch, "-*") || strings.HasSuffix(arch, "-src")
	}
	return isAny(a) || isAny(b) || strings.Contains(a, "64") == strings.Contains(b, "64")
}
