package trust

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

const (
	home = "https://example.org/site/"
	uri  = home + "tool.xml"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newSigner(t *testing.T) sign.Signer {
	_, secret, err := sign.Generate("Tester", "", sign.Ed25519, nil)
	check(t, err)
	signer, err := sign.NewKeySigner(secret, nil)
	check(t, err)
	return signer
}

func fingerprints(signers ...sign.Signer) []string {
	var all []string
	for _, s := range signers {
		all = append(all, s.Key().Fingerprint())
	}
	return all
}

func parse(t *testing.T, uri, body string) *feed.Feed {
	const namespace = "http://zero-install.sourceforge.net/2004/injector/interface"
	f, err := feed.Parse(fmt.Appendf(nil, `<interface xmlns="%s" uri="%s">%s</interface>`, namespace, uri, body))
	check(t, err)
	return f
}

// expect fails unless err holds the reason, or is nil for "".
func expect(t *testing.T, name string, err error, reason string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(err), cmp.Or(reason, "<nil>")) {
		t.Errorf("%s: got %v, want %q", name, err, reason)
	}
}

func TestCheckIdentity(t *testing.T) {
	const other, earlier = "something else", "https://old.example.org/tool.xml"
	signed := &Signed{Raw: []byte("this file")}
	mirror := func(content string) fstest.MapFS {
		return fstest.MapFS{site.UpstreamPath(uri): {Data: []byte(content)}}
	}
	for _, c := range []struct {
		name, uri string
		want      Expected
		reason    string
	}{
		{"a file of any name", uri, Expected{}, ""},
		{"no web address", "/home/tool.xml", Expected{}, "not a web address"},
		{"no uri", "", Expected{}, "not a web address"},
		{"its name", uri, Expected{Path: "tool.xml"}, ""},
		{"its name, escaped", home + "a%20b.xml", Expected{Path: "packages/a b.xml"}, ""},
		{"another name", uri, Expected{Path: "other.xml"}, other},
		{"its site", uri, Expected{Path: "tool.xml", Site: home}, ""},
		{"another site", uri, Expected{Path: "tool.xml", Site: "https://example.org/"}, other},
		{"its uri", uri, Expected{URI: uri}, ""},
		{"another uri", uri, Expected{URI: home + "beta/tool.xml", MayHaveMoved: true}, other},
		{"moved", uri, Expected{URI: earlier, MayHaveMoved: true}, ""},
		{"moved, where that will not do", uri, Expected{URI: earlier}, other},
		{"a mirror's own copy", home + "c++.xml", Expected{Path: site.UpstreamPath(home + "c++.xml")}, ""},
		{"renamed by a mirror", uri,
			Expected{Path: "tool@2.xml", Site: "http://school/", Mirror: mirror("this file")}, ""},
		{"not the mirror's copy", uri, Expected{Path: "tool@2.xml", Mirror: mirror("another file")}, other},
		{"mirrored, but another uri", uri, Expected{URI: home + "other.xml", Mirror: mirror("this file")}, other},
	} {
		f := parse(t, c.uri, `<feed-for interface="`+earlier+`"/>`)
		expect(t, c.name, signed.CheckIdentity(f, c.want), c.reason)
	}
}

func TestCheckRollback(t *testing.T) {
	const ours = `<implementation id="1" version="1"><?git-sweets release commit="c"?>` +
		`<?git-sweets file sha256="bytes"?><manifest-digest sha256new="TREE"/></implementation>`
	const foreign = `<implementation id="sha1new=0" version="2"/>`
	const removed = `<?git-sweets removed version="1" number="1"?>`
	seen := Seen{SignedAt: time.Unix(100, 0), Feed: parse(t, uri, ours+foreign)}
	for _, c := range []struct {
		name     string
		seen     Seen
		signedAt int64
		body     string
		reason   string
	}{
		{"the same", seen, 100, ours + foreign, ""},
		{"older", seen, 99, ours + foreign, "replay or a rollback"},
		{"older, with no copy kept", Seen{SignedAt: seen.SignedAt}, 99, ours, "replay or a rollback"},
		{"never seen", Seen{}, 1, "", ""},
		{"a version gone", seen, 101, foreign, "version 1 is gone"},
		{"another tool's version gone", seen, 101, ours, ""},
		{"removed", seen, 101, removed, ""},
		{"removed, and back", Seen{Feed: parse(t, uri, removed)}, 101, ours, "was removed, and is back"},
		{"re-hosted", seen, 101, `<?git-sweets feed format="1" rehosted="yes"?>`, ""},
		{"moved", seen, 101, `<replaced-by interface="http://new/tool.xml"/>`, "has moved to http://new/tool.xml"},
		{"other files", seen, 101, strings.Replace(ours, "TREE", "OTHER", 1), "version 1 has changed"},
		{"other bytes", seen, 101, strings.Replace(ours, "bytes", "other", 1), "version 1 has changed"},
	} {
		now := Verified{Feed: parse(t, uri, c.body), SignedAt: time.Unix(c.signedAt, 0)}
		expect(t, c.name, CheckRollback(c.seen, now), c.reason)
	}
}

