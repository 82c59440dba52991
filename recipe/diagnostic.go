package recipe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
)

// Severity says how bad a finding is.
type Severity string

// An Error makes a release impossible, wrong or refused by a client.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Rule is the stable id of a check.
type Rule string

// The rules that reading a recipe applies. Package lint describes them and adds more.
const (
	RuleSize           Rule = "too-large"
	RuleEncoding       Rule = "encoding"
	RuleSyntax         Rule = "syntax"
	RuleDuplicate      Rule = "duplicate"
	RuleConflictMarker Rule = "conflict-marker"
	RuleInterpolation  Rule = "interpolation"
	RuleMissingOption  Rule = "missing-option"
	RuleRecommended    Rule = "recommended-option"
	RuleUnknownKey     Rule = "unknown-key"
	RuleUnknownSection Rule = "unknown-section"
	RuleIndentedKey    Rule = "indented-key"
	RuleDeprecatedKey  Rule = "deprecated-key"
	RuleID             Rule = "id-form"
	RuleVersion        Rule = "version-form"
	RuleStability      Rule = "stability"
	RuleURL            Rule = "url"
	RuleValue          Rule = "bad-value"
	RuleDependency     Rule = "dependency"
	RuleBinding        Rule = "binding"
	RuleConstant       Rule = "unknown-constant"
	RuleShell          Rule = "shell-syntax"
	RuleGlob           Rule = "glob-syntax"
)

// Diagnostic is one finding.
type Diagnostic struct {
	Path string
	// Line counts from 1. A finding about a whole file is on its first line.
	Line     int
	Severity Severity
	Rule     Rule
	Message  string
	// Blocking marks something that could not be read, and that a release
	// cannot do without. It stops one even where lint only warns or is told to
	// ignore the rule.
	Blocking bool

	// fix is a safe edit. recode stands for saving the whole file as UTF-8.
	fix    *document.Edit
	recode bool
}

// Fixable reports whether Mend repairs this.
func (d Diagnostic) Fixable() bool { return d.fix != nil || d.recode }

func (d Diagnostic) String() string {
	path := d.Path
	if quoted := fmt.Sprintf("%q", path); strings.Contains(quoted, `\`) && !strings.ContainsAny(path, `\"`) {
		path = quoted
	}
	return fmt.Sprintf("%s:%d: %s: %s [%s]", path, d.Line, d.Severity, d.Message, d.Rule)
}

// Diagnostics is a list of findings.
type Diagnostics []Diagnostic

// Sorted returns the findings by file and line, each once.
func (all Diagnostics) Sorted() Diagnostics {
	order := func(a, b Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Severity, b.Severity),
			cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Message, b.Message))
	}
	return slices.CompactFunc(slices.SortedStableFunc(slices.Values(all), order), func(a, b Diagnostic) bool {
		return order(a, b) == 0
	})
}

// Errors counts the findings that are errors.
func (all Diagnostics) Errors() int {
	n := 0
	for _, d := range all {
		if d.Severity == Error {
			n++
		}
	}
	return n
}
