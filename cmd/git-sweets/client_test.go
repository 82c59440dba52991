package main

import (
	"strings"
	"testing"
)

// TestVerifyRefusesWhatTheClientDoes gives 0install and verify the same feeds.
func TestVerifyRefusesWhatTheClientDoes(t *testing.T) {
	t.Parallel()
	need(t, "0install")
	p := newPublisher(t, unwrapped)
	p.run("sh", "-c", "seq 3 >numbers && tar -cf t.tar numbers")
	id, archive := p.run("zeroinstall", "digest", "t.tar"), p.archive("t.tar", "")
	for _, c := range []struct{ name, method, fault string }{
		{"relative", strings.Replace(archive, p.url, "", 1), "is relative"},
		{"twice", archive + `</implementation><implementation id="` + id + `">` + archive, "two implementations"},
		{"version", archive + `</implementation><implementation id="b" version="1.0beta">`, "malformed version"},
		{"sound", archive, ""},
	} {
		feed := p.feed(c.name, id, c.method)
		_, said, client := p.try("zeroinstall", "download", "-c", "--command=", feed)
		_, complaint, status := p.try("git-sweets", "verify", feed)
		if status != client || (status == 0) != (c.fault == "") || !strings.Contains(complaint, c.fault) {
			t.Errorf("%s: 0install ends with %d: %s\nverify with %d: %s", c.name, client, said, status, complaint)
		}
	}
}

// TestInstallChoosesAsTheClientDoes offers an old version in German, and newer ones in French and Spanish.
func TestInstallChoosesAsTheClientDoes(t *testing.T) {
	t.Parallel()
	need(t, "0install")
	p := newPublisher(t, unwrapped)
	p.run("sh", "-c", "seq 3 >numbers && tar -cf t.tar numbers")
	files := `<manifest-digest sha256new="` +
		strings.TrimPrefix(p.run("zeroinstall", "digest", "--algorithm=sha256new", "t.tar"), "sha256new_") +
		`"/>` + p.archive("t.tar", "")
	feed := p.feed("t", `de" langs="de`, files+`</implementation><implementation id="fr" version="2" langs="fr">`+files+
		`</implementation><implementation id="es" version="3" langs="es">`+files)
	for locale, want := range map[string]string{
		"LANG=de_DE@euro": "1", "LANGUAGE=fr_CA:de": "2", "LANG=it_IT.UTF-8": "3",
	} {
		user := p.with(locale)
		theirs := user.run("zeroinstall", "select", "-c", "--command=", feed)
		ours := user.run("git-sweets", "install", feed, "--dir", "opt")
		if !strings.Contains(theirs, "Version: "+want) || !strings.Contains(ours, "t "+want+" (") {
			t.Errorf("%s: want version %s\n0install: %s\ninstall: %s", locale, want, theirs, ours)
		}
	}
}
