package platform

import (
	"bufio"
	"bytes"
	"cmp"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"git-sweets/release/internal/lazy"
)

// Code says what a compiled file runs on.
type Code struct {
	// Format is ELF, Mach-O or PE, or "" for a static library of another kind.
	Format string
	// OS is "" if the file does not say, as an ELF library seldom does.
	OS string
	// CPUs has several for a universal Mach-O file.
	CPUs []string
	// Device is set for what no operating system runs, such as a microcontroller's firmware.
	Device bool
}

func (c Code) String() string {
	return fmt.Sprintf("%s code for %s", cmp.Or(c.OS, c.Format, "compiled"), strings.Join(c.CPUs, " and "))
}

// headerSize is how much of a file's start is looked at.
const headerSize = 16 << 10

// Identify reads the start of a file, and reports whether it is machine code.
// Java's and .NET's portable code is not. After a read error, which a later read repeats, it goes by what it has.
func Identify(r *bufio.Reader) (Code, bool) {
	if magic, _ := r.Peek(len(archiveMagic)); string(magic) == archiveMagic {
		return identifyLibrary(r)
	}
	return identifyObject(r)
}

// NewReader makes a reader for Identify.
func NewReader(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(r, headerSize) }

func identifyObject(r *bufio.Reader) (Code, bool) {
	data, _ := r.Peek(headerSize)
	switch h := (header{data, binary.LittleEndian}); {
	case len(data) >= 20 && bytes.HasPrefix(data, []byte(elf.ELFMAG)):
		return identifyELF(h), true
	case bytes.HasPrefix(data, []byte("MZ")):
		return identifyPE(h)
	default:
		return identifyMachO(h)
	}
}

const archiveMagic = "!<arch>\n"

// identifyLibrary goes by the first object of a static library. One without a symbol table may be a Debian package.
func identifyLibrary(r *bufio.Reader) (Code, bool) {
	const entrySize, maxTables = 60, 4
	_, _ = r.Discard(len(archiveMagic))
	indexed := false
	for range maxTables {
		entry, err := r.Peek(entrySize)
		if err != nil {
			break
		}
		name := strings.TrimSpace(string(entry[:16]))
		size, _ := strconv.Atoi(strings.TrimSpace(string(entry[48:58])))
		// BSD puts a long name before the content.
		nameSize := 0
		if digits, long := strings.CutPrefix(name, "#1/"); long {
			nameSize, _ = strconv.Atoi(digits)
		}
		_, _ = r.Discard(entrySize + nameSize)
		if code, compiled := identifyObject(r); compiled {
			return code, true
		}
		indexed = indexed || name == "/"
		_, _ = r.Discard(max(0, size+size%2-nameSize))
	}
	return Code{}, indexed
}

// header reads numbers from the start of a file. Past its end they are zero.
type header struct {
	data  []byte
	order binary.ByteOrder
}

func (h header) bytes(at, size uint64) []byte {
	if at > uint64(len(h.data)) || size > uint64(len(h.data))-at {
		return nil
	}
	return h.data[at : at+size]
}

func (h header) number(at, size uint64) uint64 {
	switch b := h.bytes(at, size); len(b) {
	case 2:
		return uint64(h.order.Uint16(b))
	case 4:
		return uint64(h.order.Uint32(b))
	case 8:
		return h.order.Uint64(b)
	}
	return 0
}

// The debug/macho and debug/pe packages are not used, because they need the whole file, and archives are streamed.

var machOCPUs = map[uint64]string{
	7: "i686", 0x1000007: "x86_64", 12: "arm", 0x100000c: "aarch64", 18: "ppc", 0x1000012: "ppc64",
}

func identifyMachO(h header) (Code, bool) {
	code := Code{Format: "Mach-O", OS: "Darwin"}
	cpu := func(at uint64) string { return cmp.Or(machOCPUs[h.number(at, 4)], "an unknown CPU") }
	const thin32, thin64, universal32, universal64 = 0xfeedface, 0xfeedfacf, 0xcafebabe, 0xcafebabf
	if h.number(0, 4)|1 != thin64 {
		h.order = binary.BigEndian
	}
	switch magic, count := h.number(0, 4), h.number(4, 4); {
	case magic == thin32, magic == thin64:
		code.CPUs = []string{cpu(4)}
	// A Java class has the same magic, and then a version of 45 or more.
	case (magic == universal32 || magic == universal64) && count < 45:
		for i := range count {
			code.CPUs = append(code.CPUs, cpu(8+i*(20+12*(magic&1))))
		}
	}
	return code, len(code.CPUs) > 0
}

var peCPUs = map[uint64]string{0x14c: "i686", 0x8664: "x86_64", 0xaa64: "aarch64", 0x1c0: "arm", 0x1c4: "arm"}

func identifyPE(h header) (Code, bool) {
	start := h.number(0x3c, 4)
	if string(h.bytes(start, 4)) != "PE\x00\x00" {
		return Code{}, false
	}
	cpu, optional := cmp.Or(peCPUs[h.number(start+4, 2)], "an unknown CPU"), start+24
	// A .NET assembly for any machine says i386, and has the 15th data directory.
	const pe32, directories, runtimeDirectory = 0x10b, 96, 14
	if cpu == "i686" && h.number(optional, 2) == pe32 && h.number(optional+directories+8*runtimeDirectory, 4) != 0 {
		return Code{}, false
	}
	const firstEFI, lastEFI = 10, 13
	subsystem := h.number(optional+68, 2)
	return Code{"PE", "Windows", []string{cpu}, firstEFI <= subsystem && subsystem <= lastEFI}, true
}

// cpuNames matches the names that an architecture may give a CPU, where that is not just its own.
var cpuNames = map[string]func() *regexp.Regexp{
	"i686": lazy.Regexp(`^(i[3-6]86|x86)$`), "arm": lazy.Regexp(`^arm(v\d.*|el|hf)?$`),
	"ppc": lazy.Regexp(`^(ppc|powerpc)$`), "ppc64le": lazy.Regexp(`^ppc64(le|el)$`),
	"loongarch64": lazy.Regexp(`^loong(arch)?64$`), "mipsel": lazy.Regexp(`^mips(el|le)$`),
	"mips64el": lazy.Regexp(`^mips64(el|le)$`), "sparc64": lazy.Regexp(`^(sparc64|sun4[uv])$`),
	"parisc": lazy.Regexp(`^(parisc|hppa)`), "sh": lazy.Regexp(`^sh\d?$`),
}

// Fits reports whether every machine that an implementation's arch admits can run the code.
func (c Code) Fits(arch string) bool {
	system, cpu, _ := strings.Cut(cmp.Or(arch, "*-*"), "-")
	if c.Format == "" {
		return cpu != "*"
	}
	return c.fitsOS(system) && slices.ContainsFunc(c.CPUs, func(own string) bool {
		return own == cpu || cpuNames[own] != nil && cpuNames[own]().MatchString(cpu)
	})
}

func (c Code) fitsOS(system string) bool {
	switch system {
	case "*", "POSIX":
		return false
	case "Darwin", "MacOSX":
		return c.Format == "Mach-O"
	case "Windows", "Cygwin":
		return c.Format == "PE"
	case "SunOS":
		system = "Solaris"
	}
	return c.Format == "ELF" && cmp.Or(c.OS, system) == system
}
