package message

import (
	"strings"

	"git-sweets/release/internal/lazy"
)

var (
	// What starts as a port does is no password.
	passwordWithSlash = lazy.Regexp(`://[^/\s:@"\[]*:(\d*[^/\s\d"][^\s"]*?|\d*)@([^/\s"]*@)?`)
	passwordWithSpace = lazy.Regexp(`://[^/\s:@"\[]*:\d*[^/\s\d"':;,.)][^/"@\n]*@([^/\s"]*@)?`)
	// Over HTTP a lone name is often a token, or what git has left of a password.
	webUser = lazy.Regexp(`(https?://)[^/\s"]*@`)
	anyUser = lazy.Regexp(`://[^/\s"]+@`)
)

// HidePasswords takes them out of the URLs in a text, whoever wrote it. One may hold a stray @, slash or space.
func HidePasswords(text string) string {
	if !strings.Contains(text, "@") || !strings.Contains(text, "://") {
		return text
	}
	text = passwordWithSlash().ReplaceAllString(text, "://")
	text = passwordWithSpace().ReplaceAllString(text, "://")
	return webUser().ReplaceAllString(text, "$1")
}

// Redact is HidePasswords, and takes out a login name too, such as that of SSH.
func Redact(text string) string { return anyUser().ReplaceAllString(HidePasswords(text), "://") }
