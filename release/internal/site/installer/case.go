package installer

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/site"
)

// machineCase is what the script does on the machines that match a pattern: it refuses, or it installs.
type machineCase struct {
	Pattern, Refusal string
	// ID names the version's directory. Program is the main command's file, or "".
	Version, ID, Program string
	Downloads            []download
	Scripts              []shellScript
	Packages             []string
}

// download is an archive, of which the directory Top is installed. Path and
// Link lead to it from the root of a copy of the site, and are "" if it is not there.
type download struct{ SHA256, Format, Top, URL, Path, Link string }

// shellScript is a launcher, or a helper whose Name is a path in the version's directory.
type shellScript struct {
	Name, Text string
	IsHelper   bool
}

// End closes the here-document that holds the text, which cannot have its own checksum in it.
func (s shellScript) End() string { return fmt.Sprintf("END_%.8X", sha256.Sum256([]byte(s.Text))) }

func (p Program) caseFor(c Choice) (made machineCase, err error) {
	made.Version = c.Release.Name()
	made.Program, _ = c.Main()
	if made.Downloads, err = p.downloads(c.Implementation); err != nil {
		return made, err
	}
	program, packages, err := p.alone(c.Usage())
	if err == nil {
		made.Scripts, err = p.scripts(program)
	}
	made.Packages, made.ID = packages, fmt.Sprintf("%.6x", sha256.Sum256([]byte(c.ID)))
	if len(p.Keys) > 0 {
		made.Scripts, made.Packages = nil, nil
	}
	return made, err
}

var unpacked = []recipe.Format{recipe.TarGz, recipe.TarBz2, recipe.TarXz, recipe.Zip}

func (p Program) downloads(impl feed.Implementation) (all []download, err error) {
	files := impl.Downloads()
	for _, step := range impl.Steps() {
		format, _ := archive.FormatOf(step.Type, step.Href)
		i := slices.IndexFunc(files, func(file feed.File) bool { return file.Href == step.Href })
		switch {
		case step.Kind != feed.Unpack || step.Dest != "" || step.Offset > 0 || !slices.Contains(unpacked, format) ||
			!filepath.IsLocal("./"+step.Extract) || !recipe.IsWebURL(step.Href):
			return nil, errors.New("it takes more than unpacking a tarball or a zip")
		case files[i].SHA256 == "":
			return nil, errors.New("its feed has no checksum of the download")
		}
		name := p.Path(files[i])
		all = append(all, download{files[i].SHA256, string(format), step.Extract, step.Href, name, site.Address("").URL(name)})
	}
	return all, nil
}

// Only the script knows where things go. These stand for its variables, and no feed can hold a NUL.
const (
	dirMark = "\x00dir"
	binMark = "\x00bin"
)

// withVariables relies on the quotes that a launcher puts around any text with a NUL.
var withVariables = strings.NewReplacer(
	"'"+dirMark, `"$sweets_dir"'`, "'"+binMark, `"$sweets_bin"'`, dirMark, `'"$sweets_dir"'`).Replace

// alone is the program with no other feed, and the names of the distribution's packages that it needs.
func (p Program) alone(usage feed.Usage) (program launcher.Program, packages []string, err error) {
	uri := p.Feed.URI()
	program = launcher.Program{
		Root: uri, HelperDir: dirMark + "/helpers",
		Parts: map[string]launcher.Part{uri: {Dir: dirMark + "/files", Usage: usage}},
	}
	needs := usage.Needs
	for _, name := range launcher.Commands(usage) {
		command, _ := usage.Command(name)
		needs = slices.Concat(needs, command.Needs)
	}
	for _, need := range needs {
		file, onSite := site.AddressOf(uri).Path(need.Interface)
		name, _, _ := strings.Cut(strings.TrimSuffix(path.Base(file), ".xml"), "@")
		switch {
		case need.Importance != feed.Essential || need.Interface == uri:
		case !onSite || !site.IsPackagePath(file):
			return program, nil, errors.New("it needs " + need.Interface)
		case name == site.ShellPackage:
			program.Parts[need.Interface] = launcher.Part{
				Usage: feed.Usage{Commands: []feed.Runnable{{Name: "run", Path: "/bin/sh"}}},
			}
		case !slices.Contains(packages, name):
			packages = append(packages, name)
		}
	}
	return program, packages, nil
}

func (p Program) scripts(program launcher.Program) (all []shellScript, err error) {
	usage, helpers := program.Parts[program.Root].Usage, map[string]string{}
	for _, command := range launcher.Commands(usage) {
		c, _ := usage.Command(command)
		name := launcher.Name(p.Feed, c)
		if !launcher.IsName(name) {
			return nil, fmt.Errorf("%q is no name for a command", name)
		} else if slices.ContainsFunc(all, func(s shellScript) bool { return s.Name == name }) {
			continue
		}
		script, err := program.Script(command, binMark+"/"+name)
		if err != nil {
			return nil, err
		}
		all = append(all, shellScript{Name: name, Text: withVariables(script.Text)})
		maps.Copy(helpers, script.Helpers)
	}
	for _, name := range slices.Sorted(maps.Keys(helpers)) {
		all = append(all, shellScript{strings.TrimPrefix(name, dirMark+"/"), withVariables(helpers[name]), true})
	}
	return all, nil
}
