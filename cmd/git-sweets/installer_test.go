package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// scriptUser has a home with an awkward name, and of all programs only those named, BusyBox's and getconf.
func (s sandbox) scriptUser(name string, programs ...string) sandbox {
	s.t.Helper()
	tools, home := s.path(name+"-tools"), s.path(name+`/it's "$HOME" \é`)
	s.check(os.MkdirAll(tools, 0o755))
	s.check(os.MkdirAll(home, 0o755))
	busybox, _ := exec.LookPath("busybox")
	for _, program := range append(programs, "getconf") {
		file, err := exec.LookPath(program)
		s.check(err)
		s.check(os.Symlink(file, filepath.Join(tools, program)))
	}
	for applet := range strings.FieldsSeq(s.run(busybox, "--list")) {
		_ = os.Symlink(busybox, filepath.Join(tools, applet)) // The program that was named stays.
	}
	// BusyBox's wget knows no no_proxy.
	user := s.with("HOME="+home+"/", "PATH="+home+"/.local/bin:"+tools, "http_proxy=")
	user.dir = home
	return user
}

func scriptURL(site, context string) string {
	return site + "projects/install/" + context + "/install.sh"
}

// piped is the command that gives a script from a site to sh.
func piped(site, context, flags string) string {
	return "wget -qO- " + scriptURL(site, context) + " | sh -s -- " + flags
}

// fails runs a shell command that must end with status 1, and say why.
func (s sandbox) fails(command, reason string) {
	s.t.Helper()
	if _, said, status := s.try("sh", "-c", command); status != 1 || !strings.Contains(said, reason) {
		s.t.Errorf("%s must fail with %q, and ends with %d: %s", command, reason, status, said)
	}
}

const scriptedRecipe = `[Application]
context = tool
version = 1
stability = stable
requires = no-such-package
binding = PATH bin; replace WORDS share
executable_in_path = assist admin
exec = tool 'it'\''s' "END"
[Application:admin]
exec = sh share/admin.sh
[Archive]
exclude = share/**
[Archive:data]
include = share/**
format = tar.xz
`

// scriptedTool releases a program of two archives and two commands.
func scriptedTool(t *testing.T) (s, tool sandbox, url string) {
	need(t, "busybox", "curl", "xz")
	s, url = hosted(t)
	s.write("tool/bin/tool", "#!/bin/sh\nprintf '[%s]' \"$@\"; cat \"$WORDS/word\"; assist\n")
	s.check(os.Chmod(s.path("tool/bin/tool"), 0o755))
	s.write("tool/share/word", "one")
	s.write("tool/share/admin.sh", "echo ' from admin'")
	tool = s.project("tool", scriptedRecipe)
	tool.run("git", "sweets", "release")
	return s, tool, url
}

