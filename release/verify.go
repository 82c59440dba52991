package release

import (
	"context"

	"git-sweets/release/internal/audit"
	"git-sweets/release/internal/keys"
	"git-sweets/release/internal/siterepo"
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
	verdicts, err := audit.Verify(ctx, audit.Options{
		Target: options.Target, Keys: options.Keys, SignatureOnly: options.SignatureOnly, Rebuild: options.Rebuild,
		Flags: siterepo.Flags(options.Settings), Secrets: keys.Secrets(options.Secrets), Log: options.Log.internal(),
	})
	return convert(verdicts, func(v audit.Verdict) Verdict { return Verdict(v) }), exported(err)
}
