package recipe

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/internal/markup"
	"git-sweets/recipe/spelling"
	"git-sweets/recipe/version"
)

// EspressoFile is the recipe of an Espresso sugar.
const EspressoFile = "Languages.xml"

// Espresso is what only a sugar has.
type Espresso struct {
	// Directory is the sugar's root once its script has run, or ".".
	Directory string
	// Format is Zip or TarGz.
	Format Format
}

var sugarMarks = lazy.Regexp(`(?s)<settings[\s>].*<meta[\s>]`)

// IsSugar reports whether a Languages.xml is Espresso's, or was meant to be. Other programs use the name too.
func IsSugar(data []byte) bool {
	if root, fault := markup.Parse(data); fault == nil {
		return metaOf(root) != nil
	}
	text, _ := document.Decode(data)
	return sugarMarks().MatchString(text)
}

func metaOf(root *markup.Element) *markup.Element {
	if root == nil || root.Name.Local != "settings" {
		return nil
	}
	return untranslated(root, "meta")
}

var (
	metaElements = []string{
		"name", "description", "author", "identifier", "version", "download",
		"url", "dependencies", "script", "directory",
	}
	sugarStatuses = map[string]Stability{"development": Developer, "preview": Testing, "release": Stable, "": Testing}
)

// espressoReader reads a sugar's Languages.xml.
type espressoReader struct{}

func (espressoReader) reads(name string) bool { return strings.EqualFold(path.Ext(name), ".xml") }
func (espressoReader) places(string) []string { return []string{EspressoFile} }

func (espressoReader) find(project fs.FS) (string, error) {
	if data, err := ReadFile(project, EspressoFile); err == nil && IsSugar(data) {
		return EspressoFile, nil
	}
	return "", nil
}

func (espressoReader) complete(*Recipe, fs.FS) (Diagnostics, error) { return nil, nil }

func (espressoReader) parse(name string, data []byte) (*Recipe, Diagnostics) {
	r := newReader(name, false)
	rec := r.recipe
	rec.Espresso = &Espresso{Directory: ".", Format: Zip}
	if !r.checkSize(data) {
		return rec, r.diagnostics
	}
	root, fault := markup.Parse(data)
	meta := metaOf(root)
	switch {
	case fault != nil:
		r.unusable(RuleSyntax, fault.Line, "the file is not well-formed XML: "+fault.Message)
	case meta == nil:
		r.unusable(RuleSyntax, root.Line,
			"the file is no feed, and not an Espresso sugar's: it has no <settings><meta>")
	default:
		r.checkEncodingOfXML(data)
		r.readSugarNames(meta)
		r.readSugarVersion(meta)
		r.readSugarBuild(meta)
	}
	return rec, r.diagnostics
}

func (r *reader) readSugarNames(meta *markup.Element) {
	rec := r.recipe
	text := func(name string) string { return untranslated(meta, name).Text() }
	for _, e := range meta.Children {
		if !slices.Contains(metaElements, e.Name.Local) {
			r.warn(RuleUnknownKey, e.Line,
				fmt.Sprintf("unknown element <%s> in <meta>%s", e.Name.Local,
					spelling.Suggest(e.Name.Local, metaElements)))
		}
	}
	rec.Context = text("identifier")
	if id := untranslated(meta, "identifier"); id == nil {
		r.unusable(RuleMissingOption, meta.Line, "<identifier> is missing")
	} else if err := CheckContext(rec.Context); err != nil {
		r.unusable(RuleID, id.Line, err.Error())
	}
	for _, name := range []string{"name", "author"} {
		if text(name) == "" {
			r.warn(RuleRecommended, meta.Line, "<"+name+"> is missing")
		}
	}
	rec.Name = cmp.Or(oneLine(text("name")), rec.Context)
	rec.Feed.Publisher, rec.Homepage = oneLine(text("author")), text("url")
	rec.Summary, rec.SummaryGiven = cmp.Or(oneLine(text("description")), rec.Name), text("description") != ""
	rec.Description = rec.Summary
	if rec.Homepage != "" && !IsWebURL(rec.Homepage) {
		r.warn(RuleURL, untranslated(meta, "url").Line, fmt.Sprintf("url %q is not an http or https URL", rec.Homepage))
	}
	for _, e := range untranslated(meta, "dependencies").All("dependency") {
		id := cmp.Or(e.Attr("id"), e.Text())
		if err := CheckContext(id); err != nil {
			r.unusable(RuleDependency, e.Line, "in <dependency>: "+err.Error())
		}
		rec.Requires = append(rec.Requires, Dependency{Name: id})
	}
}

func (r *reader) readSugarVersion(meta *markup.Element) {
	rec, e := r.recipe, untranslated(meta, "version")
	rec.VersionText, rec.Lines.Version = cmp.Or(e.Text(), "0"), cmp.Or(e, meta).Line
	var err error
	if rec.Version, err = version.ParseLoose(rec.VersionText); err != nil {
		r.unusable(RuleVersion, e.Line, err.Error())
	}
	if rating, known := sugarStatuses[e.Attr("status")]; known {
		rec.Stability = rating
	} else {
		r.unusable(RuleStability, e.Line,
			fmt.Sprintf("the status %q is not development, preview or release", e.Attr("status")))
	}
}

func (r *reader) readSugarBuild(meta *markup.Element) {
	rec := r.recipe
	switch e := untranslated(meta, "download"); e.Attr("format") {
	case "tgz":
		rec.Espresso.Format = TarGz
	case "", "zip", "git", "svn", "raw":
	default:
		r.warn(RuleValue, e.Line, fmt.Sprintf("the download format %q is not tgz, zip, svn or git", e.Attr("format")))
	}
	if e := untranslated(meta, "directory"); e != nil {
		var inside bool
		if rec.Espresso.Directory, inside = insidePath(e.Text()); !inside {
			r.unusable(RuleValue, e.Line, fmt.Sprintf("the directory %q is not a path inside the project", e.Text()))
		}
	}
	quote := func(text string) string { return "'" + strings.NewReplacer("'", `'\''`, "%", "%%").Replace(text) + "'" }
	var steps []string
	for _, e := range slices.DeleteFunc(meta.All("script"), func(e *markup.Element) bool { return e.Text() == "" }) {
		// The script is run from a file, because not every interpreter has -c.
		// The file is kept in DESTDIR, which a sugar does not use.
		step := `printf '%%s\n' ` + quote(e.Text()) + " >%(DESTDIR)s/script &&"
		for _, word := range strings.Fields(cmp.Or(strings.TrimSpace(e.Attr("interpreter")), "/bin/sh")) {
			step += " " + quote(word)
		}
		steps, rec.Build.Make.Line = append(steps, step+" %(DESTDIR)s/script"), e.Line
	}
	rec.Build.Make.Option, rec.Build.Make.Text = "<script>", Template(strings.Join(steps, " && "))
}
