package retrieve

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/web"
)

// Place is somewhere that may hold what a feed names: a copy of its site, as
// Files or on the web at URL. The zero Place is the addresses themselves.
type Place struct {
	Files fs.FS
	URL   site.Address
}

// spot is one name or address at which a place may have a file.
type spot struct {
	files fs.FS
	name  string
}

// spots lists where a place would keep an address of the site at home.
func (p Place) spots(home site.Address, address string) []spot {
	if p.Files == nil && (p.URL == "" || p.URL == home) {
		return []spot{{nil, address}}
	}
	if p.Files != nil {
		if name, ok := site.Find(p.Files, home, address); ok {
			return []spot{{p.Files, name}}
		}
		return nil
	}
	upstream := spot{nil, p.URL.URL(site.UpstreamPath(address))}
	if name, ok := home.Path(address); ok {
		return []spot{{nil, p.URL.URL(name)}, upstream}
	}
	return []spot{upstream}
}

// open starts at offset if it can, and returns where it did.
func (s spot) open(ctx context.Context, offset int64) (io.ReadCloser, int64, error) {
	if s.files != nil {
		f, err := s.files.Open(s.name)
		return f, 0, err
	}
	answer, err := web.Ask(ctx, web.Request{URL: s.name, Offset: offset})
	return answer.ReadCloser, answer.Offset, err
}

// Read returns the small file at an address.
func (p Place) Read(ctx context.Context, home site.Address, address string, limit int64) ([]byte, error) {
	failure := fs.ErrNotExist
	for _, s := range p.spots(home, address) {
		content, _, err := s.open(ctx, 0)
		var data []byte
		if err == nil {
			data, err = disk.ReadAll(content, "it", limit)
			_ = content.Close()
		}
		if err == nil {
			return data, nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			failure = err
		}
	}
	return nil, failure
}
