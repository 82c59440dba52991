package recipe

import (
	"errors"
	"io/fs"
	"strings"
	"unicode"

	"git-sweets/recipe/internal/lazy"
)

func (r *reader) readStore(store, address option) {
	if _, _, err := ParseStore(store.text); err != nil {
		r.unusable(RuleValue, store.Line, "store "+err.Error())
	}
	if address.text != "" && (!IsWebURL(address.text) || strings.ContainsAny(address.text, "?#") ||
		hasUser().MatchString(address.text)) {
		r.unusable(RuleURL, address.Line, "store-url is not an http or https URL without password or query")
	}
	r.recipe.Publish.Store, r.recipe.Publish.StoreURL = store.text, address.text
}

var (
	bucketName = lazy.Regexp(`^[A-Za-z0-9][\w.-]{1,61}[A-Za-z0-9]$`)
	hasUser    = lazy.Regexp(`^\w+://[^/]*@`)
	// A Windows drive has one letter.
	startsAsAddress = lazy.Regexp(`^[\w+.@-]{2,}:`)
)

// ParseStore reads the store setting. For a directory, bucket is "". The error completes
// "store ...", and does not quote the text, which may hold a secret by mistake.
func ParseStore(text string) (bucket, dir string, err error) {
	rest, isS3 := strings.CutPrefix(text, "s3://")
	bucket, dir, _ = strings.Cut(strings.TrimRight(rest, "/"), "/")
	switch {
	case !isS3 && startsAsAddress().MatchString(text), strings.ContainsFunc(text, unicode.IsControl):
		return "", "", errors.New("is neither s3://BUCKET/PREFIX nor a directory")
	case !isS3:
		return "", text, nil
	case !bucketName().MatchString(bucket) || strings.Contains(dir, "?"):
		return "", "", errors.New("is not s3://BUCKET/PREFIX; " +
			"credentials, region and endpoint belong in the AWS variables or files")
	case dir != "" && (!fs.ValidPath(dir) || dir == "."):
		return "", "", errors.New(`has an empty part, "." or ".." in its prefix`)
	}
	return bucket, dir, nil
}
