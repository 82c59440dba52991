package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// recipesOnPage returns the INI blocks under a heading of docs/programs.md.
func recipesOnPage(t *testing.T, heading string) []string {
	t.Helper()
	_, text, _ := strings.Cut(page(t, "programs.md"), "\n## "+heading+"\n")
	text, _, _ = strings.Cut(text, "\n## ")
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```ini\n(.*?)```").FindAllStringSubmatch(text, -1) {
		blocks = append(blocks, match[1])
	}
	if blocks == nil {
		t.Fatalf("docs/programs.md has no recipe under %q", heading)
	}
	return blocks
}

// helloProject is the repository of a program named hello. Its remote is served, and there is a key to release with.
type helloProject struct {
	sandbox
	feed string
}

// newHelloProject writes the files of a txtar archive, and commits nothing.
func newHelloProject(t *testing.T, files string) helloProject {
	s, url := hosted(t)
	s = s.with("PATH=" + s.path("home/.local/bin") + ":" + os.Getenv("PATH"))
	p := helloProject{s.in("project"), url + "hello.xml"}
	p.writeAll(files)
	p.run("git", "init", "-q")
	p.run("git", "remote", "add", "origin", s.path("remote.git"))
	return p
}

func (s sandbox) writeAll(files string) {
	for _, file := range txtar.Parse([]byte(files)).Files {
		s.write(file.Name, string(file.Data))
	}
}

// release commits what git does not ignore, releases it with no warning, and builds it again to the same bytes.
func (p helloProject) release(flags ...string) {
	p.t.Helper()
	p.run("git", "add", "-A")
	p.run("git", "commit", "-q", "-m", "Prepare for releases")
	stdout, stderr, status := p.try(append([]string{"git", "sweets", "release"}, flags...)...)
	if status != 0 || strings.Contains(stderr, "warning:") {
		p.t.Fatalf("release ends with %d:\n%s%s", status, stdout, stderr)
	}
	archives := strings.Count(stdout, "\n  archive ")
	said := p.run("git", "sweets", "verify", "--rebuild")
	if archives == 0 || strings.Count(said, "the same bytes") != archives {
		p.t.Errorf("not all %d archives rebuild:\n%s", archives, said)
	}
}

// prints runs a shell command outside the project, and compares its output.
func (p helloProject) prints(want, command string) {
	p.t.Helper()
	if got := p.in("../home").run("sh", "-c", command); got != want {
		p.t.Errorf("%s prints %q, want %q", command, got, want)
	}
}

// greets installs the release, and runs it from PATH.
func (p helloProject) greets(want string) {
	p.t.Helper()
	p.in("../home").run("git", "sweets", "install", p.feed)
	p.prints(want, "hello 'big world'")
}

const goProgram = `
-- go.mod --
module example.org/hello
-- main.go --
package main

import "os"

var version string

func greeting(name string) string { return "Hello, " + name }

func main() {
	if os.Args[1] == "--version" {
		os.Stdout.WriteString(version)
	} else {
		os.Stdout.WriteString(greeting(os.Args[1]))
	}
}
-- main_test.go --
package main

import (
	"os"
	"testing"
)

func TestGreeting(t *testing.T) {
	if err := os.WriteFile(os.Getenv("HOME")+"/tested", []byte(greeting("test")), 0o644); err != nil {
		t.Fatal(err)
	}
}
`

func TestGoRecipe(t *testing.T) {
	t.Parallel()
	need(t, "go")
	p := newHelloProject(t, goProgram)
	// With another cache, other flags or another target, Go's library would be compiled afresh.
	cache, err := exec.Command("go", "env", "GOCACHE").Output()
	p.check(err)
	p.sandbox = p.with("GOCACHE="+strings.TrimSpace(string(cache)), "GOFLAGS=-trimpath", "CGO_ENABLED=0",
		"GOPROXY=off", "GOTOOLCHAIN=local")
	p.write("sweets.recipe", recipesOnPage(t, "Go")[0])
	p.release("--arch", "linux/"+runtime.GOARCH)
	p.greets("Hello, big world")
	p.prints("1.0.0", "hello --version")
	p.prints("Hello, test", "cat tested")
}

const cProgram = `
-- hello.c --
#include <stdio.h>
int main(int argc, char **argv) { printf("Hello, %s\n", argv[argc - 1]); }
`

