package installer

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/install/launcher"
	"git-sweets/release/internal/install/solve"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/site"
)

// machineCase is what the script does on one kind of machine: it refuses, or it installs.
type machineCase struct {
	Machine, Refusal, Version string
	// Parts are the program's implementation and those that it needs. Program is the main command's file, or "".
	Parts     []part
	Program   string
	Launchers []shellScript
	Packages  []string
}

// Pattern matches what uname says on such a machine.
func (m machineCase) Pattern() string { return strings.Join(platform.UnamePatterns(m.Machine), " | ") }

// part is a directory that is installed. Its ID comes from what is in it, so an update keeps one that has not changed.
type part struct {
	ID        string
	Downloads []download
	Helpers   []shellScript
}

// download is an archive, of which the directory Top is installed. Path and
// Link lead to it from the root of a mirror or a copy of the site, and are "" if it has no place there.
type download struct{ SHA256, Format, Top, URL, Path, Link string }

// shellScript is a launcher, or a helper whose Name is a path in its part.
type shellScript struct{ Name, Text string }

// End closes the here-document that holds the text, which cannot have its own checksum in it.
func (s shellScript) End() string { return "END_" + idOf(s.Text) }

func idOf(texts ...string) string {
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q", texts)))
}

var errNoCommand = errors.New("it has no command for this machine")

func (c *chooser) caseFor(machine string) (machineCase, error) {
	made, versions := machineCase{Machine: machine}, c.offer(c.Feed, machine)
	if len(versions.Candidates) == 0 || len(launcher.Commands(versions.Candidates[0].Usage())) == 0 {
		return made, errNoCommand
	}
	main, err := c.solve(machine, versions, "run")
	if err != nil {
		return made, err
	}
	chosen := main.Chosen[c.Feed.URI()]
	made.Version, versions.Candidates = chosen.Label, []*solve.Candidate{chosen}
	if len(c.Keys) > 0 {
		made.Program, _ = c.implementations[chosen].Main()
		_, err := c.addPart(&made, c.Feed.URI(), c.implementations[chosen])
		return made, err
	}
	// As in Zero Install, each command has its own choice of dependencies.
	for _, command := range launcher.Commands(chosen.Usage()) {
		solution, err := c.solve(machine, versions, command)
		if err == nil {
			err = c.addCommand(&made, solution, command)
		}
		if err != nil {
			return made, err
		}
	}
	if len(made.Launchers) == 0 {
		return made, errNoCommand
	}
	return made, nil
}

// Only the script knows where things go. These stand for its variables, and no feed can hold a NUL.
const (
	dirMark = "\x00dir"
	binMark = "\x00bin"
)

func dirOf(id string) string { return dirMark + "/" + id + "/files" }

// withVariables relies on the quotes that a launcher puts around any text with a NUL.
var withVariables = strings.NewReplacer(
	"'"+dirMark, `"$sweets_dir"'`, "'"+binMark, `"$sweets_bin"'`, dirMark, `'"$sweets_dir"'`).Replace

var posixShell = launcher.Part{Usage: feed.Usage{Commands: []feed.Runnable{{Name: "run", Path: "/bin/sh"}}}}

// addCommand adds a launcher, and whatever it needs that the case lacks.
func (c *chooser) addCommand(to *machineCase, solution *solve.Solution, command string) error {
	program := launcher.Program{Root: c.Feed.URI(), Parts: map[string]launcher.Part{}}
	ids := []string{command}
	for _, uri := range slices.Backward(solution.Order) {
		switch chosen, name := solution.Chosen[uri], c.packageOf(uri); {
		case name == site.ShellPackage:
			program.Parts[uri] = posixShell
		case name == "":
			id, err := c.addPart(to, uri, c.implementations[chosen])
			if err != nil {
				return err
			}
			program.Parts[uri], ids = launcher.Part{Dir: dirOf(id), Usage: chosen.Usage()}, append(ids, id)
		case !slices.Contains(to.Packages, name):
			to.Packages = append(to.Packages, name)
		}
	}
	helpers := part{ID: idOf(ids...)}
	program.HelperDir = dirOf(helpers.ID)
	runnable, _ := program.Parts[program.Root].Command(command)
	name := launcher.Name(c.Feed, runnable)
	if !launcher.IsName(name) {
		return fmt.Errorf("%q is no name for a command", name)
	} else if slices.ContainsFunc(to.Launchers, func(s shellScript) bool { return s.Name == name }) {
		return nil
	}
	script, err := program.Script(command, binMark+"/"+name)
	to.Launchers = append(to.Launchers, shellScript{name, withVariables(script.Text)})
	for _, file := range slices.Sorted(maps.Keys(script.Helpers)) {
		helpers.Helpers = append(helpers.Helpers,
			shellScript{strings.TrimPrefix(file, program.HelperDir+"/"), withVariables(script.Helpers[file])})
	}
	if helpers.Helpers != nil {
		to.Parts = append(to.Parts, helpers)
	}
	return err
}

var unpackable = []recipe.Format{recipe.TarGz, recipe.TarBz2, recipe.TarXz, recipe.Zip}

// addPart adds an implementation of the feed at uri, unless the case has it.
func (c *chooser) addPart(to *machineCase, uri string, impl feed.Implementation) (id string, err error) {
	p, files := part{ID: idOf(site.NameOf(uri), impl.ID, impl.Digest)}, impl.Downloads()
	if slices.ContainsFunc(to.Parts, func(other part) bool { return other.ID == p.ID }) {
		return p.ID, nil
	}
	for _, step := range impl.Steps() {
		format, _ := archive.FormatOf(step.Type, step.Href)
		i := slices.IndexFunc(files, func(file feed.File) bool { return file.Href == step.Href })
		switch {
		case step.Kind != feed.Unpack || step.Dest != "" || step.Offset > 0 || !slices.Contains(unpackable, format) ||
			!filepath.IsLocal("./"+step.Extract) || !recipe.IsWebURL(step.Href):
			return "", fmt.Errorf("%s takes more than unpacking a tarball or a zip", uri)
		case files[i].SHA256 == "":
			return "", fmt.Errorf("%s has no checksum of %s", uri, step.Href)
		}
		name := c.Path(files[i])
		if usual, ok := site.AddressOf(uri).UsualPath(files[i]); name == "" && ok {
			// It is in a store, and a mirror has it there.
			name = usual
		}
		p.Downloads = append(p.Downloads,
			download{files[i].SHA256, string(format), step.Extract, step.Href, name, site.Address("").URL(name)})
	}
	if p.Downloads == nil {
		return "", fmt.Errorf("%s has nothing to download", uri)
	}
	to.Parts = append(to.Parts, p)
	return p.ID, nil
}
