package project

import (
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/lazy"
)

// tagName is the name of a tag of any style, cut around what looks like a version.
type tagName struct{ prefix, number, suffix string }

var (
	dottedNumber = lazy.Regexp(`\d+[._]\d`)
	plainNumber  = lazy.Regexp(`(?:^|[^\pL\d])(?i:v|r|rel|release|ver|version)?(\d)`)
	// finalSuffix would be a pre-release to SemVer, but on a tag means none.
	finalSuffix = lazy.Regexp(`(?i)[-._](final|release|stable|ga|linux|windows|macos|src)$`)
	// underscored is a dotted number as CVS needed it.
	underscored = lazy.Regexp(`^\d+(_\d+)+`)
	stagePrefix = lazy.Regexp(`(?i)(^|[^a-z])(alpha|beta|rc)([^a-z]|$)`)
)

// splitTagName reports false if a name holds no version. That starts at the first dotted number,
// or else at the first number that is a word of its own. Digits in the project's name do not count.
func splitTagName(r *recipe.Recipe, name string) (tagName, bool) {
	start := ownNameLength(r, name)
	if at := dottedNumber().FindStringIndex(name[start:]); at != nil {
		start += at[0]
	} else if at := plainNumber().FindStringSubmatchIndex(name[start:]); at != nil {
		start += at[2]
	} else {
		return tagName{}, false
	}
	suffix := finalSuffix().FindString(name[start:])
	return tagName{name[:start], strings.TrimSuffix(name[start:], suffix), suffix}, true
}

// ownNameLength is the length of the project's id or name, if a tag starts with that.
func ownNameLength(r *recipe.Recipe, tag string) int {
	for _, own := range []string{r.Context, r.Name} {
		n := len(own)
		if n < len(tag) && strings.EqualFold(tag[:n], own) && strings.ContainsRune("-_/@", rune(tag[n])) {
			return n
		}
	}
	return 0
}

// version is zero if the recipe could not have such a version.
func (t tagName) version(r *recipe.Recipe) version.Version {
	number := underscored().ReplaceAllStringFunc(t.number, strings.NewReplacer("_", ".").Replace)
	for _, separator := range []string{"~", "-"} {
		if v, err := r.ParseVersion(strings.ReplaceAll(number, "_", separator)); err == nil {
			return v
		}
	}
	return version.Version{}
}

// pattern is the one that would make such a name, or "" if there is none.
func (t tagName) pattern() TagPattern {
	if underscored().MatchString(t.number) {
		return ""
	}
	return TagPattern(t.prefix + recipe.VersionMark + t.suffix)
}

// Disagrees reports whether a tag of any style looks like another version than the recipe's.
func (p TagPattern) Disagrees(r *recipe.Recipe, name string) bool {
	if v := p.Version(r, name); !v.IsZero() {
		return !VersionTag{Version: v}.Agrees(r)
	}
	t, claims := splitTagName(r, name)
	early := stagePrefix().MatchString(t.prefix[min(len(t.prefix), ownNameLength(r, name)):])
	return claims && (!VersionTag{Version: t.version(r)}.Agrees(r) || early && !r.Version.IsPreRelease())
}

var numberedPreRelease = lazy.Regexp(`^(\d+\.\d+\.\d+)-\d+(\.\d+)*(\+.*)?$`)

// NumberedPreReleaseOf returns 1.2.0 for 1.2.0-0, which SemVer puts before
// that and Zero Install after it. For any other kind of version it returns "".
func NumberedPreReleaseOf(v version.Version) string {
	if m := numberedPreRelease().FindStringSubmatch(v.String()); m != nil {
		return m[1]
	}
	return ""
}
