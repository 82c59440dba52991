package gitops

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// placeholder has groups for a padding's side, width and cut,
// for what goes before a value that is not empty, and for the name.
var placeholder = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(
		`(?:%([<>])\((\d{1,4})(,trunc)?\))?%([-+ ]?)(\((?:describe|decorate)[^)]*\)|[ac][rh]|G.|.)`)
})

// format expands one export-subst format. Git does the work, after the
// placeholders that depend on the clone or the clock have been pinned.
func (e *exporter) format(format string) (string, error) {
	cmd := e.repo.command(e.repo.ctx, "-c", allowBare, "-c", "core.abbrev=7", "-c", "mailmap.file=",
		"-c", "mailmap.blob="+e.commit.ID.String()+":.mailmap", "rev-list", "--max-count=1", "--date=default",
		"--encoding=UTF-8", "--format=format:"+placeholder().ReplaceAllStringFunc(format, e.pin), e.commit.ID.String())
	// Git runs outside the work tree, so that it does not read the .mailmap there.
	cmd.Dir = e.repo.GitDir
	out, err := e.repo.run(cmd, nil)
	if err != nil {
		return "", err
	}
	// The first line names the commit.
	_, text, _ := strings.Cut(out, "\n")
	return strings.TrimSuffix(text, "\n"), nil
}

func (e *exporter) pin(written string) string {
	m := placeholder().FindStringSubmatch(written)
	side, lead, name, text := m[1], m[4], m[5], ""
	switch {
	case name == "h":
		text = e.commit.ID.String()[:7]
	case name == "t":
		text = e.commit.Tree.String()[:7]
	case name == "D":
		text = "tag: " + e.Tag
	case name == "d", strings.HasPrefix(name, "(decorate"):
		text = " (tag: " + e.Tag + ")"
	case strings.HasPrefix(name, "(describe"):
		text = e.Tag
	case name == "N", name[0] == 'G':
	case len(name) == 2 && (name[0] == 'a' || name[0] == 'c'):
		return written[:len(written)-1] + "d"
	default:
		return written
	}
	width, _ := strconv.Atoi(m[2]) // The width is 0 if there is no padding.
	if letters := []rune(text); m[3] != "" && len(letters) > width && width >= 2 {
		text = string(letters[:width-2]) + ".."
	}
	if side == "<" {
		text = fmt.Sprintf("%-*s", width, text)
	} else {
		text = fmt.Sprintf("%*s", width, text)
	}
	if text != "" {
		text = strings.NewReplacer("+", "\n", "-", "").Replace(lead) + text
	}
	return strings.ReplaceAll(text, "%", "%%")
}
