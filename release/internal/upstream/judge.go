package upstream

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"unicode/utf8"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
)

// ruleSecretKey is the one check of lint that stops an import.
const ruleSecretKey recipe.Rule = "secret-key"

// settle completes a recipe as Sugar would, and refuses one that no Sugar loads. findings are those of reading
// it. With sugarOnly, options that Sugar does not read cannot stop it. It returns the findings that it lets pass.
func settle(
	r *recipe.Recipe, findings recipe.Diagnostics, files fs.FS, sugarOnly bool,
) (passed recipe.Diagnostics, err error) {
	var refused recipe.Diagnostics
	for _, d := range findings {
		switch {
		case strings.HasPrefix(d.Message, "activity_version is missing"):
			r.Version, _ = version.ParseSugar("0") // It is well formed.
			d.Message = "activity_version is missing, so Sugar takes this for version 0"
			passed = append(passed, d)
		case d.Severity == recipe.Error && !d.Blocking && isReadByOldSugar(r, d, files):
			d.Message += "; only a Sugar that runs on Python 2 loads it"
			passed = append(passed, d)
		case d.Severity == recipe.Error, d.Blocking && (!sugarOnly || d.Rule == recipe.RuleID ||
			d.Rule == recipe.RuleVersion || strings.TrimSpace(r.Name) == "" || r.Exec() == ""):
			refused = append(refused, d)
		}
	}
	// A feed that the author's recipe names would be trusted in the signer's name.
	r.Feed.Feeds, r.Feed.FeedFor, r.Feed.ReplacedBy = nil, nil, ""
	return passed, refusal(refused)
}

// isReadByOldSugar reports whether Python 2's reader takes a mistake that today's refuses. That
// is any 8-bit encoding. An activity that runs only on Python 2 may also repeat an option, or have a bare "%".
func isReadByOldSugar(r *recipe.Recipe, d recipe.Diagnostic, files fs.FS) bool {
	if d.Rule == recipe.RuleEncoding {
		data, _ := recipe.ReadFile(files, r.Path) // It has just been read.
		return !utf8.Valid(data) && !bytes.Contains(data, []byte{0})
	}
	return feed.NeedsPython2(r.Exec()) &&
		(d.Rule == recipe.RuleDuplicate || d.Rule == recipe.RuleInterpolation && d.Fixable())
}

func refusal(findings recipe.Diagnostics) error {
	var problems []string
	for _, d := range findings {
		problems = append(problems, describe(d))
	}
	if len(problems) == 0 {
		return nil
	}
	return errors.New(message.AtMost(3, problems))
}

func describe(d recipe.Diagnostic) string { return fmt.Sprintf("%s:%d: %s", d.Path, d.Line, d.Message) }

// report warns of what settle has let pass, and of lint's other errors, which the
// importer cannot mend and Sugar does not mind. Only a secret key is refused.
func report(read, passed, linted recipe.Diagnostics, log message.Log) error {
	var secret recipe.Diagnostics
	for _, d := range linted {
		isRead := func(o recipe.Diagnostic) bool { return o.String() == d.String() }
		if d.Rule == ruleSecretKey {
			secret = append(secret, d)
		} else if d.Severity == recipe.Error && !slices.ContainsFunc(read, isRead) {
			passed = append(passed, d)
		}
	}
	const most = 3
	for _, d := range passed[:min(len(passed), most)] {
		log.Warn(describe(d))
	}
	if len(passed) > most {
		log.Warn(fmt.Sprintf("git sweets lint finds %d more errors", len(passed)-most))
	}
	return refusal(secret)
}
