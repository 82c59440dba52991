package keys

import (
	"context"
	"strings"
	"time"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/sign"
)

// previousSetting is the git setting that names the old key while both sign.
const previousSetting = "sweets.previouskey"

// Current returns where the signing key is, if git config can name that as the previous key.
func (s Secrets) Current(config gitops.Config) (Source, error) {
	source, err := s.source(config)
	if err == nil && source.text != "" {
		err = hint.Errorf("the key in SWEETS_SIGNING_KEY cannot be recorded as the previous one").
			Hint("Set SWEETS_PREVIOUS_KEY to it and SWEETS_SIGNING_KEY to the new key, and run this again.")
	}
	return source, err
}

// Successor is the key that is to sign from now on.
type Successor struct {
	Source Source
	Signer sign.Signer
	// Made is its file, if it was generated just now.
	Made string
}

// Successor unlocks the key that name gives, or else generates one.
func (s Secrets) Successor(ctx context.Context, config gitops.Config, name string, fresh Options) (Successor, error) {
	var next Successor
	var err error
	if name == "" {
		if fresh.File == "" {
			if fresh.File, err = DefaultFile(); err != nil {
				return next, err
			}
			fresh.File = strings.TrimSuffix(fresh.File, ".asc") +
				time.Now().UTC().Format("-20060102-150405.000") + ".asc"
		}
		if _, name, err = Generate(config, s, fresh); err != nil {
			return next, err
		}
		next.Made = name
	}
	next.Source = Named("--to", name)
	next.Signer, err = s.signer(ctx, config, next.Source)
	return next, err
}

// StartRotation records in git config that next signs, and that old does so beside it.
func StartRotation(repo *gitops.Repo, old, next Source) error {
	if err := repo.SetConfig(previousSetting, old.Setting()); err != nil {
		return err
	}
	return repo.SetConfig("sweets.key", next.Setting())
}

// EndRotation forgets the previous key.
func EndRotation(repo *gitops.Repo) error {
	if repo.Config().Get(previousSetting) == "" {
		return nil
	}
	return repo.SetConfig(previousSetting, "")
}
