package launcher

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/shell"
)

// execLines starts a command with some arguments, and then the user's.
func execLines(args []feed.Arg) (string, error) {
	if !slices.ContainsFunc(args, func(a feed.Arg) bool { return a.ItemsFrom != "" }) {
		line := "exec"
		for _, arg := range args {
			quoted, err := word(arg.Text, "")
			if err != nil {
				return "", err
			}
			line += " " + quoted
		}
		return line + " \"$@\"\n", nil
	}
	// A shell has only one list. So ours are added behind the user's arguments, which then go round to the end.
	lines, err := appendLines(args, "")
	return "sweets_count=$#\n" + lines + `while [ "$sweets_count" -gt 0 ]; do
set -- "$@" "$1"; shift; sweets_count=$((sweets_count - 1))
done
exec "$@"
`, err
}

// appendLines adds arguments to the shell's list. item is the variable that $item stands for, or "".
func appendLines(args []feed.Arg, item string) (lines string, err error) {
	for _, arg := range args {
		var text string
		switch inner := cmp.Or(item, "sweets") + "_item"; {
		case arg.ItemsFrom == "":
			text, err = word(arg.Text, item)
			text = `set -- "$@" ` + text + "\n"
		case !IsVariable(arg.ItemsFrom):
			err = fmt.Errorf("a shell cannot read the variable %q", arg.ItemsFrom)
		default:
			text, err = appendLines(arg.Each, inner)
			text = fmt.Sprintf(`%[1]s_rest=${%[2]s:+"$%[2]s"%[3]s}
while [ -n "$%[1]s_rest" ]; do
%[1]s=${%[1]s_rest%%%%%[3]s*}; %[1]s_rest=${%[1]s_rest#*%[3]s}
%[4]sdone
`, inner, variable(arg.ItemsFrom, item), shell.QuotePublished(cmp.Or(arg.Separator, ":")), text)
		}
		if lines += text; err != nil {
			return "", err
		}
	}
	return lines, nil
}

func variable(name, item string) string {
	if name == "item" && item != "" {
		return item
	}
	return name
}

var reference = lazy.Regexp(`\$(\$|[A-Za-z_]\w*|\{[^}]*\})`)

// word spells an argument for the shell, which is left to fill in its variables and nothing else.
func word(text, item string) (string, error) {
	quoted, literal, end := "", "", 0
	for _, at := range reference().FindAllStringIndex(text, -1) {
		name := strings.Trim(text[at[0]+1:at[1]], "{}")
		if literal, end = literal+text[end:at[0]], at[1]; name == "$" {
			literal += "$"
			continue
		} else if !IsVariable(name) {
			return "", fmt.Errorf("a shell cannot read the variable %q", name)
		}
		if literal != "" {
			quoted += shell.QuotePublished(literal)
		}
		quoted, literal = quoted+`"${`+variable(name, item)+`?}"`, ""
	}
	if literal += text[end:]; literal != "" || quoted == "" {
		quoted += shell.QuotePublished(literal)
	}
	return quoted, nil
}
