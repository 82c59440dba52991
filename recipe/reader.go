package recipe

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/spelling"
)

// reader holds the state of reading one recipe.
type reader struct {
	doc         *document.Document
	recipe      *Recipe
	diagnostics Diagnostics

	// sections are the file's, with their kinds spelt properly.
	sections []section
	// main names the sections that hold the common options, in order of precedence.
	main []string
	// asked has, for each section, the keys looked up in it; variables has the
	// keys that values refer to. Any other key in the file is unknown.
	asked     map[string][]string
	variables map[string]bool
	// percents has the lines whose bare percent signs are reported.
	percents map[int]Severity
	// budget is the work that interpolation may still do.
	budget int
	// globs counts the archives and patterns so far.
	globs int
}

// section is a header such as [Archive:data].
type section struct {
	document.Section
	kind, label string
}

func newReader(name string, activity bool) *reader {
	return &reader{
		recipe: &Recipe{Path: name, VersionFile: name, Activity: activity, Stability: Testing, Source: Source{Format: TarGz}},
		asked:  map[string][]string{}, variables: map[string]bool{}, percents: map[int]Severity{}, budget: 8 * MaxSize,
	}
}

// scan reports false if reading on would be pointless.
func (r *reader) scan(data []byte) bool {
	if len(data) > MaxSize {
		r.report(Error, RuleSize, 1, fmt.Sprintf("the file is larger than the limit of %d bytes", MaxSize)).Blocking = true
		return false
	}
	r.doc = document.Parse(data)
	r.checkEncoding(data)
	return r.checkSyntax()
}

func read(name string, data []byte) *reader {
	r := newReader(name, isActivityFile(name))
	if !r.scan(data) {
		return r
	}
	r.readSections()
	if r.recipe.Activity {
		r.readActivity()
	} else {
		r.readProgram()
	}
	r.readMetadata()
	r.readFeed()
	r.readDependencies()
	r.readBuild()
	r.readPublish()
	r.readFlatpak()
	r.checkKeys()
	return r
}

// report adds a finding. The pointer is good until the next one is added.
func (r *reader) report(severity Severity, rule Rule, line int, message string) *Diagnostic {
	r.diagnostics = append(r.diagnostics, Diagnostic{Path: r.recipe.Path, Line: max(line, 1), Severity: severity, Rule: rule, Message: message})
	return &r.diagnostics[len(r.diagnostics)-1]
}

func (r *reader) warn(rule Rule, line int, message string) *Diagnostic {
	return r.report(Warning, rule, line, message)
}

// unusable reports a value that a release cannot do without. Sugar loads an
// activity whatever its further options hold, so there it is a warning.
func (r *reader) unusable(rule Rule, line int, message string) {
	if r.recipe.Activity {
		r.report(Warning, rule, line, message).Blocking = true
	} else {
		r.report(Error, rule, line, message).Blocking = true
	}
}

func (d *Diagnostic) mendedBy(edit document.Edit) { d.fix = &edit }

func (r *reader) checkEncoding(data []byte) {
	encoding, line := r.doc.Encoding, 1
	for at := 0; encoding.Guessed && at < len(data); {
		c, size := utf8.DecodeRune(data[at:])
		if c == utf8.RuneError && size == 1 {
			line += strings.Count(string(data[:at]), "\n")
			break
		}
		at += size
	}
	switch {
	case encoding.Guessed && anotherScript(data):
		r.report(Error, RuleEncoding, line, "the file is not UTF-8, and does not look like Windows-1252 either").Blocking = true
	case r.recipe.Activity && encoding.Name != "":
		r.report(Error, RuleEncoding, line, fmt.Sprintf("the file is saved as %s, and Sugar reads only plain UTF-8", encoding.Name)).recode = true
	case r.recipe.Activity && r.doc.BareCR:
		r.report(Error, RuleEncoding, line, "lines end in a bare carriage return, which Sugar cannot read").recode = true
	case encoding.Guessed:
		r.warn(RuleEncoding, line, "the file is not UTF-8, and was read as Windows-1252").recode = true
	}
}

// anotherScript finds four bytes in a row that are neither ASCII nor UTF-8 letters.
// Western text has no such words; Cyrillic and East Asian code pages have little else.
func anotherScript(data []byte) bool {
	return slices.ContainsFunc(bytes.FieldsFunc(data, func(c rune) bool { return c < utf8.RuneSelf }), func(word []byte) bool {
		return utf8.RuneCount(word) >= 4 && !utf8.Valid(word)
	})
}

