// Package workflow writes the CI workflow that releases each pushed tag, and brings it up to date.
package workflow

import (
	"embed"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"unicode"
	"unicode/utf8"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/shell"
)

// Job says what a workflow releases, and where.
type Job struct {
	// Service is github, gitlab, forgejo or codeberg.
	Service string
	// Commit is the one of git-sweets that the job builds. With "", a variable of the service must name it.
	Commit string
	// Dir is the project's directory, and Tags its tag pattern.
	Dir, Tags string
	// Native is set if each architecture needs its own build.
	Native bool
	// UsesS3 is set if the archives go to a bucket.
	UsesS3 bool
	// URL and Branch are the site's. SiteRemote is the address of its repository if that is another, or "".
	URL, Branch, SiteRemote string
	// Flags give the release those settings that the recipe does not. Config has those with no flag, as KEY=VALUE.
	Flags, Config []string
}

//go:embed templates
var templates embed.FS

// goVersion is the one that go.mod asks for.
const goVersion = "1.26"

// page is what the templates are given.
type page struct {
	Job
	Go string
	// Prefix and Suffix stand around the version in a tag. TagFilter is a glob for such tags, and TagPattern a regexp.
	Prefix, Suffix, TagFilter, TagPattern string
	Codeberg, CodebergPages               bool
}

func (j Job) page() page {
	p := page{Job: j, Go: goVersion, Codeberg: j.Service == "codeberg"}
	if p.Codeberg {
		p.Service = "forgejo"
	}
	if address, err := url.Parse(j.URL); err == nil && j.SiteRemote == "" {
		p.CodebergPages = strings.HasSuffix(address.Hostname(), ".codeberg.page")
	}
	p.Prefix, p.Suffix, _ = strings.Cut(j.Tags, recipe.VersionMark)
	// Of a filter's special characters, a tag can hold only these.
	literal := strings.NewReplacer("+", `\+`, "!", `\!`, "]", `\]`).Replace
	p.TagFilter = literal(p.Prefix) + "[0-9]*" + literal(p.Suffix)
	p.TagPattern = strings.ReplaceAll("^"+regexp.QuoteMeta(p.Prefix)+"[0-9].*"+regexp.QuoteMeta(p.Suffix)+"$",
		"/", `\/`)
	return p
}

var notPlain = lazy.Regexp(`[^\w.+-]+`)

// Path is where a service looks for the workflow, from the repository's root.
func (j Job) Path() (string, error) {
	name := "release"
	if j.Dir != "." {
		name += "-" + notPlain().ReplaceAllString(j.Dir, "-")
	}
	switch j.Service {
	case "github":
		return ".github/workflows/" + name + ".yml", nil
	case "forgejo", "codeberg":
		return ".forgejo/workflows/" + name + ".yml", nil
	case "gitlab":
		return ".gitlab-ci.yml", nil
	}
	return "", hint.Errorf("there is no workflow for %q", j.Service).Hint("Choose github, gitlab, forgejo or codeberg.")
}

// render returns the workflow, less its header.
func (j Job) render() (string, error) {
	for _, text := range slices.Concat([]string{j.Dir, j.Tags, j.URL, j.Branch, j.SiteRemote}, j.Flags, j.Config) {
		// No quoting keeps a service from evaluating an expression.
		if strings.Contains(text, "${{") || strings.ContainsFunc(text, unicode.IsControl) || !utf8.ValidString(text) {
			return "", hint.Errorf("%q cannot be written into a workflow", text).Hint("Use a plainer name.")
		}
	}
	all := template.New("").Delims("<%", "%>")
	// include renders a template whose lines after the first are to be indented.
	include := func(name string, p page, indent int) (string, error) {
		var text strings.Builder
		err := all.ExecuteTemplate(&text, name, p)
		return strings.ReplaceAll(text.String(), "\n", "\n"+strings.Repeat(" ", indent)), err
	}
	all.Funcs(template.FuncMap{
		"include": include, "yaml": strconv.Quote, "sh": shell.QuotePublished, "replace": strings.ReplaceAll,
	})
	if _, err := all.ParseFS(templates, "templates/*"); err != nil {
		return "", err
	}
	p := j.page()
	return include(p.Service+".tmpl", p, 0)
}

// Setup lists what must be set in the service before the workflow can run.
func (j Job) Setup() []string {
	p := j.page()
	source := "Set the variable SWEETS_SOURCE to a git URL of git-sweets that has the commit " + j.Commit
	if j.Commit == "" {
		source = "Set the variables SWEETS_SOURCE and SWEETS_COMMIT to a git URL of git-sweets and a commit there"
	}
	steps := []string{source, "Set the secret SWEETS_SIGNING_KEY to the content of your key file"}
	if j.UsesS3 {
		steps = append(steps, "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY in the same way, "+
			"and any AWS_ENDPOINT_URL and AWS_REGION as plain variables")
	}
	switch {
	case p.Service == "gitlab":
		steps[1] = "Set the protected variable SWEETS_SIGNING_KEY to the content of your key file"
		return append(steps, "Set the protected variable SWEETS_PUSH_TOKEN to an access token with write_repository",
			"Protect the tags "+p.Prefix+"*"+p.Suffix+", or the job gets neither")
	case j.SiteRemote != "":
		steps = append(steps, "Set the secret SWEETS_PUSH_TOKEN to a token that may write to both repositories")
	case p.Service == "github":
		steps = append(steps, "After the first release, choose the branch "+j.Branch+" as the source of Pages")
	}
	if p.Service == "forgejo" {
		steps = append(steps, "Enable Actions for the repository")
	}
	return steps
}
