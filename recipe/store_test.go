package recipe_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"git-sweets/recipe"
)

func TestStoreSettings(t *testing.T) {
	for line, sound := range map[string]bool{
		"store = s3://bucket": true, "store = s3://bucket/a/b/": true, "store = ~/www": true, `store = C:\www`: true,
		"store = s3://me:sesame@bucket": false, "store = s3://bucket/../a": false, "store = host:/www": false,
		"store = https://example.org/": false, "store-url = https://example.org/a": true,
		"store_url = https://me:sesame@example.org/": false, "store-url = https://example.org/?key=sesame": false,
	} {
		text := "[Library]\ncontext = a\nversion = 1\n[Publish]\n" + line + "\n"
		r, findings, err := recipe.Load(fstest.MapFS{"sweets.recipe": {Data: []byte(text)}})
		if err != nil || (findings.Errors() == 0) != sound || strings.Contains(fmt.Sprint(findings), "sesame") ||
			r.Publish.Store+r.Publish.StoreURL == "" {
			t.Errorf("%s: %v %v", line, findings, err)
		}
	}
}
