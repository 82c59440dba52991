package platform

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"git-sweets/recipe"
	"git-sweets/recipe/glob"
)

// Go's own tests bring programs that real compilers made for many machines.
func TestIdentifyRealFiles(t *testing.T) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Skip("there is no go command")
	}
	for _, c := range []struct{ file, fits, misfits string }{
		{"elf/gcc-amd64-linux-exec", "Linux-x86_64", "Linux-aarch64 Linux-i686 FreeBSD-x86_64 Windows-x86_64 " +
			"SunOS-x86_64 Unknown-x86_64 Darwin-x86_64 *-x86_64 POSIX-x86_64 Linux-* *-*"},
		{"elf/gcc-386-freebsd-exec", "FreeBSD-i386 FreeBSD-i686", "Linux-i686 FreeBSD-x86_64"},
		{"elf/gcc-riscv64-linux-exec", "Linux-riscv64", "Linux-riscv32 NetBSD-riscv64"},
		{"elf/go-relocation-test-gcc492-arm.obj", "Linux-armv7l OpenBSD-armv6l", "Linux-aarch64 Linux-arm64"},
		{"elf/go-relocation-test-gcc482-aarch64.obj", "Linux-aarch64", "Linux-armv7l MacOSX-aarch64"},
		{"elf/go-relocation-test-gcc482-ppc64le.obj", "Linux-ppc64le", "Linux-ppc64"},
		{"elf/go-relocation-test-gcc5-ppc.obj", "Linux-ppc", "Linux-x86_64"},
		{"elf/go-relocation-test-gcc531-s390x.obj", "Linux-s390x", "Linux-x86_64"},
		{"elf/go-relocation-test-gcc492-mipsle.obj", "Linux-mipsel", "Linux-mips"},
		{"macho/gcc-amd64-darwin-exec.base64", "Darwin-x86_64 MacOSX-x86_64", "Darwin-aarch64 Linux-x86_64"},
		{"macho/fat-gcc-386-amd64-darwin-exec.base64", "Darwin-x86_64 Darwin-i686", "Darwin-aarch64 Darwin-*"},
		{"pe/gcc-amd64-mingw-exec", "Windows-x86_64 Cygwin-x86_64", "Windows-i686 Windows-aarch64 Linux-x86_64"},
		{"pe/gcc-386-mingw-exec", "Windows-i486", "Windows-x86_64"},
	} {
		dir, name, _ := strings.Cut(c.file, "/")
		data, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(root)), "src/debug", dir, "testdata", name))
		if err != nil {
			t.Skip("this Go has no test data")
		}
		if strings.HasSuffix(name, ".base64") {
			data, _ = base64.StdEncoding.DecodeString(string(data))
		}
		library := fmt.Sprintf("!<arch>\n%-48s%-10d`\nodd\n%-48s%-10d`\n%s", "/", 3, "a.o/", len(data), data)
		for _, content := range []string{string(data), library} {
			f, compiled, err := Read(name, strings.NewReader(content))
			if err != nil || !compiled || f.Device {
				t.Fatalf("%s: %+v, %v", name, f, err)
			}
			for arches, want := range map[string]bool{c.fits: true, c.misfits: false} {
				for arch := range strings.FieldsSeq(arches) {
					if f.Fits(arch) != want {
						t.Errorf("%s is %s; on %s, want %t", name, f.Code, arch, want)
					}
				}
			}
		}
	}
}

func TestWhatIsNotMachineCode(t *testing.T) {
	assembly := make([]byte, 400)
	fields := map[int]string{0: "MZ", 0x3c: "\x40", 0x40: "PE\x00\x00\x4c\x01", 0x58: "\x0b\x01", 0x128: "x"}
	for at, text := range fields {
		copy(assembly[at:], text)
	}
	for _, content := range []string{
		"", "#!/bin/sh", "MZ is a code", "\x7fELF", "\xca\xfe\xba\xbe\x00\x00\x00\x34 a Java class", string(assembly),
		fmt.Sprintf("!<arch>\n%-48s%-10d`\n2.0\n", "debian-binary", 4),
	} {
		if f, compiled, _ := Read("file", strings.NewReader(content)); compiled {
			t.Errorf("%.20q is taken for %s", content, f.Code)
		}
	}
}

func TestMismatches(t *testing.T) {
	// A file is PATH:CPU, then "+" if the build made it. The one named "run" is a command's.
	for _, c := range []struct{ arch, files, want string }{
		{"Linux-x86_64", "run:x86_64+ lib/a.so:arm+", "lib/a.so"},
		{"Linux-x86_64", "run:arm a.so:x86_64 lib/run:x86_64", "run"},
		{"Linux-x86_64", "run:avr+", "run"},
		{"Linux-aarch64", "libexec/fw-ctl:x86_64+ firmware/a:arm", "libexec/fw-ctl"},
		{"Linux-x86_64", "run:x86_64+ blink.elf:avr+ firmware/boot.elf:arm+ listed/a:arm+", ""},
		{"Linux-x86_64", "run:x86_64+ share/boot.elf:arm", "share/boot.elf?"},
		{"Linux-x86_64", "a/libx.so:x86_64 b/x.so.1:arm linux32/y.so:i686", ""},
		{"Linux-aarch64", "lib/x86_64-linux-gnu/a.so:x86_64", "lib/x86_64-linux-gnu/a.so"},
		{"Linux-aarch64", "arm/a.so:aarch64 amd64/a.so:x86_64+", "amd64/a.so"},
		{"", "a.so:x86_64 b.so:arm", ""},
		{"", "run:x86_64 a.so:x86_64+", "run a.so"},
	} {
		pattern, _ := glob.Compile("listed/**")
		var source []Compiled
		contents := Contents{Arch: c.arch, Programs: []string{"run"}, Foreign: []recipe.Glob{{Pattern: pattern}}}
		contents.Source = func() ([]Compiled, error) { return source, nil }
		for text := range strings.FieldsSeq(c.files) {
			name, cpu, _ := strings.Cut(strings.TrimSuffix(text, "+"), ":")
			f := Compiled{Code{"ELF", "", []string{cpu}, cpu == "avr"}, name, sha256.Sum256([]byte(text))}
			if contents.Files = append(contents.Files, f); !strings.HasSuffix(text, "+") {
				source = append(source, f)
			}
		}
		var got []string
		mismatches, _ := contents.Mismatches()
		for _, m := range mismatches {
			got = append(got, m.Path+map[bool]string{true: "?"}[m.Doubtful])
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, start := range []string{"\x7fELF\x02\x01", "MZ", "\xca\xfe\xba\xbe\x00\x00\x00\x02", "!<arch>\n#1/4"} {
		f.Add([]byte(start + strings.Repeat("\x01", 100)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, compiled, err := Read("file", bytes.NewReader(data)); err != nil || compiled && got.Fits("") {
			t.Fatalf("%+v, %v", got, err)
		}
	})
}
