package main

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"git-sweets/sign"
)

// TestSwappedFeeds has a host answer with feeds that the right key signed, but that nobody asked for.
func TestSwappedFeeds(t *testing.T) {
	t.Parallel()
	const refusal = "the feed of something else"
	p := newPublisher(t, unwrapped)
	one, two, address := p.implementation("1"), p.implementation("2"), p.url+"tool.xml"

	p.publish("tool.xml", p.url+"other.xml", "other", one)
	p.refuses(refusal, "install", address)
	p.refuses(refusal, "mirror", "sync", "mirror.git", address)
	p.refuses(`its uri is "`+p.url+`other.xml" and not `+address, "verify", address)

	p.publish("tool.xml", "/home/tool.xml", "tool", one)
	p.refuses(refusal, "install", "tool.xml")
	p.refuses("is not a web address", "mirror", "sync", "mirror.git", address)

	// Once an address is pinned, a feed of the same name from another site must say that it moved from there.
	p.publish("tool.xml", address, "tool", one)
	p.run("git-sweets", "install", address)
	p.publish("tool.xml", p.url+"beta/tool.xml", "tool", two)
	p.refuses(refusal, "install", address)
	p.publish("tool.xml", p.url+"beta/tool.xml", "tool", `<feed-for interface="`+address+`"/>`+two)
	if got := p.run("git-sweets", "install", address, "--dir", "opt"); !strings.Contains(got, "tool 2") {
		t.Error(got)
	}
}

func TestSwappedDependency(t *testing.T) {
	t.Parallel()
	p := newPublisher(t, unwrapped)
	address, library := p.url+"tool.xml", p.url+"library.xml"
	p.publish("tool.xml", address, "tool",
		`<group><requires interface="`+library+`"/>`+p.implementation("1")+`</group>`)
	p.publish("library.xml", library, "library", "")
	p.run("git-sweets", "verify", address)
	p.publish("library.xml", p.url+"other.xml", "other", "")
	p.refuses(`its uri is "`+p.url+`other.xml" and not `+library, "verify", address)
}

func TestImportedFeedsNeedATrustedKey(t *testing.T) {
	t.Parallel()
	p := newPublisher(t, unwrapped)
	p.publish("tool.xml", p.url+"tool.xml", "tool", `<feed src="`+p.url+`more.xml"/>`+p.implementation("1"))
	p.withNewKey().publish("more.xml", p.url+"more.xml", "more", p.implementation("2"))
	got, said, _ := p.try("git-sweets", "install", p.url+"tool.xml")
	if !strings.Contains(got, "Installed tool 1") ||
		!strings.Contains(said, "passed over: "+p.url+"more.xml: unknown key") {
		t.Errorf("with a stranger's feed: %s%s", got, said)
	}
	p.run("git-sweets", "install", p.url+"more.xml")
	if got := p.run("git-sweets", "install", p.url+"tool.xml"); !strings.Contains(got, "Installed tool 2") {
		t.Errorf("once that is pinned: %s", got)
	}
}

// TestForgedEndorsement has a new key claim that the pinned one announced it.
func TestForgedEndorsement(t *testing.T) {
	t.Parallel()
	p := newPublisher(t, unwrapped)
	address, body := p.url+"tool.xml", p.implementation("1")
	p.publish("tool.xml", address, "tool", body)
	p.run("git-sweets", "install", address)
	p.run("git-sweets", "mirror", "sync", "mirror.git", address)

	successor := p.withNewKey()
	endorse := func(by sign.Signer, name string) {
		key := successor.signer.Key().Fingerprint()
		signature, err := by.Sign([]byte("git-sweets: the key "+key+" may sign "+name+"\n"), time.Time{})
		p.check(err)
		record := fmt.Sprintf(`<?git-sweets endorse by="%s" key="%s" signature="%s"?>`,
			p.signer.Key().Fingerprint(), key, base64.StdEncoding.EncodeToString(sign.Signatures{signature}.Bytes()))
		successor.publish("tool.xml", address, "tool", record+body)
	}
	for name, by := range map[string]sign.Signer{"tool.xml": successor.signer, "other.xml": p.signer} {
		endorse(by, name)
		p.refuses("unknown key", "install", address)
		p.refuses("no pinned key announced it", "mirror", "sync", "mirror.git")
	}
	endorse(p.signer, "tool.xml")
	p.run("git-sweets", "install", address)
	p.run("git-sweets", "mirror", "sync", "mirror.git")
}

