// Package flatpak writes a recipe's Flatpak and AppStream forms, runs
// flatpak-builder, and keeps the OSTree repository that it publishes to.
package flatpak

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/shell"
)

type manifest struct {
	ID              string   `json:"app-id"`
	Branch          string   `json:"branch,omitempty"`
	Base            string   `json:"base,omitempty"`
	BaseVersion     string   `json:"base-version,omitempty"`
	Runtime         string   `json:"runtime"`
	RuntimeVersion  string   `json:"runtime-version,omitempty"`
	SDK             string   `json:"sdk"`
	SeparateLocales *bool    `json:"separate-locales,omitempty"`
	Command         string   `json:"command,omitempty"`
	FinishArgs      []string `json:"finish-args,omitempty"`
	Modules         []module `json:"modules"`
}

type module struct {
	Name          string   `json:"name"`
	BuildSystem   string   `json:"buildsystem"`
	BuildCommands []string `json:"build-commands"`
	PostInstall   []string `json:"post-install,omitempty"`
	Sources       []Source `json:"sources"`
}

// Source is where a module's files come from.
type Source struct {
	Type     string   `json:"type"`
	URL      string   `json:"url,omitempty"`
	Path     string   `json:"path,omitempty"`
	SHA256   string   `json:"sha256,omitempty"`
	Filename string   `json:"dest-filename,omitempty"`
	Commands []string `json:"commands,omitempty"`
	Contents string   `json:"contents,omitempty"`
}

var errNoID = hint.Errorf("the project has no name that Flatpak and AppStream can use").
	Hint("Give it one in the recipe's [Flatpak] section, as in: id = org.example.Name")

// Manifest turns a recipe into a manifest that builds from the source archive.
// files are those in that archive, and released is their time.
func Manifest(r *recipe.Recipe, files []archive.File, source Source, released time.Time) ([]byte, error) {
	f := r.Flatpak
	m := manifest{
		ID: r.ApplicationID(), Branch: f.Branch, Base: f.Base, BaseVersion: f.BaseVersion,
		Runtime: f.Runtime, RuntimeVersion: f.RuntimeVersion, Command: f.Command, FinishArgs: f.FinishArgs,
	}
	if m.ID == "" {
		return nil, errNoID
	}
	source.Type = "archive"
	mod := module{
		Name: strings.TrimPrefix(path.Ext(m.ID), "."), BuildSystem: "simple",
		BuildCommands: buildCommands(r.Build), Sources: []Source{source},
	}
	runtime, number := "org.freedesktop.Platform", "25.08"
	var err error
	if r.Activity {
		runtime, number = "org.gnome.Platform", "46"
		err = asActivity(r, released, &m, &mod)
	} else {
		err = asProgram(r, files, &m, &mod)
	}
	if err != nil {
		return nil, err
	}
	if m.Runtime = cmp.Or(m.Runtime, runtime); m.Runtime == runtime {
		m.RuntimeVersion = cmp.Or(m.RuntimeVersion, number)
	}
	m.SDK, m.Modules = cmp.Or(f.SDK, strings.Replace(m.Runtime, ".Platform", ".Sdk", 1)), []module{mod}
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetIndent("", "    ")
	encoder.SetEscapeHTML(false)
	err = encoder.Encode(m)
	return out.Bytes(), err
}

var destination = lazy.Regexp(`%%|%\(DESTDIR\)s/?(%\(PREFIX\)s)?|%\(PREFIX\)s`)

// buildCommands maps the constants to Flatpak's. A module installs straight into /app.
func buildCommands(b recipe.Build) []string {
	commands := []string{}
	for _, s := range []recipe.Script{b.Clean, b.Configure, b.Make, b.Install} {
		text := destination().ReplaceAllStringFunc(string(s.Text), func(mark string) string {
			if strings.HasSuffix(mark, "(PREFIX)s") {
				return "/app"
			} else if mark != "%%" {
				return "/"
			}
			return mark
		})
		command := shell.Expand(recipe.Template(text), func(c recipe.Constant) string {
			return strings.Replace(string(c), string(recipe.BuildDir), "FLATPAK_BUILDER_BUILDDIR", 1)
		})
		if s == b.Clean && command != "" {
			command = "(" + command + "\n) || true"
		}
		if command != "" {
			commands = append(commands, command)
		}
	}
	return commands
}

// Command is the name by which a desktop file starts the application.
func Command(r *recipe.Recipe) string {
	// Flatpak has /app/bin on PATH and /app/lib among the libraries. Anything more takes a launcher.
	needsLauncher := func(b recipe.Binding) bool {
		return b.Variable+"="+b.Path != "PATH=bin" && b.Variable+"="+b.Path != "LD_LIBRARY_PATH=lib"
	}
	switch exec := r.Exec(); {
	case r.Flatpak.Command != "":
		return r.Flatpak.Command
	case r.Activity:
		return "sugarapp"
	case r.Build.Install.Text != "" && shell.QuotePublished(exec) == exec && !strings.Contains(exec, "/") &&
		!slices.ContainsFunc(r.Bindings, needsLauncher):
		return exec
	}
	return r.ApplicationID()
}

func asProgram(r *recipe.Recipe, files []archive.File, m *manifest, mod *module) error {
	root, tree := "/app", archive.Manifest{}
	if r.Build.Install.Text == "" {
		root = "/app/lib/" + m.ID
		mod.BuildCommands = append(mod.BuildCommands, "mkdir -p "+root+" && cp -a . "+root)
		for _, f := range files {
			tree[f.Path] = archive.Node{Mode: f.Mode}
		}
	}
	if len(r.Commands) == 0 || m.Command != "" {
		return nil
	}
	if m.Command = Command(r); m.Command != m.ID {
		return nil
	}
	run := r.Commands[0]
	// The files that the build will make are not known yet, so a path in exec is assumed to exist.
	first := strings.Fields(run.Exec.Text.Expand(func(recipe.Constant) string { return "." }))[0]
	if r.Build.Needed() && strings.Contains(first, "/") {
		tree[path.Clean(first)] = archive.Node{Mode: fs.ModePerm}
	}
	script, err := launch.Script(r, run, launch.Tree{Files: tree}, root)
	mod.Sources = append(mod.Sources, Source{Type: "script", Filename: ".launcher", Commands: script})
	mod.BuildCommands = slices.Insert(mod.BuildCommands, 0, "mkdir -p /app/bin && mv .launcher /app/bin/"+m.ID)
	return err
}
