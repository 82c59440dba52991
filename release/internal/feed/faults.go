package feed

import (
	"fmt"
	"strings"

	"git-sweets/recipe/version"
)

// Faults lists what makes Zero Install refuse the whole feed, or an implementation's download.
func (f *Feed) Faults() []string {
	var faults []string
	seen := map[string]bool{}
	for _, impl := range f.Implementations() {
		// Implementations for different versions of the client may clash, since no client reads them all.
		if inherited(impl.element, "if-0install-version") != "" {
			continue
		}
		if _, err := version.Parse(impl.Version); err != nil {
			faults = append(faults,
				fmt.Sprintf("the implementation %.80q has the malformed version %.80q", impl.ID, impl.Version))
		}
		if seen[impl.ID] {
			faults = append(faults, fmt.Sprintf("two implementations have the id %.80q", impl.ID))
		}
		seen[impl.ID] = true
		for _, e := range impl.element.FindElements(".//*[@href]") {
			if href := attr(e, "href"); (is(e, "archive") || is(e, "file")) && !strings.Contains(href, "://") {
				faults = append(faults, fmt.Sprintf("the address %.80q is relative", href))
			}
		}
	}
	return faults
}
