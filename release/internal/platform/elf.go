package platform

import (
	"bytes"
	"cmp"
	"debug/elf"
	"encoding/binary"
	"strings"
)

// elfCPUs names each CPU that runs an operating system. Where they differ, the
// names are for 32 bits and for 64 bits little-endian, and then the same big-endian.
var elfCPUs = map[elf.Machine][]string{
	elf.EM_X86_64: {"x32", "x86_64"}, elf.EM_386: {"i686"}, elf.EM_AARCH64: {"aarch64"}, elf.EM_ARM: {"arm"},
	elf.EM_RISCV: {"riscv32", "riscv64"}, elf.EM_PPC: {"ppc"}, elf.EM_PPC64: {"", "ppc64le", "", "ppc64"},
	elf.EM_MIPS: {"mipsel", "mips64el", "mips", "mips64"}, elf.EM_S390: {"s390", "s390x"},
	elf.EM_LOONGARCH: {"loongarch64"}, elf.EM_68K: {"m68k"}, elf.EM_SPARC: {"sparc"}, elf.EM_SPARC32PLUS: {"sparc"},
	elf.EM_SPARCV9: {"sparc64"}, elf.EM_IA_64: {"ia64"}, elf.EM_ALPHA: {"alpha"}, elf.EM_PARISC: {"parisc"},
	elf.EM_SH: {"sh"},
}

var elfSystems = map[elf.OSABI]string{
	elf.ELFOSABI_LINUX: "Linux", elf.ELFOSABI_FREEBSD: "FreeBSD", elf.ELFOSABI_NETBSD: "NetBSD",
	elf.ELFOSABI_OPENBSD: "OpenBSD", elf.ELFOSABI_SOLARIS: "Solaris",
}

func identifyELF(h header) Code {
	variant := 0
	if elf.Class(h.data[elf.EI_CLASS]) != elf.ELFCLASS32 {
		variant++
	}
	if elf.Data(h.data[elf.EI_DATA]) == elf.ELFDATA2MSB {
		h.order, variant = binary.BigEndian, variant+2
	}
	machine, abi := elf.Machine(h.number(18, 2)), elf.OSABI(h.data[elf.EI_OSABI])
	cpu := strings.ToLower(strings.TrimPrefix(machine.String(), "EM_"))
	names, hosted := elfCPUs[machine]
	if hosted {
		cpu = cmp.Or(names[variant%len(names)], cpu)
	}
	return Code{
		Format: "ELF", OS: cmp.Or(elfSystems[abi], systemOfSegments(h, variant%2 == 1)), CPUs: []string{cpu},
		Device: !hosted || abi == elf.ELFOSABI_STANDALONE || elf.Type(h.number(16, 2)) == elf.ET_CORE,
	}
}

// segmentMarks are found in the path of a system's loader, or in the note that it demands of a program.
var segmentMarks = []struct{ mark, system string }{
	{"FreeBSD\x00", "FreeBSD"}, {"NetBSD\x00", "NetBSD"}, {"OpenBSD\x00", "OpenBSD"}, {"Android\x00", "Android"},
	{"/system/bin/linker", "Android"}, {"/ld-linux", "Linux"}, {"/ld-musl", "Linux"},
	{"DragonFly\x00", "DragonFly"}, {"/ld-elf.so.2", "DragonFly"}, {"/lib/amd64/ld.so.1", "Solaris"},
}

// systemOfSegments finds the system of a file whose header names none. It returns "" if that cannot be told.
func systemOfSegments(h header, wide bool) string {
	// These are the places of e_phoff and e_phentsize, and in a segment's header of p_offset and p_filesz.
	word, tableAt, entrySizeAt, offsetAt, sizeAt := uint64(4), uint64(28), uint64(42), uint64(4), uint64(16)
	if wide {
		word, tableAt, entrySizeAt, offsetAt, sizeAt = 8, 32, 54, 8, 32
	}
	count := h.number(entrySizeAt+2, 2)
	program, whole := elf.Type(h.number(16, 2)) == elf.ET_EXEC, count > 0
	for i := range min(count, 100) {
		entry := h.number(tableAt, word) + i*h.number(entrySizeAt, 2)
		kind := elf.ProgType(h.number(entry, 4))
		if kind != elf.PT_INTERP && kind != elf.PT_NOTE {
			continue
		}
		content := h.bytes(h.number(entry+offsetAt, word), h.number(entry+sizeAt, word))
		for _, s := range segmentMarks {
			if bytes.Contains(content, []byte(s.mark)) {
				return s.system
			}
		}
		whole = whole && content != nil
	}
	// The BSDs run no program that lacks their mark.
	if program && whole {
		return "Linux"
	}
	return ""
}
