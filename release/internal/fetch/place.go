package fetch

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"git-sweets/recipe"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// Place is somewhere that may hold what a feed names: a copy of its site, as
// Files or on the web at URL. The zero Place is the addresses themselves.
type Place struct {
	Files fs.FS
	URL   site.Address
}

// FS returns the files of a place that is not the zero Place.
func (p Place) FS(ctx context.Context) fs.FS {
	if p.Files != nil {
		return p.Files
	}
	return webFS{ctx, p.URL}
}

// location is a name among files or, if those are nil, a URL.
type location struct {
	files fs.FS
	name  string
}

// locate lists where a place would keep the file at an address. home is the site of the feed that names it.
func (p Place) locate(home site.Address, address string) []location {
	if p.Files == nil && (p.URL == "" || p.URL == home) {
		return []location{{nil, address}}
	}
	if p.Files != nil {
		name, ok := site.Find(p.Files, home, address)
		// Only a URL can be asked for from an offset.
		if web, isWeb := p.Files.(webFS); isWeb && web.address != home {
			return Place{URL: web.address}.locate(home, address)
		} else if isWeb && ok {
			return []location{{nil, web.address.URL(name)}}
		} else if !ok {
			return nil
		}
		return []location{{p.Files, name}}
	}
	upstream := location{nil, p.URL.URL(site.UpstreamPath(address))}
	if name, ok := home.Path(address); ok {
		return []location{{nil, p.URL.URL(name)}, upstream}
	}
	return []location{upstream}
}

// from makes one request for what follows an offset. The answer says where it starts.
func (l location) from(ctx context.Context, offset int64) (answer, error) {
	if l.files != nil {
		f, err := l.files.Open(l.name)
		return answer{ReadCloser: f, size: -1}, err
	}
	return send(ctx, request{url: l.name, offset: offset})
}

func (l location) open(ctx context.Context) (io.ReadCloser, error) {
	if l.files != nil {
		return l.files.Open(l.name)
	}
	return Open(ctx, l.name, Validators{})
}

// Read returns the small file at an address.
func (p Place) Read(ctx context.Context, home site.Address, address string, limit int64) ([]byte, error) {
	failure := fs.ErrNotExist
	for _, l := range p.locate(home, address) {
		content, err := l.open(ctx)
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

// MirrorsOf lists the copies on the web that a feed names. A nil feed has none.
func MirrorsOf(f *feed.Feed) []Place {
	var places []Place
	if f != nil {
		for _, m := range f.Mirrors() {
			if recipe.IsWebURL(m.Web) {
				places = append(places, Place{URL: site.Address(m.Web)})
			}
		}
	}
	return places
}

// ReadSums returns a store's checksum list, and its signature.
func (p Place) ReadSums(
	ctx context.Context, home site.Address, sums site.StoredSums,
) (list, armoured []byte, err error) {
	if list, err = p.Read(ctx, home, sums.File.Href, site.MaxSums); err != nil {
		return nil, nil, &Error{sums.File.Href, err}
	}
	if armoured, err = p.Read(ctx, home, sums.Signature.Href, sign.MaxKeySize); err != nil {
		return nil, nil, &Error{sums.Signature.Href, err}
	}
	return list, armoured, nil
}
