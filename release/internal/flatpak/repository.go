package flatpak

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/builder"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
	"git-sweets/release/internal/system"
	"git-sweets/sign"
)

// Arch is Flatpak's name for the CPU of an architecture, or of this machine for "".
func Arch(arch string) string {
	_, cpu, _ := strings.Cut(cmp.Or(arch, platform.Host()), "-")
	return cmp.Or(map[string]string{"i686": "i386", "armv7l": "arm"}[cpu], cpu)
}

// Require names a program of Flatpak's that is absent.
func Require(ctx context.Context, program string) error {
	if system.Find(ctx, []recipe.Package{{Name: program}}).Presence != system.Present {
		return fmt.Errorf("the project publishes a Flatpak, and %s is not installed\nInstall it, with the runtime and SDK that the manifest names.", program)
	}
	return nil
}

// Build runs flatpak-builder on a manifest among the files, and leaves what it made in a new repository at repo.
func Build(ctx context.Context, w *builder.Workshop, files []archive.File, manifest, repo string) error {
	dir, err := w.Dir("flatpak")
	if err != nil {
		return err
	}
	if _, err := archive.NewIndex(files).Resolve(manifest); err != nil {
		return fmt.Errorf("the Flatpak manifest %s is not among the files to be shipped\nSee that no export-ignore or exclude leaves it out.", manifest)
	}
	if err := archive.ToDisk(ctx, filepath.Join(dir, "tree"), files, w.Time); err != nil {
		return err
	}
	// The commit takes the present time: Flatpak refuses an update that is dated before what it has.
	script := fmt.Sprintf("unset SOURCE_DATE_EPOCH CFLAGS CXXFLAGS; flatpak-builder --disable-rofiles-fuse --arch=%s --state-dir=state --repo=%s app %s",
		shell.Quote(Arch(w.Arch)), shell.Quote(repo), shell.Quote("tree/"+manifest))
	return w.Run(ctx, builder.Step{Name: "[Flatpak]", Shown: "flatpak-builder " + manifest, Script: script, Dir: dir})
}

// Repository is an OSTree repository in a scratch directory.
type Repository struct {
	Dir     string
	Signers []sign.Signer
}

// content reports whether a repository's file is published.
func content(f archive.File) bool {
	top, _, _ := strings.Cut(f.Path, "/")
	return f.Mode.IsRegular() && slices.Contains([]string{"config", "objects", "refs", "summary", "summary.sig"}, top)
}

// Add lays a built repository over this one, so that its refs replace those of the same names.
func (r Repository) Add(ctx context.Context, built string) error {
	files, err := archive.FromDisk(built)
	if err != nil {
		return err
	}
	// Compressors differ, and an object that is published must keep its bytes.
	return archive.ToDisk(ctx, r.Dir, slices.DeleteFunc(files, func(f archive.File) bool {
		_, absent := os.Stat(filepath.Join(r.Dir, f.Path))
		return !content(f) || strings.HasPrefix(f.Path, "objects/") && absent == nil
	}), time.Now())
}

func (r Repository) keys() ([]byte, error) {
	var keys []byte
	for _, signer := range r.Signers {
		key, err := signer.Key().Bytes()
		if err != nil {
			return nil, err
		}
		keys = append(keys, key...)
	}
	return keys, nil
}

