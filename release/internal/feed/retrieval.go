package feed

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

// StepKind is the name of a step's element.
type StepKind string

// The steps of a recipe.
const (
	Unpack StepKind = "archive"
	Copy   StepKind = "file"
	Rename StepKind = "rename"
	Remove StepKind = "remove"
)

// Step is one step in putting an implementation together.
type Step struct {
	Kind StepKind
	// Href is absolute. Size does not count the Offset bytes before the archive.
	Href, Type, Extract string
	Size, Offset        int64
	// Source is what is renamed or removed.
	Source, Dest string
	Executable   bool
}

// resolve makes an address absolute against the uri of e's feed.
func resolve(e *etree.Element, address string) string {
	if strings.Contains(address, "://") || address == "" {
		return address
	}
	base, err := url.Parse(inherited(e, "uri"))
	if err == nil {
		base, err = base.Parse(address)
	}
	if err != nil {
		return address
	}
	return base.String()
}

// Steps returns, as the client would, the first way to get the files that is wholly understood.
func (impl Implementation) Steps() []Step {
	for _, method := range impl.element.ChildElements() {
		elements := []*etree.Element{method}
		if is(method, "recipe") {
			// What is in another namespace is no step.
			elements = slices.DeleteFunc(method.ChildElements(), func(e *etree.Element) bool { return !is(e, e.Tag) })
		}
		var steps []Step
		for _, e := range elements {
			kind := StepKind(e.Tag)
			if is(e, e.Tag) && slices.Contains([]StepKind{Unpack, Copy, Rename, Remove}, kind) {
				steps = append(steps, Step{
					Kind: kind, Href: resolve(e, attr(e, "href")), Type: attr(e, "type"), Extract: attr(e, "extract"),
					Size: number(attr(e, "size")), Offset: max(0, number(attr(e, "start-offset"))),
					Source: cmp.Or(attr(e, "source"), attr(e, "path")), Dest: attr(e, "dest"),
					Executable: attr(e, "executable") == "true",
				})
			}
		}
		if len(steps) > 0 && len(steps) == len(elements) {
			return steps
		}
	}
	return nil
}

// Downloads lists what the steps need, each with its checksum if the feed records one.
func (impl Implementation) Downloads() []File {
	var files []File
	for _, s := range impl.Steps() {
		file := File{Href: s.Href, Size: s.Offset + s.Size}
		i := slices.IndexFunc(impl.Files, func(f File) bool {
			return f.Href == s.Href && f.Size == file.Size
		})
		if i >= 0 {
			file = impl.Files[i]
		}
		if (s.Kind == Unpack || s.Kind == Copy) && !slices.Contains(files, file) {
			files = append(files, file)
		}
	}
	return files
}

// Published lists the downloads, and the files that were published beside them.
func (impl Implementation) Published() []File {
	files := impl.Downloads()
	for _, file := range impl.Files {
		if !slices.Contains(files, file) {
			files = append(files, file)
		}
	}
	return files
}

// BestDigest returns the strongest digest that can be checked, or "".
func (impl Implementation) BestDigest() (algorithm, digest string) {
	if impl.Digest != "" {
		return "sha256new", impl.Digest
	}
	for _, algorithm := range []string{"sha256", "sha1new"} {
		if digest, ok := strings.CutPrefix(impl.ID, algorithm+"="); ok {
			return algorithm, digest
		}
		for _, e := range children(impl.element, "manifest-digest") {
			if digest := attr(e, algorithm); digest != "" {
				return algorithm, digest
			}
		}
	}
	return "", ""
}
