// Package platform names machines as Zero Install does, OS-CPU, and recognises compiled files.
package platform

import (
	"bytes"
	"cmp"
	"debug/elf"
	"encoding/binary"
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
		"freebsd": "FreeBSD", "openbsd": "OpenBSD", "netbsd": "NetBSD",
	}
	// cpus translates the names of Go and Debian.
	cpus = map[string]string{"amd64": "x86_64", "386": "i686", "arm64": "aarch64", "arm": "armv7l", "armhf": "armv7l"}
	form = lazy.Regexp(`^(?:(\w+|\*)-)?(\w+|\*)$`)
)

// Host is this machine.
func Host() string {
	return cmp.Or(systems[runtime.GOOS], runtime.GOOS) + "-" + cmp.Or(cpus[runtime.GOARCH], runtime.GOARCH)
}

// Parse reads an --arch flag. Without an OS, it is this machine's. No flag gives "".
func Parse(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	m := form().FindStringSubmatch(text)
	if m == nil || m[2] == "src" || strings.Trim(text, "*-") == "" {
		return "", hint.Errorf("%q is not an architecture", text).
			Hint("Write OS-CPU, as in Linux-x86_64 or Linux-aarch64.")
	}
	host, _, _ := strings.Cut(Host(), "-")
	return cmp.Or(systems[strings.ToLower(m[1])], m[1], host) + "-" + cmp.Or(cpus[m[2]], m[2]), nil
}

var machines = map[elf.Machine][]string{
	elf.EM_X86_64: {"x86_64"}, elf.EM_386: {"i386", "i486", "i586", "i686"}, elf.EM_AARCH64: {"aarch64"},
	elf.EM_ARM: {"armv5tel", "armv6l", "armv7l"}, elf.EM_RISCV: {"riscv64"},
}

// HeaderSize is how much of a file's start Compiled needs.
const HeaderSize = 20

// Compiled reports whether a file that starts so is machine code, and whether
// it is known to be for another CPU than arch.
func Compiled(header []byte, arch string) (compiled, foreign bool) {
	if len(header) == HeaderSize && bytes.HasPrefix(header, []byte(elf.ELFMAG)) {
		_, cpu, _ := strings.Cut(arch, "-")
		names, known := machines[elf.Machine(binary.LittleEndian.Uint16(header[18:]))]
		return true, known && !slices.Contains(names, cpu)
	}
	startsWith := func(mark string) bool { return bytes.HasPrefix(header, []byte(mark)) }
	// A static library, Mach-O in 64 and 32 bits, and a Windows program.
	marks := []string{"!<arch>\n/", "\xcf\xfa\xed\xfe", "\xce\xfa\xed\xfe", "MZ\x90\x00"}
	return slices.ContainsFunc(marks, startsWith), false
}

// runs gives the older CPUs whose programs each can run, the nearest first.
var runs = map[string][]string{
	"x86_64": {"i686", "i586", "i486", "i386"}, "i686": {"i586", "i486", "i386"},
	"aarch64": {"armv7l", "armv6l"}, "armv7l": {"armv6l"},
}

var loaders = map[string]string{"x86_64": "/lib/ld-linux.so.2", "aarch64": "/lib/ld-linux-armhf.so.3"}

// Rank says how well an implementation's arch suits this machine: 0 is best, and -1 not at all.
func Rank(arch string) int {
	hostOS, hostCPU, _ := strings.Cut(Host(), "-")
	system, cpu, _ := strings.Cut(cmp.Or(arch, "*-*"), "-")
	oses, cpus := []string{hostOS, "POSIX", "*"}, []string{hostCPU}
	switch hostOS {
	case "Windows":
		oses = []string{hostOS, "*"}
	case "Darwin":
		oses = append([]string{"MacOSX"}, oses...)
	}
	// A 64-bit Linux runs 32-bit programs only if it has their loader.
	if _, absent := os.Stat(loaders[hostCPU]); hostOS != "Linux" || loaders[hostCPU] == "" || absent == nil {
		cpus = append(cpus, runs[hostCPU]...)
	}
	byOS, byCPU := slices.Index(oses, system), slices.Index(append(cpus, "*"), cpu)
	if byOS < 0 || byCPU < 0 {
		return -1
	}
	return byOS*10 + byCPU
}
