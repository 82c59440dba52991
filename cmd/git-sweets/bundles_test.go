package main

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
)

// member is one of a bundle. Its header needs only a name.
type member struct {
	zip.FileHeader
	content string
}

func plain(name, content string) member {
	m := member{zip.FileHeader{Name: name, Method: zip.Deflate}, content}
	m.SetMode(0o644)
	// As Sugar's builder writes it, this has only a DOS time: 2020-02-03 04:05:06.
	m.ModifiedDate, m.ModifiedTime = 40<<9|2<<5|3, 4<<11|5<<5|3
	return m
}

func link(name, target string) member {
	m := plain(name, target)
	m.SetMode(fs.ModeSymlink | 0o777)
	return m
}

func activityInfo(name string, version int) string {
	return fmt.Sprintf("[Activity]\nname = %s\nbundle_id = org.example.%[1]s\nactivity_version = %d\n"+
		"exec = sugar-activity3 a.A\nicon = a\n", name, version)
}

// activityFiles are the members of a sound bundle, and then some more, which are named from its directory.
func activityFiles(root, info string, more ...member) []member {
	all := append([]member{
		plain("activity/activity.info", info), plain("a.py", "class A: pass\n"),
		plain("activity/a.svg", `<svg xmlns="http://www.w3.org/2000/svg"><circle cx="9" cy="9" r="9"/></svg>`),
	}, more...)
	for i := range all {
		all[i].Name = root + ".activity/" + all[i].Name
	}
	return all
}

func (s sandbox) zip(file string, members ...member) {
	s.t.Helper()
	var data strings.Builder
	w := zip.NewWriter(&data)
	for _, m := range members {
		content, err := w.CreateHeader(&m.FileHeader)
		s.check(err)
		_, err = io.WriteString(content, m.content)
		s.check(err)
	}
	s.check(w.Close())
	s.write(file, data.String())
}

// bundle writes a sound .xo, whose activity.info has some more lines.
func (s sandbox) bundle(file, name string, version int, lines ...string) {
	s.t.Helper()
	s.zip(file, activityFiles(name, activityInfo(name, version)+strings.Join(lines, "\n"))...)
}

// library is a bare repository with no recipe, whose site goes to remote.git.
func (s sandbox) library(name string) sandbox {
	s.run("git", "init", "-q", "--bare", name)
	s.in(name).run("git", "config", "sweets.remote", s.path("remote.git"))
	return s.in(name)
}

// imports runs import, and returns what became of each source, by the end of its name.
func (s sandbox) imports(args ...string) map[string]importedJSON {
	s.t.Helper()
	out, said, status := s.try(append([]string{"git-sweets", "import", "--json"}, args...)...)
	var report importJSON
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		s.t.Fatalf("%q: %v\n%s", args, err, said)
	}
	all, wantStatus := map[string]importedJSON{}, 0
	for _, each := range report.Imports {
		if all[path.Base(each.Source)] = each; each.Error != "" {
			wantStatus = exitFailure
		}
	}
	if status != wantStatus {
		s.t.Errorf("%q ends with %d:\n%s", args, status, out)
	}
	return all
}

// became checks some results of imports.
// Each is given as "NAME STATUS TEXT", where the error or a warning has the text.
func (s sandbox) became(results map[string]importedJSON, want ...string) {
	s.t.Helper()
	for _, each := range want {
		words := append(strings.SplitN(each, " ", 3), "")
		got := results[words[0]]
		if string(got.Status) != words[1] || !strings.Contains(got.Error+strings.Join(got.Warnings, "\n"), words[2]) {
			s.t.Errorf("want %s, got %+v", each, got)
		}
	}
	if len(results) != len(want) {
		s.t.Errorf("want %d results, got %+v", len(want), results)
	}
}
