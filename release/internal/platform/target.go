package platform

import (
	"cmp"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
)

// Choose returns the machines to build for: those that are given, which must
// be among a recipe's targets if it has any, or else all of those. With neither, it returns none.
func Choose(targets, given []string) ([]string, error) {
	targets, err := parseAll(targets)
	if err != nil {
		return nil, err
	}
	if given, err = parseAll(given); err != nil || len(given) == 0 {
		return targets, err
	}
	for _, arch := range given {
		if len(targets) > 0 && !slices.Contains(targets, arch) {
			return nil, hint.Errorf("%s is not among the recipe's targets", arch).
				Hint("Choose among %s, or add it to targets in [Build].", strings.Join(targets, ", "))
		}
	}
	return given, nil
}

// parseAll returns each once, in order.
func parseAll(texts []string) (all []string, err error) {
	for _, text := range texts {
		arch, err := Parse(text)
		if err == nil && arch != "" {
			err = checkSpelling(arch)
		}
		if err != nil {
			return nil, err
		} else if arch != "" && !slices.Contains(all, arch) {
			all = append(all, arch)
		}
	}
	return all, nil
}

// IsWindows reports whether a machine runs Windows itself, and so has no /bin/sh.
func IsWindows(arch string) bool { return strings.HasPrefix(arch, "Windows-") }

// Target has a machine's names in the usual toolchains. Those that a toolchain lacks are "".
type Target struct {
	OS, CPU                       string
	GOOS, GOARCH, GOARM           string
	Triple, RustTriple, ZigTriple string
	// Exe ends the name of a program.
	Exe string
}

var goCPUs = map[string]string{
	"x86_64": "amd64", "i386": "386", "i486": "386", "i586": "386", "i686": "386", "aarch64": "arm64",
	"armv5tel": "arm", "armv6l": "arm", "armv7l": "arm", "loongarch64": "loong64", "mipsel": "mipsle",
	"mips64el": "mips64le", "mips": "mips", "mips64": "mips64", "ppc64": "ppc64", "ppc64le": "ppc64le",
	"riscv64": "riscv64", "s390x": "s390x", "loong64": "loong64", "mipsle": "mipsle", "mips64le": "mips64le",
}

// TargetOf takes a machine as Parse spells it.
func TargetOf(arch string) Target {
	system, cpu, _ := strings.Cut(arch, "-")
	t := Target{OS: system, CPU: cpu, GOOS: strings.ToLower(system), GOARCH: goCPUs[cpu]}
	gnu := cmp.Or(map[string]string{"ppc64le": "powerpc64le", "ppc64": "powerpc64", "ppc": "powerpc"}[cpu], cpu)
	rust, zig, abi := gnu, gnu, "gnu"
	switch t.GOARCH {
	case "arm":
		t.GOARM, gnu, rust, zig, abi = cpu[len("armv"):][:1], "arm", "arm", "arm", "gnueabihf"
		switch t.GOARM {
		case "7":
			rust = "armv7"
		case "5":
			rust, abi = "armv5te", "gnueabi"
		}
	case "386":
		zig = "x86"
	case "riscv64":
		rust = "riscv64gc"
	}
	switch system {
	case "Linux":
		t.Triple, t.RustTriple, t.ZigTriple = gnu+"-linux-"+abi, rust+"-unknown-linux-"+abi, zig+"-linux-"+abi
	case "Windows":
		t.Triple, t.RustTriple, t.ZigTriple = gnu+"-w64-mingw32", rust+"-pc-windows-gnu", zig+"-windows-gnu"
		if t.Exe = ".exe"; cpu == "aarch64" {
			t.RustTriple += "llvm"
		}
	case "Darwin", "MacOSX":
		t.GOOS, t.Triple, t.RustTriple, t.ZigTriple = "darwin", gnu+"-apple-darwin", rust+"-apple-darwin", zig+"-macos"
	case "FreeBSD", "NetBSD", "OpenBSD", "DragonFly", "Solaris":
		t.Triple, t.RustTriple, t.ZigTriple = gnu+"-unknown-"+t.GOOS, rust+"-unknown-"+t.GOOS, zig+"-"+t.GOOS
	default:
		t.GOOS = ""
	}
	if cpu == "*" {
		t.Triple, t.RustTriple, t.ZigTriple = "", "", ""
	}
	return t
}
