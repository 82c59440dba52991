package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

// completions asks each shell what it offers after "git sweets ".
const completions = `
export XDG_DATA_DIRS="$1/share:/usr/share"
bash -c '. /usr/share/bash-completion/bash_completion; . /usr/share/bash-completion/completions/git
	COMP_LINE="git sweets mirror sy" COMP_POINT=20 COMP_WORDS=(git sweets mirror sy) COMP_CWORD=3
	__git_wrap__git_main; echo bash $COMPREPLY'
echo fish $(fish -c 'complete -C "git sweets release --dry"')
zsh -fc 'zmodload zsh/zpty; zpty shell zsh -f
	setup="fpath=($1/share/zsh/vendor-completions \$fpath); autoload compinit; compinit -uD"
	zpty -w shell "$setup; git() { echo zsh \$2 END }"
	zpty -w shell "git sweets prom	"; zpty -r shell seen "*zsh [a-z]* END*"; echo ${seen##*$2}' zsh "$1" "
"`

func TestPackages(t *testing.T) {
	t.Parallel()
	need(t, "make", "dpkg-deb", "man", "zsh", "fish")
	s := newSandbox(t)
	s = s.with(s.sourceRepository()...)
	source := s.in("source")
	source.run("sh", "-c",
		`make dist TARGETS=linux/$(go env GOARCH) && dpkg-deb -x dist/*.deb ../deb && `+
			`mkdir ../tar && tar -C ../tar --strip-components=1 -xf dist/*-Linux-*.tar.gz`)
	source.run("make", "install", "PREFIX=/opt/sweets", "DESTDIR="+s.path("staged root"))
	commit := source.run("git", "rev-parse", "HEAD")
	for i, prefix := range []string{"deb/usr", "tar", "staged root/opt/sweets"} {
		p := s.in(fmt.Sprint("project", i)).with("PATH="+s.path(prefix)+"/bin:/usr/bin:/bin",
			"MANPATH="+s.path(prefix)+"/share/man", "XDG_CONFIG_HOME="+s.path(fmt.Sprint("config", i)))
		p.write("sweets.recipe", fmt.Sprintf(plainRecipe, "tool"))
		p.commit()
		got := p.run("sh", "-ec",
			"git sweets --version; git sweets key generate; git sweets release; git sweets verify; git help sweets")
		for _, want := range []string{"commit " + commit + "\n", "tool.xml: OK", "--dry-run"} {
			if !strings.Contains(got, want) {
				t.Errorf("%s: no %q in:\n%s", prefix, want, got)
			}
		}
	}
	// The timer's service finds the program under the user's home.
	need(t, "systemd-analyze")
	units := "deb/usr/share/systemd/user/git-sweets-update"
	if said := s.with("XDG_RUNTIME_DIR="+s.dir).
		run("sh", "-c", "systemd-analyze --user --man=no verify "+units+".* 2>&1"); said != "" {
		t.Error(said)
	}
	s.run("cp", "-R", "tar", "home/.local")
	s.says(`eval "$(sed -n "s|%h|$HOME|g; s/^ExecStart=//p" `+units+`.service)"`, "Nothing is installed")
	got := s.with("PATH="+s.path("deb/usr/bin")+":/usr/bin:/bin").
		run("timeout", "120", "sh", "-c", completions, "sh", s.path("deb/usr"))
	if !regexp.MustCompile(`(?s)bash sync.*fish --dry-run.*zsh promote END`).MatchString(got) {
		t.Errorf("the shells offer:\n%s", got)
	}
}

// TestHeavyReleasesItself has an installed git-sweets release its own next version, and update itself to that.
func TestHeavyReleasesItself(t *testing.T) {
	needHeavy(t, "make", "go", "curl")
	t.Parallel()
	s, url := hosted(t)
	building := s.sourceRepository()
	s.in("source").run("git", "remote", "add", "origin", s.path("remote.git"))
	// Only the first release is made by the test's own git-sweets.
	own := s.run("sh", "-c", "command -v git-sweets")
	s = s.with(building...)
	source, installed, here := s.in("source"), s.path("home/.local/bin/git-sweets"), "linux/"+runtime.GOARCH
	source.run(own, "release", "7.0.0", "--arch", here)
	s.says("curl -fsSL "+scriptURL(url, "git-sweets")+" | sh", "Installed git-sweets 7.0.0")
	s.says(installed+" --version", "7.0.0, commit "+source.run("git", "rev-parse", "HEAD"))
	source.write("more", "")
	source.commit()
	source.run(installed, "release", "--bump", "--arch", here)
	s.says(installed+" update", "from 7.0.0 to 7.0.1")
	s.says(installed+" --version", "7.0.1, commit ")
	source.says(installed+" verify", "git-sweets.xml: OK")
}

// page returns a page of the manual.
func page(t *testing.T, name string) string {
	data, err := os.ReadFile(filepath.Join("../../docs", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestCommandReferenceIsCurrent(t *testing.T) {
	t.Parallel()
	if newSandbox(t).run("git-sweets", "manual")+"\n" != page(t, "commands.md") {
		t.Error("docs/commands.md is out of date; run: make docs")
	}
}

// TestFirstReleasePage runs the page's commands in an activity, with a local server for its host.
func TestFirstReleasePage(t *testing.T) {
	t.Parallel()
	s := newSandbox(t)
	example, err := filepath.Abs("../../examples/hello-activity")
	s.check(err)
	s.run("cp", "-R", example, "project")
	s.run("git", "init", "-q", "--bare", "remote.git")
	p := s.in("project")
	p.commit()
	p.run("git", "remote", "add", "origin", s.path("remote.git"))
	script := ""
	shellBlocks := regexp.MustCompile("(?s)```sh\n(.*?)```")
	for _, block := range shellBlocks.FindAllStringSubmatch(page(t, "first-release.md"), -1) {
		script += block[1]
	}
	got := p.run("sh", "-ec", strings.ReplaceAll(script, "https://example.org/hello/", s.serve("remote.git")))
	if !strings.Contains(got, "Installed Hello World 2 (stable)") {
		t.Error(got)
	}
}
