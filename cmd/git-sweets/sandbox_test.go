package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts the program on PATH, so that tests run it as "git sweets".
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"git-sweets": main, "zeroinstall": zeroinstall})
}

// isolated is an environment in which nothing of the user's is reachable, and
// no host but loopback: clients refuse the proxy's unknown scheme.
func isolated(home string) []string {
	return []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + home, "LANG=C.UTF-8", "TZ=UTC", "GIT_CONFIG_NOSYSTEM=1",
		"GIT_CONFIG_COUNT=2", "GIT_CONFIG_KEY_0=init.defaultBranch", "GIT_CONFIG_VALUE_0=main",
		"GIT_CONFIG_KEY_1=protocol.file.allow", "GIT_CONFIG_VALUE_1=always",
		"GIT_AUTHOR_NAME=Tester", "GIT_AUTHOR_EMAIL=tester@example.org", "GIT_AUTHOR_DATE=2024-03-05T10:20:31+05:30",
		"GIT_COMMITTER_NAME=Tester", "GIT_COMMITTER_EMAIL=tester@example.org",
		"GIT_COMMITTER_DATE=2024-03-05T10:20:31+05:30",
		"http_proxy=blocked://none", "https_proxy=blocked://none", "no_proxy=127.0.0.1",
	}
}

// noAptSources leaves 0install the packages that are installed, which it has from dpkg. What apt could
// install differs between machines, and takes seconds to read on one that keeps no cache of it.
const noAptSources = `Dir::Etc::sourcelist "/dev/null"; Dir::Etc::sourceparts "/dev/null";
Dir::State::status "/dev/null"; Dir::Cache "/dev/null";
`

// zeroinstall runs the real 0install with its state under $ZEROINSTALL_HOME or
// $HOME. Left alone it would ask a public key server, and as root share
// downloads through /var/cache. It says yes to a new key unless $ZEROINSTALL_ANSWER says otherwise.
func zeroinstall() {
	home := os.Getenv("ZEROINSTALL_HOME")
	if home == "" {
		home = os.Getenv("HOME")
	}
	answer := os.Getenv("ZEROINSTALL_ANSWER")
	if answer == "" {
		answer = "Y"
	}
	settings := filepath.Join(home, ".config", "0install.net", "injector")
	err := os.MkdirAll(settings, 0o700)
	if err == nil {
		// Keys get a directory of their own, apart from the publisher's.
		err = errors.Join(os.MkdirAll(filepath.Join(home, "client-keys"), 0o700),
			os.WriteFile(filepath.Join(home, "client-keys", "gpg.conf"), []byte("no-autostart\n"), 0o600),
			os.WriteFile(filepath.Join(home, "client-keys", "apt.conf"), []byte(noAptSources), 0o600),
			os.WriteFile(filepath.Join(settings, "global"), []byte("[global]\nkey_info_server =\n"), 0o600))
	}
	cmd := exec.Command("0install", os.Args[1:]...)
	cmd.Env = append(os.Environ(), "HOME="+home, "GNUPGHOME="+filepath.Join(home, "client-keys"),
		"XDG_CACHE_DIRS="+filepath.Join(home, "system-cache"),
		"APT_CONFIG="+filepath.Join(home, "client-keys", "apt.conf"))
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(strings.Repeat(answer+"\n", 20)), os.Stdout, os.Stderr
	if err == nil {
		err = cmd.Run()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// absent names the first peer that is not installed, or returns "".
// "sugar" is Sugar's Python library.
func absent(peers ...string) string {
	for _, peer := range peers {
		var err error
		switch peer {
		case "sugar":
			err = exec.Command("/usr/bin/python3", "-I", "-c", "import sugar3.bundle.activitybundle").Run()
		default:
			_, err = exec.LookPath(peer)
		}
		if err != nil {
			return peer
		}
	}
	return ""
}

func need(t testing.TB, peers ...string) {
	t.Helper()
	if peer := absent(peers...); peer != "" && os.Getenv("SWEETS_REQUIRE_PEERS") != "" {
		t.Fatalf("%s is not installed", peer)
	} else if peer != "" {
		t.Skipf("%s is not installed", peer)
	}
}

// needHeavy is need for a test that only make test-all runs.
func needHeavy(t testing.TB, peers ...string) {
	t.Helper()
	if os.Getenv("SWEETS_HEAVY") == "" {
		t.Skip("make test-all runs it")
	}
	need(t, peers...)
}

// corpus returns a directory of the public corpus, which is not in the repository.
func corpus(t *testing.T, name string) string {
	t.Helper()
	if os.Getenv("SWEETS_CORPUS") == "" {
		t.Skip("SWEETS_CORPUS is not set")
	}
	return filepath.Join(os.Getenv("SWEETS_CORPUS"), name)
}

// startServer runs "git-sweets serve" and returns its URL, and the function that stops it.
func startServer(cmd *exec.Cmd) (url string, stop func() error, err error) {
	out, err := cmd.StdoutPipe()
	if err != nil {
		return "", nil, err
	}
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	if err := cmd.Start(); err != nil {
		return "", nil, err
	}
	stop = func() error {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		return cmd.Wait()
	}
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		return "", nil, fmt.Errorf("serve: %w: %s", stop(), &complaints)
	}
	return strings.TrimSpace(strings.TrimPrefix(line, "Serving ")), stop, nil
}

// sandbox is a directory to run commands in, for tests that a script cannot express.
type sandbox struct {
	t   testing.TB
	dir string
	env []string
}

// skipIfShort leaves out, under -short, a test that runs the whole program.
func skipIfShort(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it runs the whole program")
	}
}