// Finish has flatpak write the summary, signs that and every branch's commit,
// and returns the files to publish. The signing is done here, so that no key
// reaches another program. The summary carries the keys, by which clients follow a rotation.
func (r Repository) Finish(ctx context.Context, title string) ([]archive.File, error) {
	keys, err := r.keys()
	for _, dir := range []string{"tmp", "state", "extensions", "refs/remotes", "refs/mirrors"} {
		err = errors.Join(err, os.MkdirAll(filepath.Join(r.Dir, dir), 0o777))
	}
	if err := errors.Join(err, os.WriteFile(filepath.Join(r.Dir, "keys"), keys, 0o666)); err != nil {
		return nil, err
	}
	w := &builder.Workshop{Note: func(string) {}}
	defer w.Close()
	script := "unset SOURCE_DATE_EPOCH; flatpak build-update-repo --no-summary-index --gpg-import=keys --title=" + shell.Quote(title) + " ."
	if _, err = w.Dir(""); err == nil {
		err = w.Run(ctx, builder.Step{Name: "[Flatpak]", Shown: "flatpak build-update-repo", Script: script, Dir: r.Dir})
	}
	if err != nil {
		return nil, err
	}
	heads, err := archive.FromDisk(filepath.Join(r.Dir, "refs", "heads"))
	for _, head := range heads {
		id, readErr := head.Read(100)
		if len(id) < 64 {
			return nil, cmp.Or(readErr, fmt.Errorf("the Flatpak ref %s names no commit", head.Path))
		}
		commit := filepath.Join("objects", string(id[:2]), string(id[2:64])+".commit")
		err = cmp.Or(err, r.sign(commit, commit+"meta"))
	}
	if err := cmp.Or(err, r.sign("summary", "summary.sig")); err != nil {
		return nil, err
	}
	files, err := archive.FromDisk(r.Dir)
	return slices.DeleteFunc(files, func(f archive.File) bool { return !content(f) }), err
}

// sign writes OSTree's form of detached signatures, the GVariant {"ostree.gpgsigs": <[bytes, ...]>}.
func (r Repository) sign(name, signatureName string) error {
	data, err := os.ReadFile(filepath.Join(r.Dir, name))
	if err != nil {
		return err
	}
	var signatures []byte
	var ends []int
	for _, signer := range r.Signers {
		s, err := signer.Sign(data, time.Time{})
		if err != nil {
			return err
		}
		signatures = append(signatures, sign.Signatures{s}.Bytes()...)
		ends = append(ends, len(signatures))
	}
	// The key's end is padded to eight bytes, and a variant ends in its type.
	const key = "ostree.gpgsigs\x00"
	entry := framed(slices.Concat([]byte(key+"\x00"), framed(signatures, ends...), []byte("\x00aay")), len(key))
	return os.WriteFile(filepath.Join(r.Dir, signatureName), framed(entry, len(entry)), 0o666)
}

// framed appends to a GVariant container the offsets at which its members end, in as few bytes each as the whole allows.
func framed(body []byte, ends ...int) []byte {
	width := 1
	for width < 4 && len(body)+width*len(ends) >= 1<<(8*width) {
		width *= 2
	}
	for _, end := range ends {
		body = append(body, binary.LittleEndian.AppendUint32(nil, uint32(end))[:width]...)
	}
	return body
}

// Ref writes the .flatpakref of the application in a built repository, which is served at url.
func (r Repository) Ref(project *recipe.Recipe, built []archive.File, url string) ([]byte, error) {
	keys, err := r.keys()
	if err != nil {
		return nil, err
	}
	for _, kind := range []string{"app", "runtime"} {
		for _, f := range built {
			// refs/heads/KIND/ID/ARCH/BRANCH
			parts := strings.Split(f.Path, "/")
			if len(parts) != 6 || parts[0] != "refs" || parts[2] != kind || strings.HasSuffix(parts[3], ".Debug") || strings.HasSuffix(parts[3], ".Locale") {
				continue
			}
			return []byte("[Flatpak Ref]\n" + keyValue("Name", parts[3]) + keyValue("Branch", parts[5]) + keyValue("Title", project.Name) +
				keyValue("Comment", project.Summary) + keyValue("Url", url) + keyValue("IsRuntime", fmt.Sprint(kind == "runtime")) +
				keyValue("RuntimeRepo", project.Flatpak.RuntimeRepo) + keyValue("GPGKey", base64.StdEncoding.EncodeToString(keys))), nil
		}
	}
	return nil, errors.New("flatpak-builder made no application\nSee that the manifest has a command.")
}
