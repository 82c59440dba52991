// Package upstream finds and reads other people's activities for import: bundles, folders and pages of
// them, and git repositories. It writes only to the scratch directories that it is given.
package upstream

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/disk"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/format/bundle"
)

// Item is one bundle or one repository.
type Item struct {
	// Location is its path or address, which may hold a password.
	Location     string
	IsRepository bool
	// Listed is the folder or the page that names it, or "".
	Listed string
	// ID and Version are what a page says of it. They may be "".
	ID, Version string
}

// List finds what a source has.
func List(ctx context.Context, source string) ([]Item, error) {
	switch info, err := os.Stat(source); {
	case err == nil && info.IsDir():
		return listDirectory(source)
	case err == nil && !info.Mode().IsRegular():
		return nil, errors.New("it is neither a file nor a directory")
	case err == nil:
		return listFile(source)
	case !fetch.IsRemote(source):
		return nil, errors.Unwrap(err)
	case strings.HasPrefix(source, "file://"):
		if u, err := url.Parse(source); err == nil {
			return List(ctx, u.Path)
		}
	case recipe.IsWebURL(source):
		return listAddress(ctx, source)
	}
	return []Item{{Location: source, IsRepository: true}}, nil
}

// maxListed bounds the bundles of one folder or page.
const maxListed = 20_000

var errTooMany = fmt.Errorf("it has more than the limit of %d bundles", maxListed)

// listDirectory takes a directory for a repository if it has a recipe or is bare, or has no bundle.
func listDirectory(dir string) ([]Item, error) {
	has := func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	}
	repository := []Item{{Location: dir, IsRepository: true}}
	if has(recipe.ActivityFile) || has("HEAD") && has("objects") {
		return repository, nil
	}
	var items []Item
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		hidden := name != "." && strings.HasPrefix(path.Base(name), ".")
		switch {
		case hidden && entry.IsDir():
			return fs.SkipDir
		// A stick has a lost+found that only root can read.
		case err != nil && (name == "." || path.Base(name) != "lost+found"):
			return err
		case len(items) == maxListed:
			return errTooMany
		case !hidden && !entry.IsDir() && bundle.IsNamed(name):
			items = append(items, Item{Location: filepath.Join(dir, name), Listed: dir})
		}
		return nil
	})
	switch {
	case err != nil || len(items) > 0:
		return items, err
	case has(".git"):
		return repository, nil
	}
	return nil, errors.New("the directory has no .xo file, and is no git repository")
}

func listFile(file string) ([]Item, error) {
	if bundle.IsNamed(file) {
		return []Item{{Location: file}}, nil
	}
	f, err := os.Open(file)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer f.Close()
	content := bufio.NewReader(f)
	if isZip(content) {
		return []Item{{Location: file}}, nil
	}
	page, err := readPage(content)
	if err != nil {
		return nil, err
	} else if len(page.activities) == 0 {
		return nil, errors.New("it is neither a .xo nor a page with Sugar's update microformat")
	}
	for i, item := range page.activities {
		if page.activities[i].Listed = file; !recipe.IsWebURL(item.Location) {
			name, _ := url.PathUnescape(item.Location) // A malformed link names no file.
			page.activities[i].Location = filepath.Join(filepath.Dir(file), name)
		}
	}
	return page.activities, nil
}

func isZip(content *bufio.Reader) bool {
	start, _ := content.Peek(4) // A shorter file is none.
	return string(start) == "PK\x03\x04"
}

// listAddress asks the server about an address that does not tell what it is.
func listAddress(ctx context.Context, address string) ([]Item, error) {
	u, _ := url.Parse(address) // It is a web address.
	repository := []Item{{Location: address, IsRepository: true}}
	if bundle.IsNamed(u.Path) {
		return []Item{{Location: address}}, nil
	} else if strings.HasSuffix(strings.TrimRight(u.Path, "/"), ".git") {
		return repository, nil
	}
	document, err := fetch.Open(ctx, address, fetch.Validators{})
	if fetch.IsRefusal(err) {
		// A git server need have no page for a repository.
		return repository, nil
	} else if err != nil {
		return nil, err
	}
	defer document.Close()
	content := bufio.NewReader(document)
	if isZip(content) {
		return []Item{{Location: address}}, nil
	}
	page, err := readPage(content)
	if err != nil {
		return nil, err
	}
	base, err := url.Parse(document.URL())
	if items := page.resolve(base, address); err != nil || len(items) > 0 {
		return items, err
	}
	return repository, nil
}

// Sources joins some that are named and those of some lists, each once.
func Sources(named, lists []string) ([]string, error) {
	all := slices.Clone(named)
	for _, file := range lists {
		listed, err := readList(file)
		if err != nil {
			return nil, err
		}
		all = append(all, listed...)
	}
	if len(all) == 0 {
		return nil, hint.Errorf("there is nothing to import").Hint("Name a .xo, a folder, a page or a git repository.")
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(source string) bool {
		again := seen[source]
		seen[source] = true
		return again
	}), nil
}

// readList reads a file that names one source on each line. A path in it is from the file's directory.
func readList(file string) ([]string, error) {
	const maxSize = 4 << 20
	data, err := disk.ReadFile(file, maxSize)
	if err != nil {
		return nil, hint.Errorf("cannot read the list: %w", err).Hint("Name a text file with one source on each line.")
	}
	var sources []string
	for line := range strings.Lines(recipe.DecodeText(data).Content) {
		line, _, _ = strings.Cut(" "+strings.ReplaceAll(line, "\t#", " #"), " #")
		switch line = strings.TrimSpace(line); {
		case line == "":
		case fetch.IsRemote(line) || filepath.IsAbs(line) || strings.HasPrefix(file, "/dev/"):
			sources = append(sources, line)
		default:
			sources = append(sources, filepath.Join(filepath.Dir(file), line))
		}
	}
	return sources, nil
}
