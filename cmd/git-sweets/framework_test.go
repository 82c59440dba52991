package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// sourceRepository copies this program's source into a new repository, source, of the
// sandbox. It returns the settings with which go builds that offline.
func (s sandbox) sourceRepository() []string {
	const name = "source"
	s.t.Helper()
	root, err := filepath.Abs("../..")
	s.check(err)
	entries, err := os.ReadDir(root)
	s.check(err)
	s.check(os.Mkdir(s.path(name), 0o755))
	for _, e := range entries {
		if e.Name() != ".git" && e.Name() != "bin" && e.Name() != "dist" {
			s.run("cp", "-R", filepath.Join(root, e.Name()), name)
		}
	}
	s.in(name).commit()
	caches, err := exec.Command("go", "env", "GOMODCACHE", "GOCACHE", "GOROOT").Output()
	s.check(err)
	paths := strings.Split(string(caches), "\n")
	return []string{
		"GOMODCACHE=" + paths[0], "GOCACHE=" + paths[1], "PATH=" + filepath.Join(paths[2], "bin") + ":/usr/bin:/bin",
		"GOPROXY=off", "GOTOOLCHAIN=local", "GOFLAGS=-trimpath", "CGO_ENABLED=0",
	}
}

// TestPreCommitFramework has the real pre-commit build and run the hook, with no git-sweets on PATH.
func TestPreCommitFramework(t *testing.T) {
	t.Parallel()
	need(t, "pre-commit")
	s := newSandbox(t)
	s = s.with(s.sourceRepository()...)
	s.run("cp", "-R", "source/examples/hello-activity", "project")
	p := s.in("project")
	p.write(".pre-commit-config.yaml", "repos:\n- repo: file://"+s.path("source")+"\n  rev: "+
		s.in("source").run("git", "rev-parse", "HEAD")+"\n  hooks:\n  - id: git-sweets-lint\n")
	p.run("git", "init", "-q")
	p.run("pre-commit", "install")
	p.commit()

	p.run("git", "rm", "-q", "activity/activity-hello.svg")
	if _, output, status := p.try("git", "commit", "-m", "Drop the icon"); status == 0 ||
		!strings.Contains(output, "[icon]") {
		t.Fatalf("the commit ends with %d:\n%s", status, output)
	}
	p.run("git", "reset", "-q", "--hard")
	p.run("pre-commit", "run", "--all-files")
	p.write("activity/activity.info", p.read("activity/activity.info")+"name = Again\n")
	if output, _, status := p.try("pre-commit", "run", "--all-files"); status != 1 ||
		!strings.Contains(output, "[duplicate]") {
		t.Fatalf("pre-commit ends with %d:\n%s", status, output)
	}
}
