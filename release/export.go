package release

import (
	"context"

	"git-sweets/gitops"
	"git-sweets/release/internal/export"
	"git-sweets/release/internal/siterepo"
)

// Form is something that a recipe can be turned into.
type Form string

// The forms.
const (
	FlatpakForm   Form = "flatpak"
	AppStreamForm Form = "appstream"
	DesktopForm   Form = "desktop"
	FeedForm      Form = "feed"
)

// Export writes the recipe at HEAD in another form, and returns the usual name
// for its file. It runs none of the recipe's commands.
func Export(
	ctx context.Context, repo *gitops.Repo, form Form, flags Settings, log Log,
) (name string, data []byte, err error) {
	e, err := export.Open(repo, siterepo.Flags(flags), log.internal())
	if err != nil {
		return "", nil, exported(err)
	}
	switch form {
	case FlatpakForm:
		name, data, err = e.Manifest(ctx)
	case AppStreamForm:
		name, data, err = e.Metainfo()
	case DesktopForm:
		name, data, err = e.Desktop()
	default:
		name, data, err = e.Feed()
	}
	return name, data, exported(err)
}
