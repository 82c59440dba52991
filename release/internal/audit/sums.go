package audit

import (
	"bytes"
	"errors"
	"fmt"
	"path"

	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

func (a auditor) checkSums(r *Report, signed *trust.Signed, address site.Address, release feed.Release) {
	dir, want := site.SumsOf(address, release)
	if dir == "" {
		return
	}
	find := func(file string) string {
		name, _ := a.find(address, address.URL(path.Join(dir, file)))
		return name
	}
	name := find(site.SumsFile)
	list, err := site.ReadFile(a.Site, name, feed.MaxSize)
	if err != nil {
		r.Problem(name, withoutPath(err))
		return
	}
	if !bytes.Equal(list, want) {
		r.Problem(name, fmt.Errorf("it does not list the checksums that the feed gives"))
	}
	name = find(site.SumsSignature)
	raw, err := site.ReadFile(a.Site, name, sign.MaxKeySize)
	if err == nil {
		err = signed.VerifySums(r.Feed, release, list, raw, a.signersTrust(r))
	}
	if err != nil {
		r.Problem(name, withoutPath(err))
	}
}

func (d downloads) checkStoredSums(signed *trust.Signed, release feed.Release) {
	for _, sums := range site.StoredSumsOf(release) {
		var place fetch.Place
		if _, here := d.audit.findFile(d.address, sums.File); here && d.isAbsent(sums.File) {
			d.report.Notes = append(d.report.Notes, "this mirror lacks "+sums.File.Href)
			continue
		} else if here {
			place.Files = d.audit.files()
		} else if len(d.report.Signers) == 0 {
			// Its archives have been reported as not fetched.
			continue
		}
		list, armoured, err := place.ReadSums(d.ctx, d.address, sums)
		if failed, ok := errors.AsType[*fetch.Error](err); ok {
			d.report.Problem(failed.From, withoutPath(failed.Err))
		} else if err := signed.VerifyStoredSums(d.report.Feed, release, sums, list, armoured,
			d.audit.signersTrust(d.report)); err != nil {
			d.report.Problem(sums.File.Href, err)
		} else if !bytes.Equal(list, sums.List) && place.Files == nil {
			d.report.Notes = append(d.report.Notes, sums.File.Href+" lists more than the feed does")
		}
	}
}
