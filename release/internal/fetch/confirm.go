package fetch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"net/http"
)

// sampleSize is how much of a file Confirm compares, if the server states the size of the whole.
const sampleSize = 64 << 10

var errOtherContent = errors.New("other content is served there")

// Confirm checks that an address serves some content to anyone. It asks only for the end of a large file.
func Confirm(ctx context.Context, address string, content *io.SectionReader) error {
	return patiently(ctx, address, func() error {
		a, err := send(ctx, request{url: address, offset: max(0, content.Size()-sampleSize)})
		if err != nil {
			return err
		}
		defer a.Close()
		length := content.Size() - a.offset + 1
		if a.size == content.Size() {
			length = min(length, sampleSize)
		} else if a.size >= 0 {
			return errOtherContent
		}
		got, want := sha256.New(), sha256.New()
		if _, err := io.Copy(got, io.LimitReader(a, length)); err != nil {
			return err
		}
		if _, err := io.Copy(want, io.NewSectionReader(content, a.offset, length)); err != nil {
			return err
		}
		if !bytes.Equal(got.Sum(nil), want.Sum(nil)) {
			return errOtherContent
		}
		return nil
	})
}

// Exists reports whether an address may serve a file: it does, or its server does not say that it has none.
// S3 answers 403 for a file that is absent.
func Exists(ctx context.Context, address string) bool {
	document, err := Open(ctx, address, Validators{})
	if err == nil {
		_ = document.Close()
	}
	status, _ := errors.AsType[statusError](err)
	return !errors.Is(err, fs.ErrNotExist) && status.code != http.StatusForbidden
}
