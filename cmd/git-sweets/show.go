package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/recipe"
	"git-sweets/release"
)

// recipeJSON is what "show --json" prints. Scripts rely on these names and types.
type recipeJSON struct {
	Context     string   `json:"context"`
	Name        string   `json:"name"`
	Version     string   `json:"version"`
	Summary     string   `json:"summary"`
	Description string   `json:"description"`
	Homepage    string   `json:"homepage"`
	Stability   string   `json:"stability"`
	Exec        string   `json:"exec"`
	Publisher   string   `json:"publisher"`
	Icon        string   `json:"icon"`
	License     []string `json:"license"`
	Tags        []string `json:"tags"`
	MimeTypes   []string `json:"mime_types"`
	Requires    []string `json:"requires"`
	Bindings    []string `json:"bindings"`
}

func showCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "show", ArgsUsage: "[PATH]",
		Usage: "print the recipe's main section, resolved",
		Description: "PATH is a project's directory, a .xo or a recipe: " +
			"*.info is read as activity.info, *.recipe as sweets.recipe,\n" +
			"*.xml as an Espresso sugar, and JSON or YAML as a Flatpak manifest. " +
			"Of a Zero Install feed it shows the highest version.\n" +
			"By default it is the project around the current directory, as it is on disk.",
		Flags: []cli.Flag{jsonFlag()},
		Action: abandonable(func(c *cli.Context) error {
			if err := atMost(c, 1); err != nil {
				return err
			}
			r, err := ui.readToShow(c.Args().First())
			if err != nil {
				return err
			}
			if c.Bool("json") {
				return printJSON(ui, show(r))
			}
			ui.printRecipe(show(r))
			return nil
		}),
	}
}

// readToShow reads a recipe or a feed, and prints its errors.
func (u *ui) readToShow(name string) (*recipe.Recipe, error) {
	if release.IsFeed(name) {
		r, findings, err := release.ReadFeed(name)
		// Its errors are printed, but only one that kept it from being read leaves its meaning in doubt.
		if u.refuseToShow(target{}, findings); err == nil && r == nil {
			err = errReported
		}
		return r, err
	}
	if release.IsBundle(name) {
		r, findings, err := release.ReadBundle(name, false)
		if err == nil && u.refuseToShow(target{dir: name}, findings) {
			err = errReported
		}
		return r, err
	}
	t, err := findTarget(name)
	if err != nil {
		return nil, err
	}
	r, findings, err := recipe.LoadFile(t.files(), t.recipe)
	if err == nil && u.refuseToShow(t, findings) {
		err = errReported
	}
	return r, err
}

// refuseToShow prints the errors, and reports whether any leaves the recipe's
// meaning in doubt. A wrong encoding leaves no doubt, and neither does a missing version, which Sugar reads as 0.
func (u *ui) refuseToShow(t target, findings recipe.Diagnostics) bool {
	refuse := false
	for _, d := range findings {
		if d.Severity == recipe.Error || d.Blocking || d.Rule == recipe.RuleEncoding {
			d.Path = t.display(d.Path)
			fmt.Fprintln(u.stderr, sanitize(d.String()))
			refuse = refuse || d.Severity == recipe.Error && !d.Fixable() &&
				!strings.HasPrefix(d.Message, "activity_version is missing")
		}
	}
	return refuse
}

func texts[T fmt.Stringer](values []T) []string {
	list := make([]string, len(values))
	for i, value := range values {
		list[i] = value.String()
	}
	return list
}

func show(r *recipe.Recipe) recipeJSON {
	return recipeJSON{
		Context: r.Context, Name: r.Name, Version: r.VersionText, Summary: r.Summary, Description: r.Description,
		Homepage: r.Homepage, Stability: string(r.Stability), Exec: r.Exec(), Icon: r.Icon, Publisher: r.Feed.Publisher,
		License: append([]string{}, r.License...), Tags: append([]string{}, r.Tags...),
		MimeTypes: append([]string{}, r.MimeTypes...),
		Requires:  texts(r.Requires), Bindings: texts(r.Bindings),
	}
}

func (u *ui) printRecipe(s recipeJSON) {
	join := func(items []string) string { return strings.Join(items, "; ") }
	for _, field := range []struct{ name, value string }{
		{"context", s.Context}, {"name", s.Name}, {"version", s.Version},
		{"stability", s.Stability}, {"summary", s.Summary},
		{"homepage", s.Homepage}, {"publisher", s.Publisher}, {"license", join(s.License)},
		{"exec", s.Exec}, {"icon", s.Icon}, {"tags", join(s.Tags)},
		{"mime_types", join(s.MimeTypes)}, {"requires", join(s.Requires)},
		{"bindings", join(s.Bindings)}, {"description", s.Description},
	} {
		if field.value != "" {
			u.printf("%-12s %s", field.name, strings.ReplaceAll(field.value, "\n", "\n             "))
		}
	}
}
