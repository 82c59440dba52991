package fetch

import (
	"context"
	"errors"
	"io"
	"os"
	"path"

	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
)

// transfer is one file on its way from one location.
type transfer struct {
	from location
	want feed.File
	out  *os.File
	// have is how many bytes out holds.
	have int64
	log  message.Log
}

// finish asks for the rest for as long as each answer gets further than the last, and checks the result.
func (t *transfer) finish(ctx context.Context) error {
	// ended is set while the last answer came to a proper end.
	ended := false
	for first := t.have == 0; first || t.have < t.want.Size; first = false {
		before := t.have
		err := t.request(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if t.have > before {
			ended = err == nil
			continue
		}
		if err != nil && (!ended || !errors.Is(err, errPastEnd)) {
			return err
		}
		break
	}
	return t.check()
}

// request adds what one answer brings. It reads one byte past the size at most, so an endless answer does no harm.
func (t *transfer) request(ctx context.Context) error {
	content, start, err := t.from.open(ctx, t.have)
	if err != nil {
		return err
	}
	defer content.Close()
	if err := t.out.Truncate(start); err != nil {
		return err
	}
	t.have = start
	defer t.log.Progress(path.Base(t.want.Href), t.want.Size, t.want.Size)
	_, err = io.Copy(t, io.LimitReader(content, t.want.Size+1-start))
	return err
}

func (t *transfer) Write(p []byte) (int, error) {
	n, err := t.out.WriteAt(p, t.have)
	t.have += int64(n)
	t.log.Progress(path.Base(t.want.Href), t.have, t.want.Size)
	return n, err
}

func (t *transfer) check() error {
	size, sum, err := disk.Sum(t.out.Name())
	if err == nil && (size != t.want.Size || t.want.SHA256 != "" && sum != t.want.SHA256) {
		return &WrongFile{Want: t.want, Got: feed.File{Href: t.want.Href, Size: size, SHA256: sum}}
	}
	return err
}