func TestInstallScriptFollowsReleases(t *testing.T) {
	t.Parallel()
	need(t, "shellcheck", "zsh")
	s, tool, url := scriptedTool(t)
	s.says("curl -fs "+url+"projects/tool.html", "curl -fsSL "+scriptURL(url, "tool")+" | sh")
	s.run("sh", "-c", "curl -fs "+scriptURL(url, "tool")+" >first.sh && shellcheck first.sh")
	small, usual := s.scriptUser("small"), s.scriptUser("usual", "sh", "curl", "tar", "xz", "gzip", "cp", "find")
	for _, user := range []sandbox{small, usual} {
		user.says(piped(url, "tool", ""), "Installed tool 1", "needs no-such-package from your distribution")
		user.says("tool 'a b' && admin", "[it's][END][a b]one from admin\n from admin")
	}

	z := s.scriptUser("z", "zsh")
	z.says("wget -qO- "+scriptURL(url, "tool")+" | zsh && tool", "one from admin")

	// What a killed run has left is cleared, and a lost file comes back.
	small.run("sh", "-c", "cd .local/share/git-sweets/.by-script/tool && mkdir .new-999999999 && rm */files/share/word")
	small.says(piped(url, "tool", "")+" && tool && find . -name '.new-*' | wc -l", "Installed", "one from admin\n0")

	// A testing version is not offered, and a command that has gone loses its launcher.
	tool.write("share/word", "two")
	tool.write("sweets.recipe",
		"[Application]\ncontext = tool\nversion = 2\nexec = cat share/word\n[Archive]\nformat = zip")
	tool.commit()
	tool.run("git", "sweets", "release")
	small.says(piped(url, "tool", ""), "tool 1 is up to date")
	tool.run("git", "sweets", "promote", "2", "stable")
	small.says(piped(url, "tool", "")+" && tool", "Installed tool 2", "\ntwo")
	if left := small.run("sh", "-c", "ls .local/bin; find .local -name word | wc -l"); left != "tool\n1" {
		t.Errorf("the first version has left files: %s", left)
	}

	// What the user has changed is kept.
	usual.run("sh", "-c", `notes=$(find . -name word).notes; echo mine >"$notes"; touch -d 2099-01-01 "$notes"`)
	usual.says(piped(url, "tool", "")+" && find . -name word.notes", "since files in it have changed", "word.notes")
	usual.run("sh", "-c", "echo '# mine' >>.local/bin/tool")
	usual.fails(piped(url, "tool", ""), "/.local/bin/tool is in the way")
	usual.says(piped(url, "tool", "--uninstall")+" && tool", "since you have edited", "two")

	tool.run("git", "sweets", "remove", "2", "--reason", "wrong")
	small.says(piped(url, "tool", "")+" && tool", "Installed tool 1", "one from admin")
	small.says(piped(url, "tool", "--uninstall"), "Uninstalled tool.")
	if left := small.run("find", ".", "-type", "f"); left != "" {
		t.Errorf("these are left: %s", left)
	}
	tool.run("git", "sweets", "remove", "1", "--reason", "wrong")
	small.fails("wget -qO- "+scriptURL(url, "tool"), "404")
	small.fails("sh "+s.path("first.sh"), "If this script is old, get it again")
}

func TestInstallScriptChangesNothingOnAFault(t *testing.T) {
	t.Parallel()
	s, _, url := scriptedTool(t)
	s.run("git", "clone", "-q", "-b", "sweets", "remote.git", "copy")
	user, script := s.scriptUser("user"), s.path("copy/projects/install/tool/install.sh")
	whole := s.read("copy/projects/install/tool/install.sh")
	for _, size := range []int{len(whole) / 2, len(whole) - 3, strings.LastIndex(whole, `"$@"`)} {
		s.write("cut.sh", whole[:size])
		user.try("sh", s.path("cut.sh"))
	}
	user.fails("sh "+script+" --sight x", "usage: ")
	user.says("sh "+script+" --help", "usage: ")
	user.fails("XDG_DATA_HOME=$PWD/a:b sh "+script, "has a colon")

	// The archive is still one, so only its checksum tells.
	s.run("sh", "-c", `cd copy/archives/tool/1 && for f in *.tar.xz; do xz -d "$f" && xz -1 "${f%.xz}"; done`)
	user.fails("sh "+script+" --site "+s.path("copy"), ".tar.xz has the wrong checksum")
	if left := user.run("find", ".", "-type", "f"); left != "" {
		t.Errorf("these are left: %s", left)
	}
	user.write(".local/bin/admin", "mine")
	user.fails("sh "+script, "/.local/bin/admin is in the way")
	if left := user.run("find", ".", "-type", "f"); left != "./.local/bin/admin" || user.read(left) != "mine" {
		t.Errorf("these are left: %s", left)
	}
	user.says("sh "+script+" --bin other && other/tool", "/other to your PATH", "one from admin")
	user.says("sh "+script+" && other/tool", "is up to date", "one from admin")
	user.fails("sh "+script+" --site absent", "absent is no directory or web address")

	// git-sweets takes the launchers over, and the script then leaves them to it.
	both := s.scriptUser("both", "git-sweets")
	both.says(piped(url, "tool", "")+" && git-sweets install "+url+"tool.xml && cat .local/bin/admin",
		"/git-sweets/tool")
	both.fails(piped(url, "tool", ""), "run git sweets update instead")
	both.says(piped(url, "tool", "--uninstall")+" && tool", "Uninstalled tool.", "one from admin")
}