// link is one key's endorsement of another, for the feed of a name.
type link struct {
	by, of sign.Signer
	name   string
}

// publish returns tool.xml with endorsements, on a site that has the public key of each of all.
func publish(t *testing.T, all []sign.Signer, links []link, signers ...sign.Signer) *Signed {
	f, files := feed.New(uri), fstest.MapFS{}
	for _, l := range links {
		check(t, Endorse(l.name, f, []sign.Signer{l.by}, fingerprints(l.of)))
	}
	for _, signer := range all {
		public, err := signer.Key().Armoured()
		check(t, err)
		files[signer.Key().Fingerprint()[24:]+".gpg"] = &fstest.MapFile{Data: public}
	}
	xml, err := f.Bytes()
	check(t, err)
	var signatures sign.Signatures
	for i, signer := range signers {
		// Each further signature is dated a year ahead.
		signature, err := signer.Sign(xml, time.Now().AddDate(i, 0, 0))
		check(t, err)
		signatures = append(signatures, signature)
	}
	files["tool.xml"] = &fstest.MapFile{Data: sign.JoinFeed(xml, signatures)}
	signed, err := Read(files, "tool.xml")
	check(t, err)
	return signed
}

func TestVerifyPinned(t *testing.T) {
	a, b, c := newSigner(t), newSigner(t), newSigner(t)
	type keys = []sign.Signer
	aToB, bToC := link{a, b, "tool.xml"}, link{b, c, "tool.xml"}
	for _, each := range []struct {
		name            string
		pinned, signers keys
		links           []link
		follow          Endorsements
		// pins is empty if the feed must be refused.
		pins keys
	}{
		{"first use", nil, keys{b}, nil, FollowEndorsements, keys{b}},
		{"the pinned key", keys{a}, keys{a}, nil, FollowEndorsements, keys{a}},
		{"another key", keys{a}, keys{b}, nil, FollowEndorsements, nil},
		{"an appended signature", keys{a}, keys{a, b}, nil, FollowEndorsements, keys{a}},
		{"a key is announced", keys{a}, keys{a}, []link{aToB}, FollowEndorsements, keys{a, b}},
		{"an endorsed key", keys{a}, keys{b}, []link{aToB}, FollowEndorsements, keys{b}},
		{"two rotations", keys{a}, keys{c}, []link{aToB, bToC}, FollowEndorsements, keys{c}},
		{"the retired key", keys{b}, keys{a}, []link{aToB}, FollowEndorsements, nil},
		{"a key given alone", keys{a}, keys{b}, []link{aToB}, IgnoreEndorsements, nil},
		{"a stranger's endorsement", keys{a}, keys{c}, []link{bToC}, FollowEndorsements, nil},
		{"endorsed for another feed", keys{a}, keys{b}, []link{{a, b, "other.xml"}}, FollowEndorsements, nil},
	} {
		signed := publish(t, keys{a, b, c}, each.links, each.signers...)
		got, err := signed.VerifyPinned(sign.Trust{Fingerprints: fingerprints(each.pinned...)}, each.follow)
		if !slices.Equal(got.Pins, fingerprints(each.pins...)) ||
			errors.Is(err, sign.ErrUnknownKey) != (each.pins == nil) {
			t.Errorf("%s: got the pins %v and %v, want %v", each.name, got.Pins, err, fingerprints(each.pins...))
		}
		if got.SignedAt.After(time.Now()) {
			t.Errorf("%s: a stranger's signature dates it %s", each.name, got.SignedAt)
		}
	}
}

func TestChangedFeed(t *testing.T) {
	key := newSigner(t)
	signed := publish(t, []sign.Signer{key}, nil, key)
	signed.XML = append(slices.Clone(signed.XML), '\n')
	_, err := signed.VerifyPinned(sign.Trust{}, FollowEndorsements)
	expect(t, "one more byte", err, "bad signature")
}
