package main

import (
	"crypto/sha512"
	"fmt"
	"image"
	"image/png"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// browse runs one of testdata/browser in Chromium.
// Playwright and axe-core are beside the tools of scripts/install-tools.
func (s sandbox) browse(scenario, url string) {
	s.t.Helper()
	chromium, _ := exec.LookPath("chromium")
	tool, _ := exec.LookPath("playwright-core")
	file, err := filepath.Abs("testdata/browser/" + scenario)
	s.check(err)
	s.with("NODE_PATH="+filepath.Join(filepath.Dir(tool), "node_modules")).run("node", file, chromium, url)
}

func linfo(lang, name string) member {
	return plain("locale/"+lang+"/activity.linfo", "[Activity]\nname = "+name+"\n")
}

func TestPagesInABrowser(t *testing.T) {
	t.Parallel()
	need(t, "chromium", "playwright-core")
	s, url := hosted(t)
	var picture strings.Builder
	s.check(png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1200, 900))))
	count := func(version int, spanish string) {
		s.zip("xo/Count.xo", activityFiles("Count",
			activityInfo("Count", version)+"summary = Slide the beads\ntags = math;Game\nlicense = MIT\n",
			linfo("es", spanish), linfo("ar", "العدادة"), linfo("de", "Zählen"), linfo("pt_BR", "Contar"),
			linfo("quz", "Yupay"),
			plain("screenshots/1.png", picture.String()), plain("AUTHORS", "Ana Luz <ana@example.org>\n"),
			plain("NEWS", "2\n\n* It counts.\n* It adds.\n"))...)
	}
	count(1, "Viejo")
	s.zip("xo/Old.xo", activityFiles("Old", strings.Replace(activityInfo("Old", 1), "activity3", "activity", 1)+
		"category = maths\nsummary = "+strings.Repeat("Long text. ", 50))...)
	library := s.library("library.git")
	library.imports(s.path("xo"))
	count(2, "Ábaco")
	library.imports(s.path("xo"))
	// A new title is reason enough for a commit, and other projects' releases keep it and the translations.
	library.run("git", "-c", "sweets.title=Our <b>library</b>", "sweets", "import", s.path("xo"))

	const markup = `<marquee>"'</title></script><script>hacked=1</script>`
	s.write("odd/NEWS", "1\n\n"+markup+" [a](javascript:hacked=1) ![b](http://example.org/b.png)\n")
	s.project("odd", "[Library]\ncontext = odd\nversion = 1\nhomepage = javascript:hacked=1\nname = "+markup+
		"\nsummary = "+markup+"\ndescription = x"+markup+"\nsummary[ar] = x"+markup+"\nauthor = a\"><marquee>"+
		"\ntags = \"><marquee>\nlicense = <marquee>\nrepository = javascript:hacked=1").run("git", "sweets", "release")
	tool := s.project("tool",
		"[Application]\ncontext = tool\nversion = 1\nexec = cat ./made\n[Build]\nmake = echo $SWEETS_ARCH >made")
	tool.run("git", "sweets", "release", "--arch", "Linux-aarch64")
	tool.run("git", "sweets", "release", "--arch", "Linux-x86_64")
	tool.run("git", "sweets", "release", "2", "--arch", "Linux-x86_64")
	s.browse("pages.js", url)
	s.run("git-sweets", "mirror", "sync", "school.git", url)
	s.browse("mirror.js", s.serve("school.git"))
}

func TestAThousandProjects(t *testing.T) {
	t.Parallel()
	need(t, "chromium", "playwright-core")
	s, url := hosted(t)
	// The icons are as large as Sugar's, and the first is far larger.
	for i := 1000; i < 2000; i++ {
		name, size := fmt.Sprint("Act", i), 3000
		if i == 1000 {
			size = 400_000
		}
		random := make([]byte, size/2)
		_, _ = rand.NewChaCha8([32]byte{byte(i)}).Read(random)
		s.zip("xo/"+name+".xo",
			activityFiles(name, activityInfo(name, 1)+"summary = "+strings.Repeat("Some words. ", 9),
				plain("activity/a.svg", fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" id="a%x"/>`, random)),
				linfo("es", fmt.Sprintf("Nombre %d\nsummary = %x", i, sha512.Sum512([]byte(name)))))...)
	}
	s.library("library.git").says("git-sweets import ../xo", "New: 1000.")
	l := s.lineTo("remote.git")
	s.browse("first-view.js", l.url)
	moved := 0
	for _, size := range l.take("") {
		moved += size
	}
	if t.Logf("the first view moves %d bytes", moved); moved < 30_000 || moved > 300_000 {
		t.Errorf("the first view moves %d bytes", moved)
	}
	s.browse("thousand.js", url)

	// The index still offers Sugar every activity.
	s.run("git", "init", "-q", "--bare", "copy.git")
	s.in("copy.git").says("git-sweets import --dry-run "+url, "New: 1000.")
}
