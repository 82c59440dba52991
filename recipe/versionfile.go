package recipe

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/internal/buildfile"
	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/version"
)

// VersionFile is an item of version_files: another file that holds the project's version.
type VersionFile struct {
	Path string
	// Pattern is the text around the version, with VersionMark in its place.
	// It is "" for one of the KnownVersionFiles, in any directory.
	Pattern string
}

// KnownVersionFiles lists the files in which the version is found without a pattern.
func KnownVersionFiles() []VersionFile {
	files := make([]VersionFile, len(buildfile.Kinds))
	for i, kind := range buildfile.Kinds {
		files[i].Path = kind.Name
	}
	return files
}

// StatedLicenses lists what the licence field says, in one of the KnownVersionFiles that has such a field.
func StatedLicenses(name string, data []byte) []string {
	if kind, known := buildfile.KindOf(name); known {
		return kind.Licenses(DecodeText(data).Content)
	}
	return nil
}

// Statement is the version that a VersionFile gives.
type Statement struct {
	Text string
	Line int
	// Agrees is set if that is the recipe's version, as far as the file's tool can spell it.
	Agrees bool
}

// Read finds the version in the file's content, and compares it with the recipe's.
// If the file states several, it returns one that disagrees.
func (f VersionFile) Read(data []byte, current version.Version) (Statement, error) {
	text := DecodeText(data).Content
	places, grammar, err := f.find(text, current)
	if err != nil {
		return Statement{}, err
	}
	i := slices.IndexFunc(places, func(p buildfile.Value) bool { return !agrees(p.Text, current, grammar) })
	at := places[max(i, 0)]
	return Statement{at.Text, 1 + strings.Count(text[:at.Start], "\n"), i < 0}, nil
}

// Set returns the file's content with the next version. Every other byte stays as it was.
func (f VersionFile) Set(data []byte, current, next version.Version) ([]byte, error) {
	text := DecodeText(data)
	places, grammar, err := f.find(text.Content, current)
	if err != nil {
		return nil, err
	}
	if len(places) > 1 && f.isAmbiguous() && !agrees(places[0].Text, current, grammar) {
		if stated, _ := f.Read(data, next); stated.Agrees {
			return data, nil
		}
		return nil, fmt.Errorf("it has several versions, and none is the recipe's, %s", current)
	}
	splices := make([]Splice, len(places))
	for i, p := range places {
		splices[i] = Splice{Start: p.Start, End: p.End}
		if splices[i].Text, err = spell(next, p.Text, grammar); err != nil {
			return nil, err
		}
	}
	return text.Apply(splices...)
}

// isAmbiguous reports whether not every version that is found in the file need be the project's.
func (f VersionFile) isAmbiguous() bool {
	kind, _ := buildfile.KindOf(f.Path)
	return f.Pattern != "" || kind.Shared
}

// find returns the places of the project's version. Of ambiguous ones, those that hold the current version count.
func (f VersionFile) find(text string, current version.Version) ([]buildfile.Value, buildfile.Grammar, error) {
	var places []buildfile.Value
	var err error
	kind, known := buildfile.KindOf(f.Path)
	absent := errors.New("it states no version of its own in plain text")
	if before, after, given := strings.Cut(f.Pattern, VersionMark); given {
		places, err = buildfile.Between(text, before, after)
		kind.Grammar, absent = buildfile.Any, fmt.Errorf("nothing in it fits the pattern %s", f.Pattern)
	} else if known {
		places, err = kind.Versions(text)
	}
	if err == nil && len(places) == 0 {
		err = absent
	}
	differs := func(p buildfile.Value) bool { return !agrees(p.Text, current, kind.Grammar) }
	if own := slices.DeleteFunc(slices.Clone(places), differs); len(own) > 0 && f.isAmbiguous() {
		places = own
	}
	return places, kind.Grammar, err
}

var (
	leadingNumbers = lazy.Regexp(`^\d+(\.\d+)*`)
	semVerForm     = lazy.Regexp(`^((0|[1-9]\d*)\.){2}(0|[1-9]\d*)(-[\w.-]+)?(\+[\w.-]+)?$`)
	pep440Form     = lazy.Regexp(`(?i)^\d+(\.\d+)*([-.]?(a|b|c|rc|alpha|beta|pre|preview)[-.]?\d*)?` +
		`(-\d+|[-.]?(post|rev|r)[-.]?\d*)?([-.]?dev[-.]?\d*)?(\+[\w.-]+)?$`)
)

// padded gives a version at least three numbers.
func padded(text string) string {
	numbers := leadingNumbers().FindString(text)
	return numbers + strings.Repeat(".0", max(0, 2-strings.Count(numbers, "."))) + text[len(numbers):]
}

func agrees(text string, v version.Version, grammar buildfile.Grammar) bool {
	wanted := v.String()
	if grammar == buildfile.Numbers {
		wanted = leadingNumbers().FindString(wanted)
	}
	if text == wanted || grammar == buildfile.Any {
		return text == wanted
	}
	a, _ := version.ParseSemantic(padded(text))
	b, err := version.ParseSemantic(padded(wanted))
	return err == nil && version.Compare(a, b) == 0
}

// spell writes a version for a tool that accepted the old one.
func spell(v version.Version, old string, grammar buildfile.Grammar) (string, error) {
	text := v.String()
	switch {
	case grammar == buildfile.Numbers:
		return leadingNumbers().FindString(text), nil
	case grammar == buildfile.SemVer && semVerForm().MatchString(old):
		if text = padded(text); !semVerForm().MatchString(text) {
			return "", fmt.Errorf("it takes only SemVer, such as 1.2.0-beta.1, and not %s", v)
		}
	case grammar == buildfile.PEP440 && !pep440Form().MatchString(text):
		return "", fmt.Errorf("it takes only the versions of PEP 440, such as 1.2b1, and not %s", v)
	}
	return text, nil
}
