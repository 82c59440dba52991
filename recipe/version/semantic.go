package version

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"git-sweets/recipe/internal/lazy"
)

var (
	buildMetadata = lazy.Regexp(`\+[0-9A-Za-z-]+(\.[0-9A-Za-z-]+)*$`)
	semVerGrammar = lazy.Regexp(`^(\d+(?:\.\d+)*)-([0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*)$`)
	pep440Grammar = lazy.Regexp(`(?i)^(\d+(?:\.\d+)*)` +
		`(?:\.?(alpha|beta|a|b|c|rc)\.?(\d*))?(?:\.?(post)\.?(\d*))?(?:\.?(dev)\.?(\d*))?$`)
	// numberedStage is beta2 for beta.2. SemVer would put beta10 before it, which no maintainer means.
	numberedStage = lazy.Regexp(`(?i)^(alpha|beta|a|b|dev|rc)(\d+)$`)
)

// ParseSemantic reads a Zero Install version, or else one of SemVer or PEP 440. It keeps
// the spelling, and gives it a Feed form that Zero Install orders as those standards do:
//
//	1.0.dev1                1.0-pre0.0.1
//	1.0-alpha               1.0-pre0.3
//	1.0-alpha.1, 1.0a1      1.0-pre0.3.1
//	1.0-beta.2, 1.0b2       1.0-pre0.5.2
//	1.0-rc.1, 1.0rc1        1.0-rc1
//	1.0+build5              1.0
//	1.0.post1               1.0-post1
//
// What Zero Install can read keeps the meaning it has there, so 1.0-1 comes after 1.0.
// The Feed forms are published, and so can never change.
func ParseSemantic(text string) (Version, error) {
	if v, err := Parse(text); err == nil || len(text) > maxLength {
		return v, err
	}
	feed := buildMetadata().ReplaceAllString(text, "")
	if semVer := semVerGrammar().FindStringSubmatch(feed); semVer != nil && !isZeroInstall(feed) {
		suffix, err := preRelease(strings.Split(semVer[2], "."))
		if err != nil {
			return Version{}, err
		}
		feed = semVer[1] + suffix
	} else if pep := pep440Grammar().FindStringSubmatch(feed); pep != nil {
		feed = pep440(pep)
	}
	if !isZeroInstall(feed) {
		return Version{}, fmt.Errorf("%q is not a version such as 1.2, 1.2.0-rc.1 or 1.2b1", text)
	}
	if len(feed) > maxLength {
		return Version{}, fmt.Errorf("the pre-release part of %q has too many words", text)
	}
	return spelt(text, feed)
}

// spelt is the version that Zero Install knows as feed, under another spelling.
func spelt(text, feed string) (Version, error) {
	v, err := Parse(feed)
	if err != nil {
		return Version{}, err
	}
	v.text = text
	return v, nil
}

// pep440 maps the groups of pep440Grammar.
func pep440(m []string) string {
	feed := m[1]
	if m[2] != "" {
		feed += stagePrefix(fullStage(m[2])) + cmp.Or(m[3], "0")
	}
	if m[4] != "" {
		feed += "-post" + cmp.Or(m[5], "0")
	}
	switch {
	case m[6] == "":
		return feed
	case feed == m[1]:
		return feed + "-pre0.0." + cmp.Or(m[7], "0")
	}
	return feed + "-pre" + cmp.Or(m[7], "0")
}

func fullStage(word string) string {
	word = strings.ToLower(word)
	return cmp.Or(map[string]string{"a": "alpha", "b": "beta", "c": "rc"}[word], word)
}

// namedStages are the first words of a pre-release that get a short form, in ASCII order.
var namedStages = []string{"alpha", "beta", "dev", "pre", "rc"}

// stagePrefix is what stands in a feed before the rest of a pre-release that starts with a word.
// Below rc, the number after "-pre0" is 0 for PEP 440's dev, 1 for a number, 3, 5, 7 and 9
// for the named stages, and the even number in between for any other word.
func stagePrefix(word string) string {
	switch at, named := slices.BinarySearch(namedStages, word); {
	case word >= "rc":
		return "-rc"
	case named:
		return fmt.Sprintf("-pre0.%d.", 2*at+3)
	default:
		return fmt.Sprintf("-pre0.%d.", 2*at+2)
	}
}

// preRelease maps SemVer's identifiers to what follows the numbers in a feed.
func preRelease(identifiers []string) (string, error) {
	if m := numberedStage().FindStringSubmatch(identifiers[0]); m != nil {
		identifiers = slices.Concat([]string{fullStage(m[1]), m[2]}, identifiers[1:])
	}
	first := identifiers[0]
	prefix := stagePrefix(first)
	if slices.Contains(namedStages, strings.ToLower(first)) {
		first = strings.ToLower(first)
		prefix, identifiers = stagePrefix(first), identifiers[1:]
	} else if isNumber(first) {
		prefix = "-pre0.1."
	}
	var numbers []int64
	for _, id := range identifiers {
		if !isNumber(id) {
			numbers = append(numbers, wordNumbers(id)...)
		} else if n, err := strconv.ParseInt(id, 10, 64); err == nil && n < firstWord {
			numbers = append(numbers, n)
		} else {
			return "", fmt.Errorf("%s is too large a number for a version", id)
		}
	}
	// A word such as "test" comes after every rc.WORD.
	if first > "rc" {
		numbers[0] += firstWord
	}
	for _, n := range numbers {
		prefix += strconv.FormatInt(n, 10) + "."
	}
	return strings.TrimSuffix(prefix, "."), nil
}

func isNumber(identifier string) bool { return strings.Trim(identifier, "0123456789") == "" }

// firstWord is the lowest number that stands for a word. SemVer puts words after all numbers.
const firstWord = 1_000_000_000_000_000_000

// wordNumbers spells a word as numbers that keep its ASCII order. Each has nine
// characters of six bits, and then a bit that says whether the word goes on.
func wordNumbers(word string) []int64 {
	const alphabet, width = "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz", 9
	var numbers []int64
	for ; word != ""; word = word[min(width, len(word)):] {
		n := int64(0)
		for i := range width {
			if n <<= 6; i < len(word) {
				n += int64(strings.IndexByte(alphabet, word[i]) + 1)
			}
		}
		if n <<= 1; len(word) > width {
			n++
		}
		numbers = append(numbers, firstWord+n)
	}
	return numbers
}