func TestInstallScriptOnAMirror(t *testing.T) {
	t.Parallel()
	s, tool, url := scriptedTool(t)
	s.project("beta", "[Application]\ncontext = beta\nversion = 1\nexec = echo").run("git", "sweets", "release")
	s.run("git-sweets", "mirror", "sync", "exact.git", url, "--stable")
	s.run("git", "init", "-q", "--bare", "own.git")
	exact, own := s.serve("exact.git"), s.serve("own.git")
	s.run("git-sweets", "mirror", "sync", "own.git", url, "--url", own,
		"--sign-with", s.path("home/.config/git-sweets/signing-key.asc"))
	tool.run("git", "sweets", "remove", "1", "--reason", "only the mirrors have it now")
	s.scriptUser("a").says(piped(exact, "tool", "--site "+exact)+" && tool", "one from admin")
	s.says("curl -fs "+exact+"beta.xml && curl -s "+scriptURL(exact, "beta"), "<interface", "404")
	s.scriptUser("b").says(piped(own, "tool", "")+" && tool", "one from admin")
	s.run("git-sweets", "mirror", "sync", "exact.git")
	s.scriptUser("c").fails("wget -qO- "+scriptURL(exact, "tool"), "404")
}

func TestInstallScriptWithAStore(t *testing.T) {
	t.Parallel()
	need(t, "busybox", "curl")
	s := inDirectory(t)
	s.project("tool", "[Application]\ncontext = tool\nversion = 1\nexec = echo said").run("git", "sweets", "release")
	s.scriptUser("a").says(piped(s.url, "tool", "&& tool"), "\nsaid")
	s.run("git-sweets", "mirror", "sync", "school.git", s.url)
	s.check(os.RemoveAll(s.location))
	s.scriptUser("b").fails(piped(s.url, "tool", ""), "cannot get "+s.storeURL)
	s.scriptUser("c").says(piped(s.url, "tool", "--site "+s.serve("school.git")+" && tool"), "\nsaid")
}

func TestInstallScriptChoosesForTheMachine(t *testing.T) {
	t.Parallel()
	need(t, "busybox", "curl")
	s, url := hosted(t)
	tool := s.project("tool", "[Application]\ncontext = tool\nversion = 1\nexec = cat ./made\n"+
		"[Build]\nmake = echo %(version)s $SWEETS_ARCH >made")
	tool.says("git sweets release --arch Linux-x86_64 --arch Linux-armv6l --arch Linux-armv7l --arch Darwin-aarch64 "+
		"--arch Linux-i386 && git sweets release 2 --arch Linux-aarch64 --arch Linux-x86_64", "Released")
	// No other machine is at hand, so these answer for it.
	user := s.scriptUser("user", "sh")
	user.write(".local/bin/uname", "#!/bin/sh\nif [ $1 = -s ]; then echo $SYSTEM; else echo $CPU; fi\n")
	user.write(".local/bin/getconf", "#!/bin/sh\necho $BITS\n")
	user.run("sh", "-c", "chmod +x .local/bin/*")
	for machine, want := range map[string]string{
		"Linux x86_64 64": "2 Linux-x86_64", "Linux aarch64 64": "2 Linux-aarch64",
		"Linux armv6l 32": "1 Linux-armv6l", "Linux armv7l 32": "1 Linux-armv7l", "Linux aarch64 32": "1 Linux-armv7l",
		"Linux i686 32": "1 Linux-i386", "Darwin arm64 64": "1 Darwin-aarch64",
	} {
		is := strings.Fields(machine)
		user.with("SYSTEM="+is[0], "CPU="+is[1], "BITS="+is[2]).says(piped(url, "tool", ">/dev/null && tool"), want)
	}
	user.with("SYSTEM=FreeBSD", "CPU=amd64").fails(piped(url, "tool", ""),
		"tool has no version for FreeBSD-x86_64, only for Darwin-aarch64, Linux-aarch64")
}

