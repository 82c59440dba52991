package fetch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/catalog"
)

const (
	someFeed    = `<?xml version="1.0"?><interface/>`
	someCatalog = `<catalog xmlns="http://0install.de/schema/injector/catalog"/>`
)

func serve(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL + "/"
}

func TestClassify(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, fstest.MapFS{
		"site/tool.xml": {Data: []byte(someFeed)}, "site/catalog.xml": {Data: []byte(someCatalog)},
		"site/latest": {Data: []byte(someFeed)}, "repo/sitemap.xml": {Data: []byte("<urlset/>")},
		"pages.git/catalog.xml": {Data: []byte(someCatalog)}, "stick": {Data: []byte("# v2 git bundle\n")},
	}); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	web := serve(t, http.FileServer(http.Dir(dir)))
	for location, want := range map[string]Kind{
		"site": DirectoryKind, "site/tool.xml": FileKind, "stick": BundleKind, "repo": GitKind,
		web + "site": WebSiteKind, web + "site/": WebSiteKind, web + "repo": GitKind, web + "site.git": GitKind,
		web + "absent.xml": WebFeedKind, web + "site/latest": WebFeedKind, web + "pages.git": WebSiteKind,
		web + "site/catalog.xml": WebSiteKind, "file://" + dir: GitKind, "git@host:repo": GitKind, "host:repo": GitKind,
		"absent": "", "./a:b": "", filepath.Join(dir, "a:b"): "",
	} {
		got, err := Classify(t.Context(), location)
		if got.Kind != want || errors.Is(err, ErrNoSource) != (want == "") {
			t.Errorf("%s: got %q and %v, want %q", location, got.Kind, err, want)
		}
	}
}

func TestACatalogIsFetchedOnce(t *testing.T) {
	data, err := catalog.Marshal(catalog.Catalog{Projects: []catalog.Project{{Feed: "tool.xml"}}})
	if err != nil {
		t.Fatal(err)
	}
	var requests atomic.Int32
	source, err := Classify(t.Context(), serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		whole(string(data))(w, r)
	})))
	if err != nil {
		t.Fatal(err)
	}
	_, feeds, err := source.Open(t.Context())
	if err != nil || !slices.Equal(feeds, []string{"tool.xml"}) || requests.Load() != 1 {
		t.Errorf("got %q and %v after %d requests", feeds, err, requests.Load())
	}
}

func TestWhereAPlaceKeepsAFile(t *testing.T) {
	const home, own, foreign = "http://home/site/", "http://home/site/a%20b.tar", "http://other/c.tar"
	mirror := fstest.MapFS{site.UpstreamPath(foreign): {}}
	for _, c := range []struct {
		place   Place
		address string
		want    []string
	}{
		{Place{}, own, []string{own}},
		{Place{URL: home}, foreign, []string{foreign}},
		{Place{URL: "http://copy/"}, own, []string{"http://copy/a%20b.tar", "http://copy/" + site.UpstreamPath(own)}},
		{Place{URL: "http://copy/"}, foreign, []string{"http://copy/" + site.UpstreamPath(foreign)}},
		{Place{Files: mirror}, own, []string{"a b.tar"}},
		{Place{Files: mirror}, foreign, []string{site.UpstreamPath(foreign)}},
		{Place{Files: mirror}, home + "../secret", nil},
	} {
		var got []string
		for _, l := range c.place.locate(home, c.address) {
			got = append(got, l.name)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s in %v: got %q, want %q", c.address, c.place, got, c.want)
		}
	}
}

func whole(content string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
	}
}

// cut promises the whole file, and drops the connection after its start.
func cut(start string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "6")
		fmt.Fprint(w, start)
	}
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

func page(text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, text) }
}

