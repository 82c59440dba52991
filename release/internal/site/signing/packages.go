package signing

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/site"
	"git-sweets/sign"
)

// PutPackages sees that a feed stands for the distribution packages that go by
// a name, and returns its path. Published versions of any project may rely on
// one that is there, so another list gets another feed, named by its content.
func (e *Editor) PutPackages(address site.Address, name string, packages []recipe.Package) (string, error) {
	var wanted []feed.Package
	for _, p := range packages {
		if each := (feed.Package{Name: p.Name, Distributions: p.Distribution}); !slices.Contains(wanted, each) {
			wanted = append(wanted, each)
		}
	}
	file := site.PackagePath(name)
	old, err := e.Signed(file)
	if err != nil {
		return "", err
	}
	if old != nil {
		_, damaged := old.Verify(sign.Trust{})
		if f, err := old.Parse(); err == nil && damaged == nil && !slices.Equal(f.Packages(), wanted) {
			file = site.PackagePath(fmt.Sprintf("%s@%.6x", name, sha256.Sum256(fmt.Appendf(nil, "%q", wanted))))
		}
	}
	f := feed.New(address.URL(file))
	f.Describe(feed.Metadata{Name: name, Summary: "the distribution's " + name})
	for _, p := range wanted {
		f.AddPackage(p)
	}
	return file, e.PutShared(file, f)
}

// PutShared signs and stores a feed that several projects may rely on, and so
// leaves one of the same content to whichever key signed it.
func (e *Editor) PutShared(name string, f *feed.Feed) error {
	if e.sameButEndorsements(name, f) {
		return nil
	}
	return e.putFeed(name, f, sign.Trust{})
}

// sameButEndorsements reports whether a sound feed at a path is f, but for the
// endorsements that a rotation added, or the record of a corrected date.
func (e *Editor) sameButEndorsements(name string, f *feed.Feed) bool {
	old, err := e.Signed(name)
	if err != nil || old == nil {
		return false
	}
	was, err := old.Parse()
	if err != nil || len(was.Endorsements()) == 0 && was.Resets() == 0 {
		return false
	}
	was.SetEndorsements(nil)
	was.SetResets(0)
	theirs, theirErr := was.Bytes()
	ours, ourErr := f.Bytes()
	return theirErr == nil && ourErr == nil && bytes.Equal(theirs, ours) && e.needsNoSigning(old, sign.Trust{})
}

// AdoptPackages signs those package feeds of the feed at a path whose key signed that too, and is not allowed.
// It leaves one that another project needs, whose users expect that key, and returns the paths of such.
func (e *Editor) AdoptPackages(address site.Address, name string, f *feed.Feed) (left []string, err error) {
	old, err := e.Signed(name)
	if err != nil || old == nil || e.Own(name) != nil {
		return nil, err
	}
	var former sign.Trust
	good, _ := old.Verify(sign.Trust{}) // A feed with no good signature has no key to take over from.
	for _, v := range good {
		former.Fingerprints = append(former.Fingerprints, v.Key.Fingerprint())
	}
	for _, uri := range f.Interfaces() {
		path, ok := address.Path(uri)
		if !ok || !site.IsPackagePath(path) || !former.Pinned() || e.Own(path) != nil {
			continue
		}
		shared := e.signedBy(path, former)
		switch {
		case shared == nil || !shared.OnlyNamesPackages() || shared.URI() != uri:
		case e.othersNeed(uri, name):
			left = append(left, path)
		default:
			err = errors.Join(err, e.putEndorsed(path, shared))
		}
	}
	return left, err
}

// othersNeed reports whether a project that no allowed key signed, besides the one at a path, depends on a feed.
func (e *Editor) othersNeed(uri, except string) bool {
	names, err := site.Feeds(e.Draft.Base())
	return err != nil || slices.ContainsFunc(names, func(name string) bool {
		f, _ := e.Claimed(name) // No client can use a feed that cannot be read.
		return name != except && f != nil && slices.Contains(f.Interfaces(), uri) && e.Own(name) == nil
	})
}
