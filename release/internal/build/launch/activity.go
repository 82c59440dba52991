package launch

import (
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/shell"
)

var variableUse = lazy.Regexp(`\$(\w+)|\$\{(\w+)\}`)

// activity starts an activity as the Sugar shell does: in its directory, with
// its data directories made, its line cut at spaces and variables filled in.
func activity(r *recipe.Recipe, c recipe.Command, shellFeed string) feed.Command {
	script := `export SUGAR_ACTIVITY_ROOT="${SUGAR_HOME:-$HOME/.sugar}/${SUGAR_PROFILE:-default}/$SUGAR_BUNDLE_ID"` +
		` && mkdir -p "$SUGAR_ACTIVITY_ROOT/data" "$SUGAR_ACTIVITY_ROOT/instance" "$SUGAR_ACTIVITY_ROOT/tmp"` +
		` && cd "$SUGAR_BUNDLE_PATH" && exec`
	for _, word := range strings.Fields(c.Exec.Text.String()) {
		script += " "
		for word != "" {
			use := variableUse().FindStringIndex(word)
			if use == nil {
				script += shell.QuotePublished(word)
				break
			}
			if use[0] > 0 {
				script += shell.QuotePublished(word[:use[0]])
			}
			script, word = script+`"`+word[use[0]:use[1]]+`"`, word[use[1]:]
		}
	}
	return throughShell(c.Name, shellFeed, script+` "$@"`,
		feed.Environment{Name: "SUGAR_BUNDLE_PATH", Insert: ".", Mode: "replace"},
		feed.Environment{Name: "SUGAR_BUNDLE_ID", Value: r.Context, Mode: "replace"},
		feed.Environment{Name: "SUGAR_LOCALEDIR", Insert: "locale", Mode: "replace"},
		feed.Environment{Name: "PATH", Insert: "bin"},
	)
}