func (r *reader) checkSyntax() bool {
	conflicted := slices.ContainsFunc(r.doc.Problems, func(p document.Problem) bool { return p.Kind == document.Conflict })
	for _, p := range r.doc.Problems {
		switch p.Kind {
		case document.TooLarge:
			r.report(Error, RuleSize, p.Line, p.Message).Blocking = true
			return false
		case document.Conflict:
			r.report(Error, RuleConflictMarker, p.Line, p.Message)
		case document.Duplicate:
			// Which side of a conflict stays is for its author to say.
			if d := r.report(Error, RuleDuplicate, p.Line, p.Message); p.Repeat.Exists() && !conflicted {
				d.mendedBy(document.Edit{First: p.Repeat.Line, Last: p.Repeat.LastLine})
			}
		case document.Syntax:
			d := r.report(Error, RuleSyntax, p.Line, p.Message)
			if strings.TrimFunc(r.doc.Line(p.Line), func(c rune) bool { return c <= ' ' || c == 0x7f }) == "" {
				d.mendedBy(document.Edit{First: p.Line, Last: p.Line})
			}
		}
	}
	return true
}

// mainKinds hold the common options. Component is an older name for Library.
var (
	mainKinds  = []string{"Activity", "Application", "Library", "Component", "Package"}
	otherKinds = []string{document.Default, "Archive", "Build", "Source", "Dependency", "Publish", "Flatpak", "Lint"}
)

func (r *reader) readSections() {
	kinds := slices.Concat(mainKinds, otherKinds)
	for _, s := range r.doc.Sections {
		kind, label, _ := strings.Cut(s.Name, ":")
		kind, label = strings.TrimSpace(kind), strings.TrimSpace(label)
		i := slices.IndexFunc(kinds, func(k string) bool { return strings.EqualFold(k, kind) })
		switch {
		case i < 0:
			r.warn(RuleUnknownSection, s.Line, fmt.Sprintf("unknown section [%s]%s", s.Name, spelling.Suggest(kind, kinds)))
		case label != "" && !slices.Contains([]string{"Application", "Archive", "Dependency"}, kinds[i]):
			r.warn(RuleUnknownSection, s.Line, fmt.Sprintf("unknown section [%s]: [%s] takes no name", s.Name, kinds[i]))
		case r.sectionNamed(kinds[i], label) != "":
			r.warn(RuleUnknownSection, s.Line, fmt.Sprintf("[%s] is ignored, because it repeats [%s]", s.Name, r.sectionNamed(kinds[i], label)))
		case s.Name != kinds[i] && label == "" && slices.ContainsFunc(r.doc.Sections, func(o document.Section) bool { return o.Name == kinds[i] }):
			r.warn(RuleUnknownSection, s.Line, fmt.Sprintf("[%s] is ignored, because it repeats [%s]", s.Name, kinds[i]))
		case r.recipe.Activity && kinds[i] == document.Default && s.Name != document.Default:
			r.warn(RuleUnknownSection, s.Line, fmt.Sprintf("Sugar ignores [%s]; did you mean [DEFAULT]?", s.Name))
		default:
			r.sections = append(r.sections, section{s, kinds[i], label})
		}
	}
	for _, kind := range mainKinds {
		if name := r.sectionNamed(kind, ""); name != "" {
			r.main = append(r.main, name)
		}
	}
	r.main = append(r.main, r.defaults())
}

// sectionNamed returns a section's name as the file spells it, or "".
func (r *reader) sectionNamed(kind, label string) string {
	for _, s := range r.sections {
		if s.kind == kind && s.label == label {
			return s.Name
		}
	}
	return ""
}

func (r *reader) defaults() string {
	return cmp.Or(r.sectionNamed(document.Default, ""), document.Default)
}

// headerLine is where a missing option is reported.
func (r *reader) headerLine() int {
	for _, s := range r.sections {
		if s.Name == r.main[0] {
			return s.Line
		}
	}
	return 1
}

// find returns the first of the keys that any of the sections has.
func (r *reader) find(sections []string, keys ...string) document.Entry {
	var found document.Entry
	for _, key := range keys {
		for _, s := range sections {
			if !slices.Contains(r.asked[s], key) {
				r.asked[s] = append(r.asked[s], key)
			}
			if !found.Exists() {
				found = r.doc.Get(s, key)
			}
		}
	}
	return found
}

// option is an entry with its value interpolated.
type option struct {
	document.Entry
	template Template
	text     string
}

// get finds and interpolates an option that may use the given constants.
func (r *reader) get(sections []string, constants []Constant, keys ...string) option {
	return r.resolve(r.find(sections, keys...), scope{constants: constants})
}

// common gets one of the options that any kind of recipe has.
func (r *reader) common(keys ...string) option { return r.get(r.main, nil, keys...) }

// own gets an option of one section. It does not inherit from [DEFAULT], where
// exec and requires are the program's and not those of [Source] or [Build].
func (r *reader) own(section string, keys ...string) option {
	return r.get([]string{section}, nil, keys...)
}

func (o option) list() []string { return splitList(o.text) }

// oneLine folds a value that was wrapped over several lines.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
