package release_test

import (
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"testing/fstest"
)

// TestMain gives the examples a home of their own, so that they reach none of the user's keys or settings.
func TestMain(m *testing.M) {
	home, err := os.MkdirTemp("", "sweets-examples")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(home)
	env := map[string]string{
		"PATH": os.Getenv("PATH"), "HOME": home, "TMPDIR": home, "GIT_CONFIG_NOSYSTEM": "1",
	}
	os.Clearenv()
	for name, value := range env {
		if err := os.Setenv(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

const helloRecipe = `[Application]
context = hello
summary = Says hello
version = 1.0
exec = hello.sh
`

// newProject returns the directory of a new repository, whose one commit has a small program and its recipe.
func newProject() string {
	parent, err := os.MkdirTemp("", "")
	if err != nil {
		log.Fatal(err)
	}
	dir := filepath.Join(parent, "hello")
	err = os.CopyFS(dir, fstest.MapFS{
		"sweets.recipe": {Data: []byte(helloRecipe)},
		"hello.sh":      {Data: []byte("#!/bin/sh\necho hello\n"), Mode: 0o755},
	})
	if err != nil {
		log.Fatal(err)
	}
	git := exec.Command("sh", "-c", "git init && git add . && "+
		"git -c user.name=Tester -c user.email=tester@example.org commit -m Start")
	git.Dir = dir
	if output, err := git.CombinedOutput(); err != nil {
		log.Fatalf("%v\n%s", err, output)
	}
	return dir
}
