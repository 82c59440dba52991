package recipe

import "strings"

// splitList cuts at ";", "," and newlines outside brackets and quotes. A
// bracket or quote that is never closed is an ordinary character.
func splitList(text string) []string {
	var items []string
	start := 0
	cut := func(end int) {
		if item := strings.TrimSpace(text[start:end]); item != "" {
			items = append(items, strings.ReplaceAll(item, "\n", " "))
		}
		start = end + 1
	}
	unclosed := ""
	for i := 0; i < len(text); i++ {
		c := text[i]
		opener := strings.IndexByte(`(["'`, c)
		apostrophe := c == '\'' && i > start && text[i-1] != ' '
		if opener >= 0 && !apostrophe && strings.IndexByte(unclosed, c) < 0 {
			if length := enclosed(text[i:], `)]"'`[opener]); length > 0 {
				i += length
			} else {
				unclosed += string(c)
			}
		} else if c == ';' || c == ',' || c == '\n' {
			cut(i)
		}
	}
	cut(len(text))
	return items
}

// enclosed returns the index of what closes text[0], or 0.
func enclosed(text string, closer byte) int {
	depth := 1
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case closer:
			if depth--; depth == 0 {
				return i
			}
		case text[0]:
			depth++
		}
	}
	return 0
}

// unquote removes the quotes that kept a list item whole.
func unquote(item string) string {
	if n := len(item); n >= 2 && item[0] == item[n-1] && (item[0] == '"' || item[0] == '\'') {
		return item[1 : n-1]
	}
	return item
}
