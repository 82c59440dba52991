package upstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"git-sweets/recipe"
	"git-sweets/recipe/lint"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/showcase"
)

// Bundle is a .xo that has been copied to a scratch directory, and whose recipe has been read.
type Bundle struct {
	Recipe *recipe.Recipe
	From   feed.Import
	// File is the bundle as it came. Its Digest, and all below, are set by Inspect.
	File File
	// Root is the bundle's directory. Tarball has the same files, and is zero unless clients need it.
	Root     string
	Tarball  File
	Time     time.Time
	Notes    string
	Showcase *showcase.Showcase
	Caveats  feed.Caveats

	opened *bundle.Opened
	passed recipe.Diagnostics
}

// File is an archive on disk, with the name that it gets on the site. Its Href is "".
type File struct {
	feed.File
	Name, Path string
}

// OpenBundle copies or downloads an item into dir. With validators, the error may be fetch.ErrUnchanged.
func OpenBundle(ctx context.Context, item Item, unless fetch.Validators, dir, workTree string) (*Bundle, error) {
	b := &Bundle{File: File{Path: filepath.Join(dir, "bundle")}}
	content, validators, err := open(ctx, item, unless)
	if err != nil {
		return nil, err
	}
	defer content.Close()
	if b.File.Size, b.File.SHA256, err = disk.Save(b.File.Path, content, archive.MaxRoom); err != nil {
		return nil, err
	} else if b.File.Size > archive.MaxRoom {
		return nil, errTooLarge
	}
	if b.opened, err = bundle.Open(b.File.Path); err != nil {
		return nil, err
	}
	b.Recipe, b.Root = b.opened.Recipe, b.opened.Root
	if b.passed, err = settle(b.Recipe, b.opened.Findings, b.opened.FS, true); err != nil {
		b.Close()
		return nil, err
	}
	b.From = feed.Import{Bundle: Public(item.Location, workTree), ETag: validators.ETag, Modified: validators.Modified}
	if b.From.Source = directoryOf(b.From.Bundle, b.Recipe.VersionText); item.Listed != "" {
		b.From.Source = Public(item.Listed, workTree)
	}
	return b, nil
}

var errTooLarge = fmt.Errorf("it is over the limit of %d GiB", archive.MaxRoom>>30)

func open(ctx context.Context, item Item, unless fetch.Validators) (io.ReadCloser, fetch.Validators, error) {
	if recipe.IsWebURL(item.Location) {
		document, err := fetch.Open(ctx, item.Location, unless)
		return document, document.Validators, err
	}
	info, err := os.Stat(item.Location)
	switch {
	case recipe.IsWebURL(item.Listed):
		err = errors.New("the page links to no http or https address")
	case err != nil:
		err = errors.Unwrap(err)
	case !info.Mode().IsRegular():
		err = errors.New("it is no plain file")
	case info.Size() > archive.MaxRoom:
		err = errTooLarge
	}
	if err != nil {
		return nil, fetch.Validators{}, err
	}
	f, err := os.Open(item.Location)
	return f, fetch.Validators{}, err
}

// Close frees all but what Inspect has noted, and the files on disk.
func (b *Bundle) Close() {
	_ = b.opened.Close() // It was only read.
	b.opened = nil
}

// Inspect reads the whole bundle, and makes what the site needs besides it.
func (b *Bundle) Inspect(ctx context.Context, log message.Log) error {
	r, opened, dir := b.Recipe, b.opened, filepath.Dir(b.File.Path)
	extract := b.Root
	// Scan does not convert names, so it may not find the directory.
	if len(opened.Renamed) > 0 {
		extract = ""
		log.Warn("some names in it are not UTF-8, and install converts them: " + message.Some(opened.Renamed))
	}
	manifest, err := archive.Scan(b.File.Path, recipe.Zip, extract)
	if err != nil {
		return fmt.Errorf("it is damaged: %w", err)
	}
	linted, err := lint.Check(lint.Project{Files: opened.FS, SkipTranslations: true, SkipManifests: true})
	if err := cmp.Or(err, report(opened.Findings, b.passed, linted, log)); err != nil {
		return err
	}
	if b.Time = opened.Newest; b.Time.After(time.Now()) || b.Time.Unix() < 0 {
		b.Time = time.Now().UTC().Truncate(time.Second)
	}
	b.Notes = project.NotesIn(opened.FS, r, message.Log{})
	if b.Showcase, err = showcase.Of(r, opened.Files, nil, nil); err != nil {
		return err
	}
	if b.Caveats, err = pack.CaveatsOf(opened.Files); err != nil {
		return err
	}
	warnOfMachines(b.Caveats, log)
	if err := b.Showcase.ScaleScreenshots(dir, nil, log); err != nil {
		return err
	}

	packer := pack.Packer{Recipe: r, Time: b.Time, Dir: dir}
	b.File.Name, b.File.Digest = bundle.Name(r)+"-"+r.Version.String()+".xo", manifest.Digest()
	if recipe.CheckFileName(b.File.Name) != nil || strings.HasPrefix(b.File.Name, ".") {
		b.File.Name = packer.Stem() + ".xo"
	}
	if opened.Plain && archive.Portable(recipe.Zip, b.Root, opened.Files) {
		return nil
	}
	tarball := packer.Plan(packer.Stem()+"-bundle", recipe.TarGz, opened.Files)
	if err := packer.Write(ctx, []*pack.Artifact{tarball}); err != nil {
		return err
	}
	b.Root = tarball.Spec.Root
	b.Tarball = File{
		feed.File{Size: tarball.Size, SHA256: tarball.SHA256, Digest: tarball.Manifest.Digest()},
		tarball.Name, tarball.Path,
	}
	return nil
}

// warnOfMachines speaks up about libraries that only some machines can load.
func warnOfMachines(c feed.Caveats, log message.Log) {
	if len(c.CPUs) > 0 {
		log.Warn("it is offered to every machine, but its compiled libraries are for " + strings.Join(c.CPUs, ", "))
	}
}
