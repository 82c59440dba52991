package main

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"testing"
)

// The release is killed when the service has taken a part of its archive.
func testUploadInParts(t *testing.T, s storeSite) {
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool")+
		"[Build]\ninstall = head -c 40000000 /dev/urandom >%(DESTDIR)s/built\n")
	endpoint, err := url.Parse(s.run("printenv", "AWS_ENDPOINT_URL"))
	s.check(err)
	// The request keeps its Host, which is signed.
	proxy, taken := httputil.NewSingleHostReverseProxy(endpoint), make(chan struct{})
	tell := sync.OnceFunc(func() { close(taken) })
	proxy.ErrorLog = log.New(io.Discard, "", 0)
	proxy.ModifyResponse = func(r *http.Response) error {
		if r.Request.URL.Query().Has("partNumber") {
			tell()
			<-r.Request.Context().Done()
		}
		return nil
	}
	slow := httptest.NewServer(proxy)
	defer slow.Close()
	cmd := p.with("AWS_ENDPOINT_URL="+slow.URL).command("git-sweets", "release")
	s.check(cmd.Start())
	ended := make(chan error)
	go func() { ended <- cmd.Wait() }()
	select {
	case <-taken:
		s.check(cmd.Process.Kill())
		t.Log(<-ended)
	case err := <-ended:
		t.Fatal("nothing was sent in parts:", err)
	}
	unfinished := func() bool { return strings.Contains(s.s3cmd("multipart", "s3://releases"), s.location) }
	if !unfinished() {
		t.Fatal("the upload has left no parts")
	}
	p.run("git-sweets", "prune")
	if s.holds(); unfinished() {
		t.Error("prune has left the parts")
	}
	p.run("git-sweets", "release")
	p.says("git-sweets verify", "OK, 1 version")
}

func testAWSFiles(_ *testing.T, s storeSite) {
	value := func(name string) string { return s.run("printenv", name) }
	s.write("home/.aws/credentials", "[school]\naws_access_key_id = "+value("AWS_ACCESS_KEY_ID")+
		"\naws_secret_access_key = "+value("AWS_SECRET_ACCESS_KEY")+"\n")
	p := s.project("tool", fmt.Sprintf(plainRecipe, "tool")).
		with("AWS_ACCESS_KEY_ID=", "AWS_SECRET_ACCESS_KEY=", "AWS_ENDPOINT_URL=", "AWS_PROFILE=school")
	for _, config := range []string{
		"region = default\nendpoint_url = %s\n",
		"services = own\ns3 =\n  addressing_style = path\n[services own]\ns3 =\n  endpoint_url = %s\n",
	} {
		s.write("home/.aws/config", "[profile school]\n"+fmt.Sprintf(config, value("AWS_ENDPOINT_URL")))
		p.write("changed", config)
		p.commit()
		p.says("git-sweets release --bump", "Released")
	}
	s.write("my keys", fmt.Sprintf(`echo '{"Version": 1, "AccessKeyId": "%s", "SecretAccessKey": "%s"}'`,
		value("AWS_ACCESS_KEY_ID"), value("AWS_SECRET_ACCESS_KEY")))
	s.write("home/.aws/credentials", "[school]\ncredential_process = sh \""+s.path("my keys")+"\"\n")
	p.says("git-sweets release 8", "Released")
	s.write("my keys", "echo the vault is locked >&2; exit 1")
	p.refuses("the vault is locked", "release", "9")
	s.write("home/.aws/credentials", "[school]\nopen-sesame\n")
	p.refuses("is not NAME = VALUE", "release", "9")
}
