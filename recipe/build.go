package recipe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"git-sweets/recipe/glob"
	"git-sweets/recipe/internal/lazy"
)

// maxGlobs bounds the patterns of all sections and languages together.
const maxGlobs = 20_000

// countGlob counts an archive or a pattern, and reports false once there are too many.
func (r *reader) countGlob(line int) bool {
	if r.globs++; r.globs > maxGlobs {
		r.unusable(RuleSize, line, fmt.Sprintf("there are more than %d archives and patterns", maxGlobs))
	}
	return r.globs <= maxGlobs
}

// readBuild reads [Build], [Source] and [Archive].
func (r *reader) readBuild() {
	rec := r.recipe
	command := func(kind string, keys ...string) Script {
		return r.script("["+kind+"] "+keys[0], r.get([]string{r.sectionNamed(kind, "")}, buildConstants, keys...))
	}
	rec.Build = Build{
		Requires: r.dependencies(r.own(r.sectionNamed("Build", ""), "requires")),
		Clean:    command("Build", "clean", "cleanup"), Configure: command("Build", "configure"),
		Make: command("Build", "make"), Install: command("Build", "install"), Test: command("Build", "test"),
		Targets: r.targets(r.own(r.sectionNamed("Build", ""), "targets")),
	}
	rec.Foreign = r.patterns(r.common("foreign"), "")
	source := r.sectionNamed("Source", "")
	rec.Source = Source{
		Selection: r.selection(source, ""), Exec: command("Source", "exec"),
		Requires: r.dependencies(r.own(source, "requires")), Format: cmp.Or(r.format(source), TarGz),
	}
	for _, s := range r.sections {
		if s.kind == "Archive" {
			r.readArchive(s)
		}
	}
	// The first recipes had arch among the common options.
	if r.native(r.common("arch")) && len(rec.Archives) == 0 {
		rec.Archives = []Archive{{Native: true, Format: rec.Source.Format}}
	}
}

var machineName = lazy.Regexp(`^[A-Za-z]\w*[-/]\w+$`)

// maxTargets is more than Go can build for.
const maxTargets = 64

func (r *reader) targets(o option) []string {
	targets := strings.Fields(strings.Join(o.list(), " "))
	if len(targets) > maxTargets {
		r.unusable(RuleSize, o.Line, fmt.Sprintf("targets has more than %d items", maxTargets))
		return nil
	}
	for _, target := range targets {
		if !machineName().MatchString(target) || strings.HasSuffix(target, "-src") {
			r.unusable(RuleValue, o.Line, fmt.Sprintf("the target %q is not OS-CPU, as in Linux-aarch64", target))
		}
	}
	return targets
}

var languageCode = lazy.Regexp(`^[a-z]{2,3}(_[A-Z0-9]+)?(@[a-z]+)?$`)

func (r *reader) readArchive(s section) {
	if s.label != "" && !sectionLabel().MatchString(s.label) {
		r.unusable(RuleValue, s.Line, fmt.Sprintf("the archive name %q must be letters, digits and . _ + -", s.label))
	}
	a := Archive{
		Name: s.label, Native: r.native(r.own(s.Name, "arch")),
		Format: cmp.Or(r.format(s.Name), r.recipe.Source.Format),
	}
	a.FormatGiven = r.find([]string{s.Name}, "format").Exists()
	o := r.own(s.Name, "langs")
	langs := slices.Compact(slices.Sorted(slices.Values(splitTags(o.text))))
	if len(langs) == 0 {
		langs = []string{""}
	}
	for _, lang := range langs {
		if lang != "" && !languageCode().MatchString(lang) {
			r.unusable(RuleValue, o.Line, fmt.Sprintf("%q is not a language code such as de or pt_BR", lang))
			return
		}
		if !r.countGlob(s.Line) {
			return
		}
		a.Lang, a.Selection = lang, r.selection(s.Name, lang)
		r.recipe.Archives = append(r.recipe.Archives, a)
	}
}

func (r *reader) native(arch option) bool {
	if arch.text != "" && arch.text != "all" && arch.text != "any" {
		r.unusable(RuleValue, arch.Line,
			fmt.Sprintf("arch is all (for every machine) or any (compiled for one), not %q", arch.text))
	}
	return arch.text == "any"
}

func (r *reader) format(section string) Format {
	o := r.own(section, "format")
	format := Format(strings.TrimPrefix(strings.ToLower(o.text), "."))
	if format != "" && !slices.Contains([]Format{TarGz, TarBz2, TarXz, TarZst, Zip}, format) {
		r.unusable(RuleValue, o.Line, fmt.Sprintf("format is tar.gz, tar.bz2, tar.xz, tar.zst or zip, not %q", o.text))
		return ""
	}
	return format
}

// selection reads include and exclude. For one language, include[LANG] adds to include.
func (r *reader) selection(section, lang string) Selection {
	patterns := func(key string) []Glob {
		if lang == "" {
			return r.patterns(r.own(section, key), "")
		}
		get := func(key string) option { return r.get([]string{section}, []Constant{Lang}, key) }
		return append(r.patterns(get(key), lang), r.patterns(get(key+"["+strings.ToLower(lang)+"]"), lang)...)
	}
	return Selection{Include: patterns("include"), Exclude: patterns("exclude")}
}

func (r *reader) patterns(o option, lang string) []Glob {
	var globs []Glob
	for _, item := range splitList(o.template.Expand(func(Constant) string { return lang })) {
		if !r.countGlob(o.Line) {
			break
		}
		pattern, err := glob.Compile(unquote(item))
		if err != nil {
			r.unusable(RuleGlob, o.Line, err.Error())
			continue
		}
		globs = append(globs, Glob{pattern, o.Line})
	}
	return globs
}