func TestDownload(t *testing.T) {
	const content = "abcdef"
	type answers = []http.HandlerFunc
	ignoresRange := func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, content) }
	for _, c := range []struct {
		name string
		// before and after are what is on disk. answers are given in turn, and ranges are what each is asked for.
		before         string
		answers        answers
		ranges         []string
		after, failure string
	}{
		{"whole", "", answers{whole(content)}, []string{""}, content, ""},
		{"already here", content, nil, nil, content, ""},
		{"cut off", "", answers{cut("ab"), whole(content)}, []string{"", "bytes=2-"}, content, ""},
		{"no ranges", "ab", answers{ignoresRange}, []string{"bytes=2-"}, content, ""},
		{"wrong part", "XY", answers{whole(content), whole(content)}, []string{"bytes=2-", ""}, content, ""},
		{"busy", "", answers{cut("ab"), status(502), whole(content)},
			[]string{"", "bytes=2-", "bytes=2-"}, content, ""},
		{"refused", "", answers{cut("ab"), status(403)}, []string{"", "bytes=2-"}, "ab", "403"},
		{"portal", "ab", answers{page("<html>Log in</html>")}, []string{"bytes=2-"}, "ab", "login page"},
		{"portal with no length", "ab", answers{page(strings.Repeat("<p>Log in", 999))},
			[]string{"bytes=2-"}, "ab", "login page"},
		{"other file", "ab", answers{page("\x00\x01\x02\x03")}, []string{"bytes=2-"}, "ab", "another size"},
		{"no ranges, cut early", "abcd", answers{cut("abc"), status(403)},
			[]string{"bytes=4-", "bytes=4-"}, "abcd", "403"},
		{"absent", "", answers{status(404)}, []string{""}, "", "404"},
		{"changed", "", answers{whole("abcdeX")}, []string{""}, "", "checksum differs"},
		{"longer", "", answers{whole(content + content)}, []string{""}, "", "size is not 6"},
		{"shorter", "", answers{whole("abc"), whole("abc")}, []string{"", "bytes=3-"}, "", "size is not 6"},
	} {
		t.Run(c.name, func(t *testing.T) {
			asked := make(chan string, len(c.answers))
			address := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				answer := c.answers[len(asked)]
				asked <- r.Header.Get("Range")
				answer(w, r)
			}))
			d, file := Downloader{Places: []Place{{}}, Dir: t.TempDir()}, feed.FileOf(address+"f", []byte(content))
			if err := os.WriteFile(d.Path(file), []byte(c.before), 0o666); err != nil {
				t.Fatal(err)
			}
			err := d.Get(t.Context(), file)
			var ranges []string
			for len(asked) > 0 {
				ranges = append(ranges, <-asked)
			}
			after, _ := os.ReadFile(d.Path(file))
			if !strings.Contains(fmt.Sprint(err), cmp.Or(c.failure, "<nil>")) || string(after) != c.after {
				t.Errorf("got %q and %v, want %q and %q", after, err, c.after, c.failure)
			}
			if !slices.Equal(ranges, c.ranges) {
				t.Errorf("it asked for %q, want %q", ranges, c.ranges)
			}
		})
	}
}

func TestAWebSiteReadAsFilesResumes(t *testing.T) {
	home := site.Address(serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.URL.Path != "/f":
			http.NotFound(w, r)
		case r.Header.Get("Range") == "":
			cut("ab")(w, r)
		default:
			whole("abcdef")(w, r)
		}
	})))
	d := Downloader{Home: home, Places: []Place{{Files: Place{URL: home}.FS(t.Context())}}, Dir: t.TempDir()}
	if err := d.Get(t.Context(), feed.FileOf(home.URL("f"), []byte("abcdef"))); err != nil {
		t.Error(err)
	}
}

func TestDownloadTriesEachPlace(t *testing.T) {
	const home = "http://home/"
	holding := func(content string) Place { return Place{Files: fstest.MapFS{"f": {Data: []byte(content)}}} }
	empty := Place{Files: fstest.MapFS{}}
	get := func(content string, places ...Place) error {
		d := Downloader{Home: home, Places: places, Dir: t.TempDir()}
		return d.Get(t.Context(), feed.FileOf(home+"f", []byte(content)))
	}
	if err := get("good", empty, holding("evil"), holding("good")); err != nil {
		t.Errorf("with a good copy last: %v", err)
	}
	if err := get("good", holding("evil"), empty); !isWrong(err) {
		t.Errorf("a wrong copy says more than a missing one: %v", err)
	}
	if err := get("", empty); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a file of no bytes must still be there: %v", err)
	}
}
