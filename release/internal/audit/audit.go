// Package audit checks a published feed and everything that it names, and
// reports every problem in one pass.
package audit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/site/signing"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// auditor says what to check, and against what.
type auditor struct {
	Site fs.FS
	// Address is where the site must say it is. If it is "", any will do.
	Address       site.Address
	Trust         sign.Trust
	SignatureOnly bool
	// Source is the repository whose tags are checked, or nil. OwnTags is set if
	// it holds no other project's, so that a tag of the same name must be this one's.
	Source  *gitops.Repo
	OwnTags bool
	// Remote is asked for a tag that was flattened in Source. It may be "".
	Remote     string
	remoteRefs func() (gitops.Refs, error)
	// Own is set if the site is known to be the publisher's. mirrored is set, for one feed, if it is a mirror of that.
	Own, mirrored bool
	// filled is set for a copy of a site that has the files of its store.
	filled bool
	// Scratch is a directory for one version's downloads at a time.
	Scratch string
}

// Report is the result for one feed.
type Report struct {
	Path string
	// Feed is nil if it could not be read.
	Feed *feed.Feed
	// Signers is empty unless the signature is good.
	Signers  []sign.Verified
	Files    int
	Problems []string
	Notes    []string
}

// Problem records a failed check.
func (r *Report) Problem(subject string, err error) {
	r.Problems = append(r.Problems, subject+": "+hint.Text(err))
}

// Feed checks the feed at a path of the site.
func (a auditor) Feed(ctx context.Context, name string) *Report {
	r := &Report{Path: name}
	signed, err := trust.Read(a.Site, name)
	if err != nil {
		r.Problem(name, withoutPath(err))
		return r
	}
	if r.Signers, err = signed.Verify(a.Trust); err != nil {
		r.Problem(name, err)
	}
	for _, v := range r.Signers {
		if date := v.Time.UTC().Format(time.DateOnly); v.AfterExpiry() {
			r.Problem(name, hint.Errorf("it is dated %s, after its key expires, so Zero Install refuses it", date).
				Hint("Its publisher mends that by running git sweets release."))
		} else if signing.InFuture(v.Time) {
			r.Notes = append(r.Notes, "it is dated "+date+", which is in the future by this machine's clock")
		}
		if end := v.Key.Expiry(); !end.IsZero() && end.Before(time.Now()) {
			r.Notes = append(r.Notes,
				fmt.Sprintf("the key %s expired on %s, after it signed", v.Key.Fingerprint(),
					end.UTC().Format(time.DateOnly)))
		}
	}
	if a.SignatureOnly {
		return r
	}
	if r.Feed, err = feed.Parse(signed.XML); err != nil {
		r.Problem(name, err)
		return r
	}
	address := site.AddressOf(r.Feed.URI())
	a.mirrored = a.isMirror(r.Feed, signed)
	if a.filled = !a.Own && len(r.Feed.Stored()) > 0 && site.Has(a.Site, site.FilledFile); a.filled {
		r.Notes = append(r.Notes, "this is a copy of the site, and the store was asked only for what it lacks")
	}
	a.checkAcceptable(r, signed)
	files := downloads{ctx: ctx, audit: a, address: address, report: r, partial: a.mirrored && site.IsPartial(a.Site)}
	for _, release := range r.Feed.Releases() {
		if files.checkRelease(release) {
			a.checkSums(r, signed, address, release)
			files.checkStoredSums(signed, release)
		} else {
			r.Notes = append(r.Notes, "this mirror leaves out version "+release.Name())
		}
	}
	for _, removal := range r.Feed.Removals() {
		if !removal.Pruned {
			r.Notes = append(r.Notes, removal.String())
		}
	}
	files.checkAttachment(r.Feed.Attachment())
	a.checkNeighbours(r, address)
	a.checkTags(r, signed)
	return r
}