const cBuildFiles = `
-- configure --
#!/bin/sh
echo "prefix = ${1#--prefix=}" | cat - Makefile.in >Makefile
-- Makefile.in --
hello: hello.c
	$(CC) $(CFLAGS) -g -o $@ hello.c
check: hello
	./hello test >"$$HOME/tested"
install: hello
	install -D hello $(DESTDIR)$(prefix)/bin/hello
`

func TestCRecipe(t *testing.T) {
	t.Parallel()
	need(t, "cc", "make", "0install")
	p := newHelloProject(t, cProgram+cBuildFiles)
	p.run("chmod", "+x", "configure")
	p.write("sweets.recipe", recipesOnPage(t, "C")[0])
	p.release()
	p.greets("Hello, big world")
	p.prints("Hello, test", "cat tested")
	p.prints("Hello, you", "zeroinstall run -c "+p.feed+" you")
}

func TestHeavyCrossRecipe(t *testing.T) {
	needHeavy(t, "qemu-aarch64", "aarch64-linux-gnu-gcc", "x86_64-linux-gnu-gcc", "0install")
	t.Parallel()
	p := newHelloProject(t, cProgram)
	p.write("sweets.recipe", recipesOnPage(t, "Cross build")[0])
	p.release()
	p.greets("Hello, big world")
	p.prints("Hello, ARM",
		"zeroinstall run -c --cpu aarch64 --wrapper 'qemu-aarch64 -L /usr/aarch64-linux-gnu' "+p.feed+" ARM")
}

const pythonProgram = `
-- pyproject.toml --
[build-system]
requires = ["setuptools"]
build-backend = "setuptools.build_meta"
[project]
name = "hello"
version = "1.0.0"
description = "Greets you"
license = {text = "MIT"}
dependencies = ["loud==1.0"]
[project.urls]
Homepage = "https://example.org/hello"
[project.scripts]
hello = "hello:main"
-- src/hello/__init__.py --
import sys
import loud
def main():
    print(loud.shout("Hello, " + sys.argv[1]))
-- src/hello/__main__.py --
from hello import main
main()
`

const pythonWheel = `
-- loud.py --
def shout(text):
    return text.upper()
-- loud-1.0.dist-info/METADATA --
Metadata-Version: 2.1
Name: loud
Version: 1.0
-- loud-1.0.dist-info/WHEEL --
Wheel-Version: 1.0
Root-Is-Purelib: true
Tag: py3-none-any
-- loud-1.0.dist-info/RECORD --
`

// newPythonProject has pip find the project's dependency in a directory, and setuptools on the system.
func newPythonProject(t *testing.T) helloProject {
	need(t, "/usr/bin/pip", "zip")
	p := newHelloProject(t, pythonProgram)
	// The peers are installed for Debian's Python, and another may come first on PATH.
	p.run("sh", "-c", "mkdir -p ~/.local/bin && ln -s /usr/bin/python3 ~/.local/bin")
	wheels := p.in("../wheels")
	wheels.writeAll(pythonWheel)
	wheels.run("zip", "-qr", "loud-1.0-py3-none-any.whl", ".")
	// pip reads PIP_NO_BUILD_ISOLATION backwards: 0 turns isolation off.
	p.sandbox = p.with("PIP_CONFIG_FILE="+os.DevNull, "PIP_NO_INDEX=1", "PIP_FIND_LINKS="+wheels.dir,
		"PIP_NO_BUILD_ISOLATION=0", "PIP_DISABLE_PIP_VERSION_CHECK=1", "PIP_ROOT_USER_ACTION=ignore")
	p.write("../home/loud.py", `raise SystemExit("a module in the user's directory ran")`)
	return p
}

func TestPythonRecipe(t *testing.T) {
	t.Parallel()
	need(t, "0install")
	p := newPythonProject(t)
	p.write("sweets.recipe", recipesOnPage(t, "Python")[0])
	p.release()
	p.greets("HELLO, BIG WORLD")
	p.prints("HELLO, YOU", "zeroinstall run -c "+p.feed+" you")
}

func TestInitShipsPythonDependencies(t *testing.T) {
	t.Parallel()
	p := newPythonProject(t)
	p.run("git", "sweets", "init")
	p.release()
	p.greets("HELLO, BIG WORLD")
}

