package gitops

import (
	"bytes"
	"regexp"
	"strings"

	"git-sweets/gitops/internal/attributes"
)

var (
	identMarker  = regexp.MustCompile(`\$Id(?:: ?[^$\s]* ?)?\$`)
	formatMarker = regexp.MustCompile(`\$Format:[^$]*\$`)
	placeholder  = regexp.MustCompile(`%\((?:describe|decorate)[^)]*\)|%[ac][rh]|%G.|%.`)
)

// rewritten reads a blob and applies ident, eol=crlf and export-subst, in git's order.
func (e *exporter) rewritten(id ID, set attributes.Set) ([]byte, error) {
	data, err := e.repo.ReadBlob(id, maxInMemory)
	if err != nil {
		return nil, err
	}
	if set.Ident {
		data = identMarker.ReplaceAllLiteral(data, []byte("$Id: "+id.String()+" $"))
	}
	if wantsCRLF(data, set) {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\n"), []byte("\r\n"))
	}
	if set.ExportSubst {
		data = formatMarker.ReplaceAllFunc(data, func(marker []byte) []byte {
			text, failure := e.format(string(marker[len("$Format:") : len(marker)-1]))
			if failure != nil {
				err = failure
			}
			return []byte(text)
		})
	}
	return data, err
}

func wantsCRLF(data []byte, set attributes.Set) bool {
	if set.EOL != "crlf" || set.Text == attributes.TextUnset {
		return false
	}
	return set.Text != attributes.TextAuto || !bytes.ContainsAny(data, "\x00\r")
}

// format expands one export-subst format. Git does the work, after the
// placeholders that depend on the clone or the clock have been pinned.
func (e *exporter) format(format string) (string, error) {
	tag := strings.ReplaceAll(e.Tag, "%", "%%")
	pinned := placeholder.ReplaceAllStringFunc(format, func(p string) string {
		switch {
		case p == "%h":
			return e.commit.ID.String()[:7]
		case p == "%t":
			return e.commit.Tree.String()[:7]
		case p == "%D":
			return "tag: " + tag
		case p == "%d", strings.HasPrefix(p, "%(decorate"):
			return " (tag: " + tag + ")"
		case strings.HasPrefix(p, "%(describe"):
			return tag
		case len(p) == 3 && (p[2] == 'r' || p[2] == 'h'):
			return p[:2] + "d"
		case p == "%N", strings.HasPrefix(p, "%G"):
			return ""
		}
		return p
	})
	cmd := e.repo.command(e.repo.ctx, "-c", "core.abbrev=7", "-c", "mailmap.file=",
		"-c", "mailmap.blob="+e.commit.ID.String()+":.mailmap", "rev-list", "--max-count=1", "--date=default",
		"--encoding=UTF-8", "--format=format:%x00"+pinned+"%x00", e.commit.ID.String())
	// Away from the work tree, whose .mailmap git would read too.
	cmd.Dir = e.repo.GitDir
	out, err := e.repo.run(cmd, nil)
	if err != nil {
		return "", err
	}
	_, text, _ := strings.Cut(out, "\x00")
	return strings.TrimSuffix(text, "\x00\n"), nil
}
