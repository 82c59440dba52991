package main

import (
	"archive/tar"
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"git-sweets/sign"
)

// publisher is another tool's site: a directory behind a plain web server.
type publisher struct {
	sandbox
	url    string
	signer sign.Signer
}

func newPublisher(t *testing.T, wrap func(http.Handler) http.Handler) publisher {
	s := newSandbox(t)
	server := httptest.NewServer(wrap(http.FileServer(http.Dir(s.dir))))
	t.Cleanup(server.Close)
	return publisher{sandbox: s, url: server.URL + "/"}.withNewKey()
}

// withNewKey returns the same site in the hands of another key.
func (p publisher) withNewKey() publisher {
	key, secret, err := sign.Generate("Publisher", "", sign.Ed25519, nil)
	p.check(err)
	p.signer, err = sign.NewKeySigner(secret, nil)
	p.check(err)
	public, err := key.Armoured()
	p.check(err)
	p.write(key.Fingerprint()[24:]+".gpg", string(public))
	return p
}

func unwrapped(h http.Handler) http.Handler { return h }

// publish signs a feed that claims any uri, and writes it to a file of the site.
func (p publisher) publish(file, uri, name, body string) {
	xml := fmt.Appendf(nil, `<?xml version="1.0"?>
<interface xmlns="http://zero-install.sourceforge.net/2004/injector/interface" uri="%s">
<name>%s</name><summary>s</summary>%s</interface>
`, uri, name, body)
	signature, err := p.signer.Sign(xml, time.Time{})
	p.check(err)
	p.write(file, string(sign.JoinFeed(xml, sign.Signatures{signature})))
}

// feed signs a feed of one implementation, and returns its address.
func (p publisher) feed(name, id, method string) string {
	const group = `<group version="1" stability="stable"><implementation id="%s">%s</implementation></group>`
	p.publish(name+".xml", p.url+name+".xml", name, fmt.Sprintf(group, id, method))
	return p.url + name + ".xml"
}

func (p publisher) archive(name, more string) string {
	return fmt.Sprintf(`<archive href="%s" size="%d" %s/>`, p.url+name, len(p.read(name)), more)
}

// tarball writes an archive of one file, "text", and returns its digest.
func (p publisher) tarball(name, text string) string {
	var data bytes.Buffer
	w := tar.NewWriter(&data)
	p.check(w.WriteHeader(&tar.Header{Name: "text", Mode: 0o644, Size: int64(len(text))}))
	_, err := w.Write([]byte(text))
	p.check(err)
	p.check(w.Close())
	p.write(name, data.String())
	manifest := fmt.Sprintf("F %x 0 %d text\n", sha256.Sum256([]byte(text)), len(text))
	return fmt.Sprintf("sha256=%x", sha256.Sum256([]byte(manifest)))
}

// implementation writes an archive for a version, and returns the element that offers it.
func (p publisher) implementation(version string) string {
	id := p.tarball(version+".tar", "version "+version)
	const element = `<implementation id="%s" version="%s" stability="stable">%s</implementation>`
	return fmt.Sprintf(element, id, version, p.archive(version+".tar", ""))
}
