package main

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"testing"
)

// probe loads the pages in frames as narrow as a phone, uses them, and writes down what it saw.
const probe = `<!doctype html><pre></pre>
<iframe src="/" width="320"></iframe><iframe src="/projects/odd.html" width="320"></iframe>
<iframe src="/" width="320" sandbox="allow-same-origin"></iframe>
<script>onload = () => {
  const [index, page, plain] = [0, 1, 2].map(i => frames[i].document);
  const cards = d => [...d.querySelectorAll(".card")].filter(c => c.offsetHeight).length;
  const seen = {cards: cards(index), withoutScripts: cards(plain) + "/" + plain.querySelector("input").offsetHeight};
  const search = index.querySelector("input");
  search.value = "TOOL plain";
  search.dispatchEvent(new Event("input"));
  seen.found = cards(index);
  seen.overflow = [index, page].some(d => d.documentElement.scrollWidth > d.documentElement.clientWidth);
  seen.injected = [index, page].some(d => d.querySelector("marquee") || d.defaultView.hacked);
  seen.asText = page.querySelector("h1").textContent.startsWith("<marquee>");
  seen.foreign = [index, page].flatMap(d => [...d.querySelectorAll("a, img")])
    .filter(e => !(e.href || e.src).startsWith(origin)).length;
  seen.dark = matchMedia("(prefers-color-scheme: dark)").matches &&
    frames[0].getComputedStyle(index.body).backgroundColor == "rgb(23, 21, 26)";
  document.querySelector("pre").textContent = JSON.stringify(seen);
}</script>`

func TestPagesInABrowser(t *testing.T) {
	t.Parallel()
	need(t, "chromium")
	s, address := hosted(t)
	const markup = `<marquee>"'</title><script>hacked=1</script>`
	s.write("odd/NEWS", "1\n\n"+markup+"\n")
	s.project("odd", "[Library]\ncontext = odd\nversion = 1\nhomepage = javascript:hacked=1\nname = "+markup+
		"\nsummary = "+markup+"\ndescription = x"+markup).run("git", "sweets", "release")
	s.project("plain", "[Library]\ncontext = plain\nversion = 1\nsummary = a tool").run("git", "sweets", "release")
	site, err := url.Parse(address)
	s.check(err)
	mux := http.NewServeMux()
	mux.Handle("/", httputil.NewSingleHostReverseProxy(site))
	mux.HandleFunc("/probe", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(probe)) })
	server := httptest.NewServer(mux)
	defer server.Close()

	dom := s.run("chromium", "--headless", "--no-sandbox", "--disable-gpu",
		"--disable-background-networking", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--blink-settings=preferredColorScheme=0",
		"--dump-dom", server.URL+"/probe")
	const want = `<pre>{"cards":2,"withoutScripts":"2/0","found":1,"overflow":false,` +
		`"injected":false,"asText":true,"foreign":0,"dark":true}`
	if got := regexp.MustCompile(`<pre>[^<]*`).FindString(dom); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
