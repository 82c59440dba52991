package feed

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"git-sweets/recipe"

	"git-sweets/recipe/version"
)

// SourceArch marks an implementation as source code.
const SourceArch = "*-src"

// Implementation is one downloadable form of one version.
type Implementation struct {
	ID, Version string
	// Arch and Langs are empty when any will do.
	Arch, Langs         string
	Stability, Released string
	// Digest is the sha256new of the tree, or "" if only older kinds are given.
	Digest string
	// Archives are for Add, and are unpacked one over the other. Steps reads them back.
	Archives []Archive
	Origin   Origin
	Files    []File
	// Notes say what is new. Only the source carries them, if there is one.
	Notes string
	// Foreign has the patterns of files that are meant for other machines.
	Foreign []string
	// Inputs are what it was built with.
	Inputs  []Input
	Caveats Caveats

	feed    *Feed
	element *etree.Element
}

// Archive is a download.
type Archive struct {
	Href, Type, Extract string
	Size                int64
}

// Implementations lists the feed's implementations, with what they inherit from their groups.
func (f *Feed) Implementations() []Implementation {
	all := make([]Implementation, 0, countImplementations(f.root))
	var walk func(group *etree.Element)
	walk = func(group *etree.Element) {
		for _, e := range group.ChildElements() {
			if is(e, "group") {
				walk(e)
			} else if is(e, "implementation") {
				all = append(all, f.readImplementation(e))
			}
		}
	}
	walk(f.root)
	return all
}

func (f *Feed) readImplementation(e *etree.Element) Implementation {
	impl := Implementation{
		ID: attr(e, "id"), Version: inherited(e, "version") + inherited(e, "version-modifier"),
		Arch: inherited(e, "arch"), Langs: inherited(e, "langs"), Released: inherited(e, "released"),
		Stability: cmp.Or(inherited(e, "stability"), "testing"),
		Origin:    readOrigin(e), Files: readFiles(e), Inputs: readInputs(e), Caveats: readCaveats(e),
		feed: f, element: e,
	}
	for _, r := range records(e, "notes") {
		impl.Notes = r.get("text")
	}
	for _, r := range records(e, "foreign") {
		impl.Foreign = append(impl.Foreign, r.get("pattern"))
	}
	if digest, ok := strings.CutPrefix(impl.ID, "sha256new_"); ok {
		impl.Digest = digest
	}
	for _, digests := range children(e, "manifest-digest") {
		impl.Digest = cmp.Or(attr(digests, "sha256new"), impl.Digest)
	}
	return impl
}

// Add appends an implementation.
func (f *Feed) Add(impl Implementation, use Use, deltas ...Delta) {
	e := f.element("implementation",
		attribute{"id", impl.ID}, attribute{"version", impl.Version},
		attribute{"arch", impl.Arch}, attribute{"langs", impl.Langs},
		attribute{"released", impl.Released}, attribute{"stability", impl.Stability}, attribute{"license", use.License},
		attribute{"doc-dir", use.DocDir}, attribute{"self-test", use.SelfTest})
	e.AddChild(impl.Origin.record())
	if impl.Origin.Import.Source != "" {
		e.AddChild(impl.Origin.Import.record())
	}
	for _, file := range impl.Files {
		e.AddChild(file.record())
	}
	for _, d := range deltas {
		e.AddChild(d.record())
	}
	if impl.Notes != "" {
		e.AddChild(newRecord("notes", attribute{"text", impl.Notes}))
	}
	for _, pattern := range impl.Foreign {
		e.AddChild(newRecord("foreign", attribute{"pattern", pattern}))
	}
	for _, input := range impl.Inputs {
		e.AddChild(input.record())
	}
	impl.Caveats.addTo(e)
	for _, name := range use.Creators {
		creator := e.CreateElement("dc:creator")
		creator.CreateAttr("xmlns:dc", "http://purl.org/dc/elements/1.1/")
		creator.SetText(name)
	}
	f.addNeeds(e, use.Requires, use.Environment)
	f.addExecutables(e, use.Executables)
	for _, c := range use.Commands {
		e.AddChild(f.command(c))
	}
	e.AddChild(f.element("manifest-digest", attribute{"sha256new", impl.Digest}))
	method := e
	if len(impl.Archives) > 1 {
		method = f.element("recipe")
		e.AddChild(method)
	}
	for _, a := range impl.Archives {
		method.AddChild(f.element("archive", attribute{"href", a.Href},
			attribute{"size", strconv.FormatInt(a.Size, 10)},
			attribute{"type", a.Type}, attribute{"extract", a.Extract}))
	}
	f.append(e)
}

func (f *Feed) append(implementation *etree.Element) {
	insert(f.root, f.end(), implementation)
	// A new highest version, which is the usual case, needs no reading of the others again.
	impl := f.readImplementation(implementation)
	v, err := version.Parse(impl.Version)
	last := len(f.releases) - 1
	switch {
	case err != nil || last < 0 || version.Compare(v, f.releases[last].Version) < 0:
		f.releases = nil
	case version.Compare(v, f.releases[last].Version) > 0:
		f.releases = append(slices.Clip(f.releases), Release{v, []Implementation{impl}})
	default:
		f.releases = slices.Clone(f.releases)
		f.releases[last].Implementations = append(slices.Clip(f.releases[last].Implementations), impl)
	}
}

// Copy appends an implementation that git-sweets added to another copy of the feed.
func (f *Feed) Copy(impl Implementation) { f.append(impl.element.Copy()) }

// SetStability rates an implementation of this feed.
func (impl Implementation) SetStability(stability string) {
	impl.element.CreateAttr("stability", stability)
	impl.feed.releases = nil
}

// Drop takes an implementation out of its feed.
func (impl Implementation) Drop() {
	remove(impl.element.Parent(), impl.element)
	impl.feed.releases = nil
}

// AddNotes gives notes to an implementation of this feed that has none.
func (impl Implementation) AddNotes(text string) {
	if impl.Notes == "" && text != "" {
		impl.element.InsertChildAt(0, newRecord("notes", attribute{"text", text}))
		impl.feed.releases = nil
	}
}

// IsFaulty reports whether it is rated buggy or insecure, so that no client picks it unasked.
func (impl Implementation) IsFaulty() bool {
	return impl.Stability == string(recipe.Buggy) || impl.Stability == string(recipe.Insecure)
}
