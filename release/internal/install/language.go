package install

import (
	"cmp"
	"os"
	"slices"
	"strings"
)

// unreadableRank is the rank of what the user cannot read. All others are lower.
const unreadableRank = 1 << 20

// languageRank prefers, for each of the user's languages in turn, their dialect
// and then the language. After those come one for all, and English.
func languageRank(langs string) int {
	offered := strings.Fields(strings.ReplaceAll(langs, "-", "_"))
	speaks := func(language string) bool {
		return slices.ContainsFunc(offered, func(o string) bool { return strings.HasPrefix(o+"_", language+"_") })
	}
	var fits []bool
	locales := cmp.Or(os.Getenv("LANGUAGE"), os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG"))
	for locale := range strings.SplitSeq(locales, ":") {
		// LANGUAGE_REGION.CHARSET@MODIFIER
		locale = locale[:strings.IndexAny(locale+".", ".@")]
		language, _, _ := strings.Cut(locale, "_")
		fits = append(fits, slices.Contains(offered, locale), speaks(language))
	}
	if rank := slices.Index(append(fits, len(offered) == 0, speaks("en")), true); rank >= 0 {
		return rank
	}
	return unreadableRank
}
