package release

import (
	"context"
	"os"

	"git-sweets/gitops"
	"git-sweets/release/internal/audit"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/trust"
	"git-sweets/sign"
)

// VerifyOptions says what Verify checks.
type VerifyOptions struct {
	// Target is a feed's file or URL, a site's directory, or a repository's path
	// or URL. Without one, it is the current project's feed.
	Target string
	// Keys are key files or fingerprints, one of which must have signed.
	Keys          []string
	SignatureOnly bool
	// Rebuild builds each version again from its commit, which runs its recipe's commands.
	Rebuild  bool
	Log      Log
	Settings Settings
	Secrets  Secrets
}

// Verdict is the result for one feed. It is sound if there are no Problems.
type Verdict struct {
	Feed string
	// Signers describes the good signatures.
	Signers []string
	// Pinned is false if the key was taken on the site's own word.
	Pinned          bool
	Versions, Files int
	Problems, Notes []string
}

// Verify checks published feeds and everything that they name. The error is for
// a target that cannot be opened; what is wrong with a feed is in its Verdict.
func Verify(ctx context.Context, options VerifyOptions) ([]Verdict, error) {
	pinned, err := trust.ParseKeys(options.Keys)
	if err != nil {
		return nil, err
	}
	var p place
	if options.Target == "" {
		p, pinned, err = locateOwn(ctx, options, pinned)
	} else {
		p, err = locate(ctx, options.Target, options.Settings)
	}
	if err != nil {
		return nil, err
	}
	defer p.close()
	if len(p.feeds) == 0 {
		p.whole = true
		if p.feeds, err = site.Feeds(p.files); err != nil {
			return nil, err
		}
	}
	if len(p.feeds) == 0 {
		return nil, errNoFeed
	}
	scratch, err := os.MkdirTemp("", "git-sweets-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)

	a := audit.Audit{Site: p.files, Address: p.address, Trust: pinned, SignatureOnly: options.SignatureOnly, Scratch: scratch, Source: p.repo}
	a.OwnTags = options.Target == "" || len(p.feeds) == 1
	source := p.repo
	// A site's own repository need not have the source, and the current one may.
	if options.Rebuild && options.Target != "" {
		if here, err := gitops.Discover(ctx); err == nil {
			defer here.Close()
			source = here
		}
	}
	var verdicts []Verdict
	for _, name := range p.feeds {
		report := a.Feed(ctx, name)
		if options.Rebuild && report.Feed != nil {
			rebuilder{ctx, []*gitops.Repo{source, p.repo}, a, report, options.Log}.all()
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		verdicts = append(verdicts, verdictOf(report, pinned))
	}
	if report := a.Catalog(); report != nil && p.whole {
		verdicts = append(verdicts, verdictOf(report, pinned))
	}
	return verdicts, nil
}

func verdictOf(report *audit.Report, pinned sign.Trust) Verdict {
	v := Verdict{Feed: report.Path, Pinned: pinned.Pinned(), Files: report.Files, Problems: report.Problems, Notes: report.Notes}
	for _, signer := range report.Signers {
		if signer.Trusted {
			v.Signers = append(v.Signers, signer.Key.String())
		}
	}
	if report.Feed != nil {
		v.Versions = len(report.Feed.Releases())
	}
	return v
}
