package main

import (
	"errors"
	"path/filepath"
	"regexp"
	"testing"
)

func TestHeavySugarDesktop(t *testing.T) {
	needHeavy(t, "sugar-launch", "xvfb-run", "xdotool")
	t.Parallel()
	session, err := filepath.Abs("../../scripts/sugar-session")
	scenario, other := filepath.Abs("testdata/desktop/classroom.sh")
	s := newSandbox(t)
	s.check(errors.Join(err, other))
	// A daemon of the session would keep a pipe open.
	_, _, status := s.try("sh", "-c", `"$@" >said 2>&1`, "sh", session, "pupil", "sh", scenario)
	want := regexp.MustCompile(`(?s)Installed Calculate 100.*opened 100` +
		// The manual says that this fails, and why.
		`.*Software Update: TypeError: can only concatenate str \(not "bytes"\)` +
		`.*from 100 to 101.*opened 101.*from 101 to 100.*opened 100.*Sugar has forgotten it`)
	if said := s.read("said"); status != 0 || !want.MatchString(said) {
		t.Errorf("exit status %d:\n%s", status, said)
	}
}