// nodePackages are those of the registry. loud works only once its install script has run.
const nodePackages = `
-- loud/package.json --
{"name": "loud", "version": "1.0.0", "scripts": {"install": "cp loud.js index.js"}}
-- loud/loud.js --
exports.shout = text => text.toUpperCase()
-- compiler/package.json --
{"name": "compiler", "version": "1.0.0", "bin": {"compile": "compile"}}
-- compiler/compile --
#!/bin/sh
mkdir -p dist && cp cli.js dist/
`

// nodeProgram has a place for its command's path, and one for its scripts.
const nodeProgram = `
-- .gitignore --
node_modules
dist
-- package.json --
{
  "name": "hello", "version": "1.0.0", "description": "Greets you", "license": "MIT",
  "homepage": "https://example.org/hello", "bin": %q, "scripts": {%s},
  "dependencies": {"loud": "1.0.0"}, "devDependencies": {"compiler": "1.0.0"}
}
-- cli.js --
console.log(require("loud").shout("Hello, " + process.argv[2]))
`

// newNodeProject serves a registry, and has npm use it.
func newNodeProject(t *testing.T, bin, scripts string) helloProject {
	need(t, "npm")
	p := newHelloProject(t, fmt.Sprintf(nodeProgram, bin, scripts))
	registry := p.in("../registry")
	registry.writeAll(nodePackages)
	server := httptest.NewServer(http.FileServer(http.Dir(registry.path("served"))))
	t.Cleanup(server.Close)
	for _, name := range []string{"loud", "compiler"} {
		manifest := strings.TrimSuffix(registry.read(name+"/package.json"), "}\n")
		registry.write("served/"+name, fmt.Sprintf(
			`{"name": %q, "versions": {"1.0.0": %s, "dist": {"tarball": "%s/%[1]s.tgz"}}}}`,
			name, manifest, server.URL))
		registry.run("tar", "-czf", "served/"+name+".tgz", name)
	}
	p.sandbox = p.with("npm_config_registry="+server.URL, "npm_config_audit=false", "npm_config_update_notifier=false")
	return p
}

func (p helloProject) writeLockFile() {
	p.run("npm", "install", "--package-lock-only", "--ignore-scripts")
}

// greetsWithOnlyLoud also checks that no development tool is shipped.
func (p helloProject) greetsWithOnlyLoud() {
	p.t.Helper()
	p.greets("HELLO, BIG WORLD")
	p.prints("loud", "ls .local/share/git-sweets/hello/node_modules")
}

// makeOption finds the line of a recipe that has its make option.
var makeOption = regexp.MustCompile(`(?m)^make *= .*$`)

func TestNodeRecipe(t *testing.T) {
	t.Parallel()
	// As with husky, the "prepare" script needs a development tool that the release does not install.
	p := newNodeProject(t, "cli.js", `"prepare": "compile"`)
	p.writeLockFile()
	text := recipesOnPage(t, "Node")[0]
	p.run("git", "sweets", "init")
	if got, want := makeOption.FindString(p.read("sweets.recipe")), makeOption.FindString(text); got != want {
		t.Errorf("init writes %q, and the page has %q", got, want)
	}
	p.write("sweets.recipe", text)
	p.release()
	p.greetsWithOnlyLoud()
}

func TestInitShipsUnlockedNodeDependencies(t *testing.T) {
	t.Parallel()
	p := newNodeProject(t, "cli.js", `"prepare": "compile"`)
	// The lock file is on disk, and will not be in the commit.
	p.write("package-lock.json", `{"name": "hello", "version": "1.0.0"}`)
	p.write(".gitignore", p.read(".gitignore")+"package-lock.json\n")
	p.run("git", "sweets", "init")
	p.release()
	p.greetsWithOnlyLoud()
}

func TestInitRunsNodeBuildScript(t *testing.T) {
	t.Parallel()
	p := newNodeProject(t, "dist/cli.js", `"build": "compile"`)
	p.writeLockFile()
	// The developer's own build is on disk, and will not be in the commit.
	p.write("dist/cli.js", "")
	p.run("git", "sweets", "init")
	got, want := makeOption.FindString(p.read("sweets.recipe")), makeOption.FindString(recipesOnPage(t, "Node")[1])
	if got != want {
		t.Errorf("init writes %q, and the page has %q", got, want)
	}
	// This variable would have npm leave out the tools that the build needs.
	p.sandbox = p.with("NODE_ENV=production")
	p.release()
	p.greetsWithOnlyLoud()
}