// TestChangedArchives uses another tool's feed, which has no checksum to give a change away first.
func TestChangedArchives(t *testing.T) {
	t.Parallel()
	p := newPublisher(t, unwrapped)
	address := p.feed("tool", p.tarball("t.tar", "good"), p.archive("t.tar", ""))
	good := p.read("t.tar")
	p.tarball("t.tar", "evil")
	for reason, content := range map[string]string{
		"unpacks to the digest": p.read("t.tar"), "its size is": good + "more",
	} {
		p.write("t.tar", content)
		p.refuses(reason, "install", address)
		p.refuses(reason, "mirror", "sync", "mirror.git", address)
		p.refuses(reason, "verify", address)
	}
	p.write("t.tar", good)
	p.refuses("the download is over the size limit", "install", address, "--max-size", "100")
	p.run("git-sweets", "install", address)
}

// TestArchiveLabelledAsGzipEncoded has a host that says Content-Encoding: gzip of a .tar.gz, as Apache may.
func TestArchiveLabelledAsGzipEncoded(t *testing.T) {
	t.Parallel()
	p := newPublisher(t, func(files http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if strings.HasSuffix(r.URL.Path, ".gz") {
				w.Header().Set("Content-Encoding", "gzip")
			}
			files.ServeHTTP(w, r)
		})
	})
	id := p.tarball("t.tar", "text")
	p.run("gzip", "t.tar")
	address := p.feed("tool", id, p.archive("t.tar.gz", ""))
	p.run("git-sweets", "install", address)
	p.run("git-sweets", "verify", address)
}

// The feed of a distribution's package is shared by a site's projects, and signed by the first that needed it.
func TestAStolenKeyLosesThePackageFeeds(t *testing.T) {
	t.Parallel()
	s, url := hosted(t)
	var projects []sandbox
	for _, name := range []string{"one", "two"} {
		p := s.project(name, "[Application]\nversion = 1\nrequires = git\nexec = echo\ncontext = "+name)
		p.run("git", "sweets", "release")
		projects = append(projects, p)
	}
	s.run("git-sweets", "install", url, "--all")
	s.run("git-sweets", "mirror", "sync", "old.git", url)
	s.run("git", "sweets", "key", "generate", "--output", "new.asc")
	s.run("git", "config", "--global", "sweets.key", s.path("new.asc"))
	s.write("new.pub", s.run("git", "sweets", "key", "show", "--armor"))

	projects[0].says("git sweets promote 1 testing --adopt",
		"the earlier key still signs packages/git.xml", "other projects of the site need that too")
	s.run("git-sweets", "update", "two")
	s.refuses("packages/git.xml: unknown key", "mirror", "sync", "early.git", url+"one.xml", "--key", "new.pub")
	projects[1].run("git", "sweets", "promote", "1", "testing", "--adopt")
	s.run("git-sweets", "mirror", "sync", "new.git", url, "--key", "new.pub")
	s.run("git-sweets", "mirror", "sync", "old.git", url, "--key", "new.pub")
	s.run("git-sweets", "install", url, "--all", "--key", "new.pub")
	s.run("git-sweets", "update")
}

func TestAdoptingLeavesAThirdKeysPackageFeed(t *testing.T) {
	t.Parallel()
	s, _ := hosted(t)
	const recipe = "[Library]\nversion = 1\nrequires = git\ncontext = "
	s.project("gone", recipe+"gone").says("git sweets release && git sweets remove 1", "Removed")
	s.run("sh", "-c", "git sweets key generate --output old.asc && git sweets key generate --output new.asc")
	tool := s.project("tool", recipe+"tool")
	tool.run("git", "sweets", "release", "--key", s.path("old.asc"))
	tool.run("git", "sweets", "promote", "1", "testing", "--adopt", "--key", s.path("new.asc"))
	changes := s.run("git", "-C", "remote.git", "rev-list", "--count", "sweets", "--", "packages/git.xml")
	if changes != "1" {
		t.Errorf("the package's feed was signed %s times", changes)
	}
}
