package main

import (
	"strings"
	"testing"
)

// lacks fails if what a shell command prints has any of some texts.
func (s sandbox) lacks(command string, unwanted ...string) {
	s.t.Helper()
	said := s.run("sh", "-ec", command)
	for _, text := range unwanted {
		if strings.Contains(said, text) {
			s.t.Errorf("%s prints %q:\n%s", command, text, said)
		}
	}
}

func TestAWithdrawnProjectLeavesTheLibrary(t *testing.T) {
	t.Parallel()
	need(t, "curl")
	s, url := hosted(t)
	for _, name := range []string{"Gone", "Unsafe", "Kept"} {
		s.bundle("xo/"+name+".xo", name, 1)
	}
	library, early := s.library("library.git"), s.with("HOME="+s.path("early"))
	library.imports(s.path("xo"))
	early.run("git-sweets", "install", url, "Gone")
	s.run("git-sweets", "mirror", "sync", "school.git", url)
	library.run("git-sweets", "remove", "--project", "Gone", "1", "--reason", "Not <for> children")
	library.run("git-sweets", "promote", "--project", "Unsafe", "1", "insecure")
	s.run("git-sweets", "mirror", "sync", "school.git")

	for _, site := range []string{url, s.serve("school.git")} {
		get, page := "curl -fs "+site, "projects/org.example."
		s.says(get, "org.example.Kept", "No version is recommended")
		s.lacks(get, "Gone")
		s.says(get+page+"Gone.html", "taken off the site", "Not &lt;for&gt; children")
		s.lacks(get+page+"Gone.html", "Licence", "install")
		s.lacks(get+page+"Unsafe.html", "install")
		s.says(get+page+"Kept.html", "Licence", "git sweets install")
		s.says("git-sweets install --all "+site, "Gone is passed over", "Unsafe is passed over", "Kept 1")
	}
	s.refuses("Not <for> children", "install", url, "Gone")
	early.refuses("Not <for> children", "install", url, "--all")
	early.says("git-sweets list", "Kept")

	s.bundle("xo/Gone.xo", "Gone", 2)
	library.imports(s.path("xo"))
	s.says("curl -fs "+url, "org.example.Gone")
}