// checkAcceptable checks what a client demands before it accepts a feed.
func (a auditor) checkAcceptable(r *Report, signed *trust.Signed) {
	uri := r.Feed.URI()
	want := trust.Expected{Path: r.Path, Site: a.Address}
	if a.mirrored {
		r.Notes = append(r.Notes, "this is a mirror of "+uri)
		// A mirror's copy may be at any path. Expected.Mirror says the same, but would download the copy again.
		want = trust.Expected{}
	}
	if signed.CheckIdentity(r.Feed, want) != nil {
		r.Problem(r.Path, wrongURI(uri, cmp.Or(a.Address, site.AddressOf(uri)).URL(r.Path)))
	}
	faults := r.Feed.Faults()
	if !bytes.HasPrefix(signed.Raw, []byte("<?xml ")) {
		faults = append(faults, "it does not start with an XML declaration")
	}
	if len(faults) > 0 {
		r.Problem(r.Path, fmt.Errorf("%s, so Zero Install refuses it", message.Some(faults)))
	}
	if _, err := signed.Verify(sign.Trust{}); err != nil && len(r.Signers) > 0 {
		r.Problem(r.Path, fmt.Errorf("clients cannot check it with the keys on the site: %w", err))
	}
}

func wrongURI(claimed, want string) error {
	if claimed == want {
		want = "an http or https address"
	}
	return fmt.Errorf("its uri is %q and not %s, so Zero Install refuses it", claimed, want)
}

// signersTrust trusts what the audit does, and whoever signed the feed.
func (a auditor) signersTrust(r *Report) sign.Trust {
	keys := a.Trust
	for _, v := range r.Signers {
		if v.Trusted {
			keys.Keys = append(slices.Clip(keys.Keys), v.Key)
		}
	}
	return keys
}

// checkNeighbours checks the other files of the site that the feed names.
func (a auditor) checkNeighbours(r *Report, address site.Address) {
	if name, ok := a.find(address, r.Feed.Metadata().Icon.Href); ok {
		if _, err := site.ReadFile(a.Site, name, site.MaxIcon); err != nil {
			r.Problem(name, withoutPath(err))
		}
	}
	a.checkScreenshots(r, address)
	for _, uri := range r.Feed.Interfaces() {
		if name, ok := a.find(address, uri); ok {
			if err := a.checkDependency(r, name, uri); err != nil {
				r.Problem(name, withoutPath(err))
			}
		}
	}
}

// checkScreenshots lets a mirror lack them, as one that an earlier git-sweets keeps does.
func (a auditor) checkScreenshots(r *Report, address site.Address) {
	for _, s := range r.Feed.Screenshots() {
		name, _ := a.find(address, site.ScreenshotURL(r.Feed, s))
		data, err := site.ReadFile(a.Site, name, site.MaxScreenshot)
		switch {
		case errors.Is(err, fs.ErrNotExist) && (a.mirrored || r.Feed.Rehosted()):
		case err != nil:
			r.Problem(name, withoutPath(err))
		case feed.FileOf("", data).SHA256 != s.SHA256:
			r.Problem(name, errors.New("it is not the screenshot that the feed names"))
		}
	}
}

// checkDependency accepts any key, and says so: the feeds of a site may have different owners.
func (a auditor) checkDependency(r *Report, name, uri string) error {
	signed, err := trust.Read(a.Site, name)
	if err != nil {
		return err
	}
	good, err := signed.Verify(sign.Trust{})
	if err != nil {
		return err
	}
	if _, err := signed.Verify(a.signersTrust(r)); err != nil {
		r.Notes = append(r.Notes,
			fmt.Sprintf("it depends on %s, which another key signed: %s", name, good[0].Key.Fingerprint()))
	}
	f, err := feed.Parse(signed.XML)
	if err == nil && signed.CheckIdentity(f, trust.Expected{URI: uri}) != nil {
		return wrongURI(f.URI(), uri)
	}
	return err
}

// Catalog checks the signature of a site's catalog, which any of its publishers
// may have made. It returns nil if there is nothing wrong with it.
func (a auditor) Catalog() *Report {
	signed, err := trust.Read(a.Site, site.CatalogFile)
	if err != nil {
		return nil
	}
	// An exact mirror has no key to sign with.
	if _, err := signed.Verify(sign.Trust{}); err != nil && !errors.Is(err, sign.ErrUnsigned) {
		r := &Report{Path: site.CatalogFile}
		r.Problem(r.Path, err)
		return r
	}
	return nil
}
