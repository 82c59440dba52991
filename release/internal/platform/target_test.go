package platform

import (
	"strings"
	"testing"
)

func TestTargets(t *testing.T) {
	for text, want := range map[string]string{
		"linux/arm64":    "linux arm64  aarch64-linux-gnu aarch64-unknown-linux-gnu aarch64-linux-gnu ",
		"Linux-armv6":    "linux arm 6 arm-linux-gnueabihf arm-unknown-linux-gnueabihf arm-linux-gnueabihf ",
		"Linux-armv7l":   "linux arm 7 arm-linux-gnueabihf armv7-unknown-linux-gnueabihf arm-linux-gnueabihf ",
		"Windows-i686":   "windows 386  i686-w64-mingw32 i686-pc-windows-gnu x86-windows-gnu .exe",
		"macos-arm64":    "darwin arm64  aarch64-apple-darwin aarch64-apple-darwin aarch64-macos ",
		"FreeBSD-x86_64": "freebsd amd64  x86_64-unknown-freebsd x86_64-unknown-freebsd x86_64-freebsd ",
		"*-aarch64":      " arm64     ",
	} {
		arch, err := Parse(text)
		n := TargetOf(arch)
		got := strings.Join([]string{n.GOOS, n.GOARCH, n.GOARM, n.Triple, n.RustTriple, n.ZigTriple, n.Exe}, " ")
		if err != nil || got != want {
			t.Errorf("%s gives %q, want %q; error %v", text, got, want, err)
		}
	}
}

func TestMisspeltTargets(t *testing.T) {
	for text, meant := range map[string]string{
		"Linux-arch64": "Linux-aarch64", "Linx-x86_64": "Linux-x86_64", "Windws-AMD64": "Windows-x86_64",
		"linux/armv61": "Linux-armv6l", "Linux-X86_64": "Linux-x86_64",
		"Linux-m68k": "", "Linux-s390": "", "Linux-armv8l": "", "Linux-sparc64": "", "linux/mips64le": "",
		"Linux-armv71": "Linux-armv7l", "Linux-I686": "Linux-i686", "solaris/amd64": "", "kfreebsd-amd64": "",
		"Linux-armeb": "", "Linux-armv5teb": "", "Linux-mips64r6el": "", "Linux-hppa64": "", "Darwin-arm64e": "",
		"Haiku-x86": "", "*-i386": "", "POSIX-*": "", "Linux-ppc": "", "MacOSX-arm64": "",
	} {
		_, err := Choose([]string{text}, nil)
		if meant == "" && err != nil || meant != "" && (err == nil || !strings.HasSuffix(err.Error(), meant+`"?`)) {
			t.Errorf("%s: want %q, got the error %v", text, meant, err)
		}
	}
	if _, err := Choose(nil, []string{"windows"}); err == nil || !strings.Contains(err.Error(), "names no CPU") {
		t.Errorf("a system alone gives the error %v", err)
	}
}
