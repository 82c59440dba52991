package main

import (
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestScripts runs testdata/script/*.txtar. A script names the peers it needs
// in a line such as "# needs: 0install gpg".
func TestScripts(t *testing.T) {
	skipIfShort(t)
	scripts, err := filepath.Glob("testdata/script/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	for _, script := range scripts {
		t.Run(strings.TrimSuffix(filepath.Base(script), ".txtar"), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(script)
			if err != nil {
				t.Fatal(err)
			}
			if match := regexp.MustCompile(`(?m)^# needs: (.*)`).FindSubmatch(text); match != nil {
				need(t, strings.Fields(string(match[1]))...)
			}
			if line := failureWithoutReason(string(text)); line != "" {
				t.Fatalf("%q would pass on any failure; match its stderr or stdout on the next line", line)
			}
			testscript.Run(t, testscript.Params{
				Files: []string{script}, Setup: setupScript, Cmds: scriptCommands, RequireExplicitExec: true,
			})
		})
	}
}

// failureWithoutReason returns the first line of a script that expects a command to fail and does not say why, or "".
func failureWithoutReason(script string) string {
	for _, match := range expectedFailure.FindAllStringIndex(script, -1) {
		if !reason.MatchString(script[match[1]:]) {
			return script[match[0]:match[1]]
		}
	}
	return ""
}

var (
	expectedFailure = regexp.MustCompile(`(?m)^(! (sweets|exec)|exits [1-9]) .*`)
	reason          = regexp.MustCompile(`^\nstd(err|out) [^\n]{2}`)
)

func setupScript(env *testscript.Env) error {
	root, err := filepath.Abs("../..")
	if err != nil {
		return err
	}
	// gpg-agent's socket needs a short path.
	keys, err := os.MkdirTemp("", "gpg")
	if err != nil {
		return err
	}
	env.Defer(func() {
		if _, err := os.Stat(filepath.Join(keys, "private-keys-v1.d")); err == nil {
			_ = exec.Command("gpgconf", "--homedir", keys, "--kill", "all").Run()
		}
		_ = os.RemoveAll(keys)
	})
	home := filepath.Join(env.WorkDir, "home")
	env.Vars = append(append(env.Vars, isolated(home)...), "GNUPGHOME="+keys,
		"ROOT="+root, "CORPUS="+os.Getenv("SWEETS_CORPUS"))
	return os.MkdirAll(home, 0o755)
}

var scriptCommands = map[string]func(*testscript.TestScript, bool, []string){
	// sweets ARGS runs git sweets. After "!", it must exit 1.
	"sweets": func(ts *testscript.TestScript, neg bool, args []string) {
		status := 0
		if neg {
			status = exitFailure
		}
		expectStatus(ts, status, append([]string{"git", "sweets"}, args...))
	},
	// exits N COMMAND... runs a command that must end with that status.
	"exits": func(ts *testscript.TestScript, _ bool, args []string) {
		status, err := strconv.Atoi(args[0])
		ts.Check(err)
		expectStatus(ts, status, args[1:])
	},
	// example NAME copies one of examples/ into the current directory.
	"example": func(ts *testscript.TestScript, _ bool, args []string) {
		ts.Check(ts.Exec("cp", "-R", filepath.Join(ts.Getenv("ROOT"), "examples", args[0]), "."))
	},
	// commit [MESSAGE] commits everything, in a new repository if need be.
	"commit": func(ts *testscript.TestScript, _ bool, args []string) {
		if _, err := os.Stat(ts.MkAbs(".git")); err != nil {
			ts.Check(ts.Exec("git", "init", "-q"))
		}
		ts.Check(ts.Exec("git", "add", "-A"))
		ts.Check(ts.Exec("git", "commit", "-q", "--allow-empty", "-m", append(args, "Change things")[0]))
	},
	// host makes $WORK/remote.git the origin, serves it at $URL and generates a
	// key, each unless an earlier call has.
	"host": func(ts *testscript.TestScript, _ bool, _ []string) {
		remote := filepath.Join(ts.Getenv("WORK"), "remote.git")
		if ts.Getenv("URL") == "" {
			ts.Check(ts.Exec("git", "init", "-q", "--bare", remote))
			ts.Check(ts.Exec("git", "sweets", "key", "generate"))
			ts.Setenv("KEY", regexp.MustCompile(`[0-9A-F]{40}`).FindString(ts.ReadFile("stdout")))
			serveInScript(ts, false, []string{"URL", remote})
		}
		ts.Check(ts.Exec("git", "config", "remote.origin.url", remote))
		ts.Check(ts.Exec("git", "config", "remote.origin.fetch", "+refs/heads/*:refs/remotes/origin/*"))
		ts.Check(ts.Exec("git", "config", "sweets.url", ts.Getenv("URL")))
	},
	"serve": serveInScript,
	// replace FILE OLD NEW edits a file, which must hold OLD. \n is a newline.
	"replace": func(ts *testscript.TestScript, _ bool, args []string) {
		lines := strings.NewReplacer(`\n`, "\n")
		text, old := ts.ReadFile(args[0]), lines.Replace(args[1])
		if !strings.Contains(text, old) {
			ts.Fatalf("%s does not hold %q", args[0], old)
		}
		ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(text, old, lines.Replace(args[2]), 1)), 0o644))
	},
	// write FILE TEXT writes a file. TEXT may hold Go's escapes.
	"write": func(ts *testscript.TestScript, _ bool, args []string) {
		name, err := strconv.Unquote(`"` + args[0] + `"`)
		ts.Check(err)
		text, err := strconv.Unquote(`"` + strings.ReplaceAll(args[1], `"`, `\"`) + `"`)
		ts.Check(err)
		ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(name)), 0o755))
		ts.Check(os.WriteFile(ts.MkAbs(name), []byte(text), 0o644))
	},
	// capture VARIABLE PATTERN keeps the first group that matches in stdout.
	"capture": func(ts *testscript.TestScript, _ bool, args []string) {
		match := regexp.MustCompile("(?m)" + args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
		if match == nil {
			ts.Fatalf("stdout has no match for %q", args[1])
		}
		ts.Setenv(args[0], match[1])
	},
	// remember notes the refs here and on the remote, the index and the work
	// tree; unchanged checks that they are still the same.
	"remember": func(ts *testscript.TestScript, _ bool, _ []string) { ts.Setenv("STATE", repositoryState(ts)) },
	"unchanged": func(ts *testscript.TestScript, _ bool, _ []string) {
		if now := repositoryState(ts); now != ts.Getenv("STATE") {
			ts.Fatalf("before:\n%s\nnow:\n%s", ts.Getenv("STATE"), now)
		}
	},
	// site PATH prints a file of the remote's site branch.
	"site": func(ts *testscript.TestScript, _ bool, args []string) {
		ts.Check(ts.Exec("git", "-C", filepath.Join(ts.Getenv("WORK"), "remote.git"), "show", "sweets:"+args[0]))
	},
	// http METHOD URL [HEADER VALUE] prints the status, the headers and the body.
	"http": func(ts *testscript.TestScript, _ bool, args []string) {
		request, err := http.NewRequest(args[0], args[1], nil)
		ts.Check(err)
		if len(args) > 2 {
			request.Header.Set(args[2], args[3])
		}
		response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
		ts.Check(err)
		defer response.Body.Close()
		_, err = io.WriteString(ts.Stdout(), response.Status+"\n")
		ts.Check(errors.Join(err, response.Header.Write(ts.Stdout())))
		_, err = io.Copy(ts.Stdout(), response.Body)
		ts.Check(err)
	},
}

func expectStatus(ts *testscript.TestScript, want int, command []string) {
	got, err := 0, ts.Exec(command[0], command[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}

// serveInScript is "serve VARIABLE DIR [FLAGS]": it serves DIR on a free port
// and puts the URL in VARIABLE. The server must end cleanly with the script.
func serveInScript(ts *testscript.TestScript, _ bool, args []string) {
	cmd := exec.Command("git-sweets", append([]string{"serve", "--listen", "127.0.0.1:0"}, args[1:]...)...)
	cmd.Dir, cmd.Env = ts.MkAbs("."), isolated(ts.Getenv("HOME"))
	url, stop, err := startServer(cmd)
	ts.Check(err)
	ts.Defer(func() { ts.Check(stop()) })
	ts.Setenv(args[0], url)
}

func repositoryState(ts *testscript.TestScript) string {
	const script = `git for-each-ref; git ls-files --stage; git diff; git status --porcelain; echo remote:
		test ! -d "$WORK/remote.git" || git -C "$WORK/remote.git" for-each-ref`
	cmd := exec.Command("sh", "-ec", script)
	cmd.Dir, cmd.Env = ts.MkAbs("."), append(isolated(ts.Getenv("HOME")), "WORK="+ts.Getenv("WORK"))
	out, err := cmd.CombinedOutput()
	ts.Check(err)
	return string(out)
}
