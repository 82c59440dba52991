package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

// crossSite returns a sandbox with a key, and a function that releases one of its directories on a served site.
func crossSite(t *testing.T) (s sandbox, url string, release func(project string)) {
	t.Helper()
	s = newSandbox(t)
	s.run("git", "init", "-q", "--bare", "site.git")
	s.run("git", "sweets", "key", "generate")
	url, stop, err := startServer(s.command("git-sweets", "serve", "--listen", "127.0.0.1:0", "site.git"))
	s.check(err)
	t.Cleanup(func() { s.check(stop()) })
	return s, url, func(name string) {
		project := s.in(name)
		project.commit()
		project.run("git", "checkout", "-q", "-b", name)
		project.run("git", "remote", "add", "origin", s.path("site.git"))
		project.run("git", "config", "sweets.tag", name+"-%(version)s")
		project.run("git", "sweets", "release", "--url", url)
	}
}

// TestHeavyCrossC compiles a program against a library for two machines, and runs what an aarch64 is given.
func TestHeavyCrossC(t *testing.T) {
	needHeavy(t, "qemu-aarch64", "aarch64-linux-gnu-gcc", "x86_64-linux-gnu-gcc", "0install")
	t.Parallel()
	s, url, release := crossSite(t)
	const build = "version = 1\nstability = stable\n[Build]\ntargets = Linux-x86_64; Linux-aarch64\n"
	s.write("number/number.c", "int number(void) { return 42; }\n")
	s.write("number/sweets.recipe", "[Library]\ncontext = number\nbinding = LD_LIBRARY_PATH\n"+build+
		"make = %(TRIPLE)s-gcc %(CFLAGS)s -shared -fPIC -o libnumber.so number.c\n")
	s.write("ask/ask.c", "#include <stdio.h>\nint number(void);\nint main(void) { printf(\"%d\\n\", number()); }\n")
	s.write("ask/sweets.recipe", "[Application]\ncontext = ask\nexec = ask\nrequires = number\n"+build+
		"requires = number\nmake = %(TRIPLE)s-gcc %(CFLAGS)s -o ask ask.c -L$NUMBER -lnumber\n"+
		"[Dependency:number]\nbinding = replace NUMBER\n")
	release("number")
	release("ask")

	said := s.run("zeroinstall", "run", "-c", "--cpu", "aarch64",
		"--wrapper", "qemu-aarch64 -L /usr/aarch64-linux-gnu", url+"ask.xml")
	if said != "42" {
		t.Errorf("the program says %q", said)
	}
	if said := s.in("ask").run("git", "sweets", "verify", "--rebuild"); strings.Count(said, "the same bytes") != 3 {
		t.Errorf("not all three archives rebuild:\n%s", said)
	}
}

// TestHeavyOwnARMBuilds has git-sweets itself, on three emulated CPUs, install a Go program that was built for each.
func TestHeavyOwnARMBuilds(t *testing.T) {
	needHeavy(t, "qemu-aarch64", "qemu-arm", "go")
	t.Parallel()
	s, url, release := crossSite(t)
	// Go's caches are the user's, or its library would be compiled afresh for each machine.
	here := sandbox{t, ".", append(os.Environ(), "CGO_ENABLED=0")}
	s.write("hello/go.mod", "module hello\n")
	s.write("hello/main.go", "package main\n\nvar cpu string\n\nfunc main() { print(cpu) }\n")
	s.write("hello/sweets.recipe", fmt.Sprintf("[Application]\ncontext = hello\nversion = 1\nstability = stable\n"+
		"exec = hello\n[Build]\ntargets = Linux-aarch64; Linux-armv6l; Linux-armv7l\n"+
		"make = GOCACHE='%s' CGO_ENABLED=0 go build -trimpath -ldflags=-X=main.cpu=%%(CPU)s -o hello%%(EXE)s\n",
		here.run("go", "env", "GOCACHE")))
	release("hello")

	for _, arch := range []string{"arm", "arm64"} {
		here.with("GOOS=linux", "GOARCH="+arch, "GOARM=6").run("go", "build", "-o", s.path("git-sweets-"+arch), ".")
	}
	for _, m := range []struct{ cpu, qemu, model, arch string }{
		{"aarch64", "qemu-aarch64", "cortex-a53", "arm64"},
		{"armv6l", "qemu-arm", "arm1176", "arm"},
		{"armv7l", "qemu-arm", "cortex-a7", "arm"},
	} {
		s.with("HOME="+s.path(m.cpu)).
			run(m.qemu, "-cpu", m.model, s.path("git-sweets-"+m.arch), "install", url+"hello.xml")
		found := s.run("find", m.cpu, "-type", "f", "-name", "hello", "-size", "+100k")
		if _, said, status := s.try(m.qemu, "-cpu", m.model, found); said != m.cpu || status != 0 {
			t.Errorf("on %s, the installed program says %q and ends with %d", m.cpu, said, status)
		}
	}
}