func newSandbox(t testing.TB) sandbox {
	skipIfShort(t)
	dir := t.TempDir()
	// 0install makes what it has stored read-only.
	t.Cleanup(func() { _ = exec.Command("chmod", "-R", "u+w", dir).Run() })
	s := sandbox{t, dir, isolated(filepath.Join(dir, "home"))}
	s.write("home/.keep", "")
	return s
}

func (s sandbox) path(name string) string { return filepath.Join(s.dir, name) }

// in returns the sandbox with a subdirectory as its current one.
func (s sandbox) in(dir string) sandbox {
	s.dir = s.path(dir)
	return s
}

func (s sandbox) with(env ...string) sandbox {
	s.env = append(s.env[:len(s.env):len(s.env)], env...)
	return s
}

func (s sandbox) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s sandbox) write(name, content string) {
	s.t.Helper()
	s.check(os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
	s.check(os.WriteFile(s.path(name), []byte(content), 0o644))
}

func (s sandbox) read(name string) string {
	s.t.Helper()
	data, err := os.ReadFile(s.path(name))
	s.check(err)
	return string(data)
}

func (s sandbox) command(args ...string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = s.dir, s.env
	return cmd
}

// try runs a command that may fail.
func (s sandbox) try(args ...string) (stdout, stderr string, status int) {
	var out, complaints strings.Builder
	cmd := s.command(args...)
	cmd.Stdout, cmd.Stderr = &out, &complaints
	if err := cmd.Run(); cmd.ProcessState == nil {
		return "", err.Error(), -1
	}
	return out.String(), complaints.String(), cmd.ProcessState.ExitCode()
}

// run runs a command that must succeed, and returns its output less the last newline.
func (s sandbox) run(args ...string) string {
	s.t.Helper()
	stdout, stderr, status := s.try(args...)
	if status != 0 {
		s.t.Fatalf("%q: exit status %d\n%s%s", args, status, stdout, stderr)
	}
	return strings.TrimSuffix(stdout, "\n")
}

// refuses runs git-sweets, which must fail and give a reason.
func (s sandbox) refuses(reason string, args ...string) {
	s.t.Helper()
	_, complaint, status := s.try(append([]string{"git-sweets"}, args...)...)
	if status != exitFailure || !strings.Contains(complaint, reason) {
		s.t.Errorf("%q must fail with %q, and ends with %d: %s", args, reason, status, complaint)
	}
}

func (s sandbox) commit() {
	s.t.Helper()
	s.run("git", "init", "-q")
	s.run("git", "add", "-A", "--force")
	s.run("git", "commit", "-q", "--allow-empty", "-m", "Change things")
}

const plainRecipe = "[Application]\ncontext = %s\nversion = 1.0\nsummary = a tool\n" +
	"license = MIT\nhomepage = https://example.org\nstability = stable\nexec = true\n"
