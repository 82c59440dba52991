package fetch

import "testing"

func TestPlainAddress(t *testing.T) {
	for address, want := range map[string]string{
		"https://user:word@Example.org/a/b.git": "example.org/a/b",
		"git@example.org:a/b.git":               "example.org/a/b",
		"ssh://git@example.org/a/b/":            "example.org/a/b",
		"ssh://example.org:2222/a/b":            "example.org:2222/a/b",
		"file:///srv/b.git/":                    "/srv/b.git",
		"sites/b.git":                           "sites/b.git",
		"./a:b":                                 "a:b",
	} {
		if got := PlainAddress(address); got != want {
			t.Errorf("%s gives %s, want %s", address, got, want)
		}
	}
}