func TestInstallScriptFollowsADependency(t *testing.T) {
	t.Parallel()
	need(t, "busybox", "curl")
	s, url := hosted(t)
	lib := s.project("lib", "[Application]\ncontext = lib\nversion = 1\nexec = cat ./made\nbinding = replace LIB\n"+
		"[Build]\nmake = echo %(version)s $SWEETS_ARCH >made\ntargets = linux/"+runtime.GOARCH+"; Linux-m68k")
	lib.run("git", "sweets", "release")
	s.project("ask", "[Application]\ncontext = ask\nversion = 1\nexec = tell && cat \"$LIB/made\"\n"+
		"requires = lib < 3\n[Dependency:lib]\nexecutable_in_path = tell").run("git", "sweets", "release")
	user, l := s.scriptUser("user"), s.lineTo("remote.git")
	here := " Linux-" + s.run("uname", "-m")
	gives := func(version string, fetchesAsk, fetchesLib bool) {
		t.Helper()
		user.says(piped(url, "ask", "--site "+l.url+" && ask"), version+here+"\n"+version+here)
		got := l.take("ask-1.tar.gz", strings.TrimSpace(here)+".tar.gz")
		if got[0] > 0 != fetchesAsk || got[1] > 0 != fetchesLib {
			t.Errorf("with version %s of the library, the downloads of ask and lib have %d bytes", version, got)
		}
	}
	gives("1", true, true)
	lib.run("git", "sweets", "release", "2")
	gives("2", false, true)
	lib.run("git", "sweets", "release", "3")
	gives("2", false, false)
	lib.run("git", "sweets", "promote", "2", "insecure")
	gives("1", false, true)
	s.run("git-sweets", "mirror", "sync", "school.git", url)
	school := s.serve("school.git")
	lib.says("git sweets remove 1 --reason wrong && git sweets promote 3 buggy", "Removed")
	user.fails(piped(url, "ask", ""), "3 is rated buggy")
	s.scriptUser("pupil").says(piped(school, "ask", "--site "+school+" && ask"), "1"+here)
}

func TestWhichProjectsGetAnInstallScript(t *testing.T) {
	t.Parallel()
	need(t, "busybox", "curl")
	s, url := hosted(t)
	const odd = "o'dd$(x)`y`;é%41"
	s.project("lib", "[Library]\ncontext = lib\nversion = 1").run("git", "sweets", "release")
	s.project("ask", "[Application]\ncontext = ask\nversion = 1\nexec = echo\nrequires = "+url+"elsewhere/lib.xml").
		run("git", "sweets", "release")
	s.write("odd/bin/plain", "#!/bin/sh\necho said\n")
	s.check(os.Chmod(s.path("odd/bin/plain"), 0o755))
	s.project("odd", "[Application]\nexec = plain\nversion = 1\ncontext = "+strings.ReplaceAll(odd, "%", "%%")).
		run("git", "sweets", "release")
	s.bundle("A.xo", "A", 1)
	s.library("library.git").imports(s.path("A.xo"))
	s.run("git", "clone", "-q", "-b", "sweets", "remote.git", "copy")
	if have := s.run("ls", "copy/projects/install"); have != "ask\n"+odd {
		t.Errorf("these have a script: %s", have)
	}
	user := s.scriptUser("user")
	user.fails(piped(url, "ask", ""),
		url+"elsewhere/lib.xml, which is not on its site. With git-sweets, run: git sweets install "+url+"ask.xml")
	if strings.Contains(s.read("copy/projects/ask.html"), "install.sh") {
		t.Error("a page offers a script that cannot install")
	}
	for i, flags := range []string{"", "--site " + url, "--site " + s.path("copy")} {
		s.scriptUser(strings.Repeat("u", i+1)).says("sh "+s.path("copy/projects/install")+"/o*/install.sh "+flags+
			" && plain", "Installed "+odd+" 1", "\nsaid")
	}
}
