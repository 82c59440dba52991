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
