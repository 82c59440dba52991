package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// hosted returns a sandbox with a key, and the URL at which its remote.git is served.
func hosted(t testing.TB) (sandbox, string) {
	s := newSandbox(t)
	s.run("git", "init", "-q", "--bare", "remote.git")
	s.run("git", "sweets", "key", "generate")
	url := s.serve("remote.git")
	s.run("git", "config", "--global", "sweets.url", url)
	return s, url
}

// project commits a recipe in a repository of its own, whose site is on remote.git.
func (s sandbox) project(name, recipe string) sandbox {
	p := s.in(name)
	p.write("sweets.recipe", recipe)
	p.commit()
	p.run("git", "config", "sweets.remote", s.path("remote.git"))
	p.run("git", "config", "sweets.tag", name+"-%(version)s")
	p.run("git", "branch", "-M", name)
	return p
}

// TestOperators has 0install try each operator on the versions around its bound.
func TestOperators(t *testing.T) {
	t.Parallel()
	need(t, "0install")
	s, url := hosted(t)
	versions := []string{"1.1", "1.2-rc1", "1.2", "1.2-0", "1.2.9", "1.3-pre", "1.3"}
	for _, v := range versions {
		s.project("lib", "[Library]\ncontext = lib\nversion = "+v).run("git", "sweets", "release")
	}
	cases := []struct {
		constraint string
		want       []string
	}{
		{"< 1.2", versions[:2]}, {"<= 1.2", versions[:3]}, {"= 1.2", versions[2:5]},
		{">= 1.2", versions[2:]}, {"> 1.2", versions[3:]},
		{"== 1.2-rc1", versions[1:2]}, {"> 1.2-rc1 <= 1.3-pre", versions[2:6]},
	}
	recipe := fmt.Sprintf(plainRecipe, "app")
	for i, c := range cases {
		recipe += fmt.Sprintf("[Application:c%d]\nexec = true\nrequires = lib %s\n", i, c.constraint)
	}
	s.project("app", recipe).run("git", "sweets", "release")
	for i, c := range cases {
		var got []string
		for _, v := range versions {
			out, _, _ := s.try("zeroinstall", "select", "-c", fmt.Sprint("--command=c", i), "--version-for",
				url+"lib.xml", v, url+"app.xml")
			if strings.Contains(out, "Version: "+v+"\n") {
				got = append(got, v)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("lib %s takes %v, want %v", c.constraint, got, c.want)
		}
	}
}
