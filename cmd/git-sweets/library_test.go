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

func TestActivitiesThatFewMachinesRunAreMarked(t *testing.T) {
	t.Parallel()
	need(t, "curl")
	s, url := hosted(t)
	const elf = "\x7fELF\x01\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x03\x00"
	s.zip("xo/Arm.xo", activityFiles("Arm", activityInfo("Arm", 1), plain("lib/a.so.1", elf+"\x28\x00"))...)
	s.bundle("xo/Latin.xo", "Latin", 1, "summary = Ni\xf1os")
	s.bundle("xo/Plain.xo", "Plain", 1)
	for _, m := range activityFiles("Intel", activityInfo("Intel", 1), plain("a.so", elf+"\x03\x00")) {
		s.write(m.Name, m.content)
	}
	s.in("Intel.activity").commit()
	library := s.library("library.git")
	library.says("git-sweets import ../xo ../Intel.activity", "libraries are for arm", "libraries are for i686")

	get, page := "curl -fs "+url, "projects/org.example."
	s.says(get, "<bdi>arm", "<bdi>i686 (Intel, AMD)", "Needs Python 2")
	s.says(get+page+"Intel.html", "Compiled parts for", "i686")
	s.says(get+page+"Latin.html", "Needs Python 2")
	s.lacks(get+page+"Plain.html", "Compiled parts for", "Needs Python 2")
	s.says("git-sweets install "+url+" Latin", "Latin cannot start here: its activity.info is not UTF-8")

	// The marks are those of the version that is offered.
	s.bundle("xo/Arm.xo", "Arm", 2)
	library.imports(s.path("xo"))
	s.lacks(get+page+"Arm.html", "Compiled parts for")
	library.run("git-sweets", "promote", "--project", "Arm", "1", "stable")
	s.says(get+page+"Arm.html", "Compiled parts for")

	// What the bundle leaves out does not count.
	own := s.in("Intel.activity")
	own.write("activity/activity.info", activityInfo("Intel", 2)+"[Archive]\nexclude = a.so\n")
	own.commit()
	s.became(library.imports(own.dir), "Intel.activity added")
	s.lacks(get+page+"Intel.html", "Compiled parts for")
}
