package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// pipeline is a project whose workflow was written by a git-sweets that was built from the repository "source".
type pipeline struct {
	sandbox
	forge    *forge
	project  sandbox
	building []string
	// secrets has the service's secrets and variables, as NAME=VALUE.
	secrets []string
	// version is the last one that was tagged, and commit its commit.
	version int
	commit  string
}

// newPipeline runs init with some arguments in the directory "a $b" of a new project.
func newPipeline(t *testing.T, args func(*forge) []string) *pipeline {
	need(t, "curl", "jq", "actionlint", "shellcheck")
	s := newSandbox(t)
	p := &pipeline{sandbox: s, forge: s.startForge(), building: s.sourceRepository()}
	s.with(p.building...).run("sh", "-c", "go -C source build -o ../pinned/ ./cmd/git-sweets")
	// A job that built the newest commit would fail.
	s.write("source/cmd/git-sweets/later.go", "not Go")
	s.in("source").commit()
	s.run("git", "sweets", "key", "generate")
	p.secrets = []string{
		"SWEETS_SIGNING_KEY=" + s.read("home/.config/git-sweets/signing-key.asc"), "SWEETS_SOURCE=" + s.path("source"),
	}
	for _, name := range []string{"tool", "site"} {
		s.run("git", "init", "-q", "--bare", "forge/me/"+name+".git")
	}
	p.project = s.in("project/a $b")
	p.project.write("sweets.recipe", fmt.Sprintf(plainRecipe, "tool"))
	s.in("project").commit()
	p.project.run("git", "remote", "add", "origin", s.path("forge/me/tool.git"))
	p.project.run(append([]string{s.path("pinned/git-sweets"), "init", "--no-hooks"}, args(p.forge)...)...)
	s.in("project").commit()
	return p
}

// tag pushes the next version. Only its tag has its notes.
func (p *pipeline) tag() string {
	p.version++
	p.project.run("git", "sweets", "tag", fmt.Sprint(p.version, ".1"), "--commit-only")
	name := fmt.Sprintf("v%d.1", p.version)
	p.project.run("git", "tag", "-am", "Tool\n\nNotes of "+name, name)
	p.project.run("git", "push", "-q", "--follow-tags", "origin", "main")
	p.commit = p.project.run("git", "rev-parse", "HEAD")
	return name
}

// job returns an empty work directory, with an environment that has no git identity and no git-sweets.
func (p *pipeline) job(env ...string) sandbox {
	dir, err := os.MkdirTemp(p.dir, "job")
	p.check(err)
	job := sandbox{p.t, dir, slices.Concat(p.building, env, []string{
		"HOME=" + dir, "TMPDIR=" + dir, "RUNNER_TEMP=" + dir, "GITHUB_PATH=" + dir + "/path",
		"GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0",
	})}
	job.write("path", "/bin\n")
	job.write("template/config", "")
	p.check(os.Mkdir(job.path("work"), 0o755))
	return job.in("work")
}

// checkPublished fails unless a repository of the forge has a sound site with the last version and its tag's notes.
func (p *pipeline) checkPublished(repository, branch string) {
	p.t.Helper()
	p.run("git", "sweets", "verify", repository, "--branch", branch)
	feed := p.run("git", "-C", repository, "show", branch+":tool.xml")
	if !strings.Contains(feed, fmt.Sprintf("Notes of v%d.1", p.version)) {
		p.t.Fatalf("the notes are lost:\n%s", feed)
	}
}

type actionsStep struct {
	Uses, Run string
	Dir       string `yaml:"working-directory"`
	With, Env map[string]string
}

// runActions runs a job of a GitHub or Forgejo workflow for a tag, with a script for actions/checkout.
func (p *pipeline) runActions(file, name, tag, checkout string, env ...string) (output string) {
	p.t.Helper()
	var workflow struct {
		Jobs map[string]struct{ Steps []actionsStep }
	}
	p.check(yaml.Unmarshal([]byte(p.read("project/"+file)), &workflow))
	job := p.job("GITHUB_SERVER_URL="+p.forge.url, "GITHUB_API_URL="+p.forge.url+"/api", "GITHUB_REPOSITORY=me/tool",
		"GITHUB_REF=refs/tags/"+tag, "GITHUB_REF_NAME="+tag, "GITHUB_SHA="+p.commit)
	for _, step := range workflow.Jobs[name].Steps {
		at := job.in(step.Dir)
		for key, value := range step.Env {
			at = at.with(key + "=" + p.evaluate(value))
		}
		if step.Uses == "actions/checkout@v7" {
			step.Run, at = checkout, at.with("INPUT_TOKEN="+p.evaluate(step.With["token"]))
		}
		output += at.with(env...).
			run("bash", "-eo", "pipefail", "-c", `PATH=$PATH:$(tail -n 1 "$GITHUB_PATH")`+"\n"+step.Run)
	}
	return output
}

// evaluate knows the few expressions that the workflows use.
func (p *pipeline) evaluate(value string) string {
	expression, ok := strings.CutPrefix(strings.TrimSuffix(value, " }}"), "${{ ")
	if !ok {
		return value
	}
	for choice := range strings.SplitSeq(expression, " || ") {
		_, name, _ := strings.Cut(choice, ".")
		for _, secret := range append([]string{"token=" + jobToken}, p.secrets...) {
			if value, ok := strings.CutPrefix(secret, name+"="); ok {
				return value
			}
		}
	}
	return ""
}

func TestGitHubWorkflow(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, func(*forge) []string { return strings.Fields("--ci github --url http://127.0.0.1/") })
	const file = ".github/workflows/release-a-b.yml"
	p.in("project").run("actionlint", file)
	p.forge.set(func() { p.forge.jobMayPush = true })
	for _, checkout := range []string{actionsCheckout, flatteningCheckout} {
		p.runActions(file, "release", p.tag(), checkout)
		p.checkPublished("forge/me/tool.git", "sweets")
	}
	for pages, want := range map[string]int{
		"": 0, `{"build_type": "workflow", "source": {"branch": "sweets"}}`: 0,
		`{"build_type": "legacy", "source": {"branch": "docs"}}`:   0,
		`{"build_type": "legacy", "source": {"branch": "sweets"}}`: 1,
	} {
		p.forge.set(func() { p.forge.pages, p.forge.builds = pages, 0 })
		said := p.runActions(file, "pages", "", "")
		p.forge.set(func() {
			if p.forge.builds != want || strings.Contains(said, "::notice::") == (want == 1) {
				t.Errorf("%s: %d builds, and it says %q", pages, p.forge.builds, said)
			}
		})
	}
}

func TestForgejoWorkflow(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, func(*forge) []string {
		return strings.Fields("--ci codeberg --url https://me.codeberg.page/tool/")
	})
	const file = ".forgejo/workflows/release-a-b.yml"
	// Forgejo's syntax is GitHub's, with other runners.
	p.in("project").run("actionlint", "-ignore", `label "codeberg-medium" is unknown`, file)
	p.forge.set(func() { p.forge.jobMayPush = true })
	p.runActions(file, "release", p.tag(), "", "GITHUB_TOKEN="+jobToken, "SITE="+p.forge.url+"/site/")
	p.checkPublished("forge/me/tool.git", "sweets")
	p.forge.set(func() { p.write("site.tar", string(p.forge.upload)) })
	p.run("sh", "-ec", "mkdir site; tar -xf site.tar -C site; git sweets verify site")
}

// runGitLab runs a job's script for a tag, after the runner's checkout.
func (p *pipeline) runGitLab(name, tag, credentials string) (job sandbox, output string, status int) {
	var file map[string]struct {
		Script    []string
		Variables map[string]string
	}
	p.check(yaml.Unmarshal([]byte(p.read("project/.gitlab-ci.yml")), &file))
	job = p.job("CI_SERVER_URL="+p.forge.url, "CI_PROJECT_URL="+p.forge.url+"/me/tool", "CI_JOB_TOKEN="+jobToken,
		"CI_REPOSITORY_URL="+strings.Replace(p.forge.url, "//", "//gitlab-ci-token:"+jobToken+"@", 1)+"/me/tool.git",
		"CI_COMMIT_TAG="+tag, "CI_COMMIT_SHA="+p.commit).with(p.secrets...)
	for key, value := range file[name].Variables {
		job = job.with(key + "=" + os.Expand(value, func(name string) string {
			return map[string]string{"$": "$"}[name]
		}))
	}
	job.run("bash", "-ec", credentials+gitLabCheckout)
	stdout, stderr, status := job.try("bash", "-eo", "pipefail", "-c", strings.Join(file[name].Script, "\n"))
	return job, stdout + stderr, status
}

func TestGitLabWorkflow(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, func(*forge) []string { return strings.Fields("--ci gitlab --url http://127.0.0.1/") })
	all := p.secrets
	// The tag is not protected.
	p.secrets = all[1:]
	if _, said, status := p.runGitLab("release", p.tag(), gitLabRunners[0].credentials); status != 1 ||
		!strings.Contains(said, "protect the tag") {
		t.Fatalf("without the key: exit status %d: %s", status, said)
	}
	p.secrets = append(all, "SWEETS_PUSH_TOKEN="+pushToken)
	for _, runner := range gitLabRunners {
		tag := p.tag()
		_, said, status := p.runGitLab("release", tag, runner.credentials)
		if status != 0 || strings.Contains(said, pushToken) {
			t.Fatalf("runner %s: exit status %d: %s", runner.name, status, said)
		}
		p.checkPublished("forge/me/tool.git", "sweets")
		job, said, status := p.runGitLab("pages", tag, runner.credentials)
		if got, _, _ := p.try("git", "sweets", "verify", job.path("public")); status != 0 ||
			!strings.Contains(got, fmt.Sprintf("OK, %d version", p.version-1)) {
			t.Fatalf("pages on runner %s: exit status %d: %s%s", runner.name, status, said, got)
		}
	}
}

// A job has none of the clone's git config, and its own token is good for one repository.
func TestWorkflowForASiteElsewhere(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, func(*forge) []string { return nil })
	p.project.run("git", "remote", "add", "site", p.forge.url+"/me/site.git")
	for _, setting := range []string{"remote site", "url http://127.0.0.1/", "branch it's", "keep 1", "title Ours"} {
		p.project.run(append([]string{"git", "config"}, strings.Fields("sweets."+setting)...)...)
	}
	for _, service := range []string{"github", "gitlab", "forgejo"} {
		p.project.run(p.path("pinned/git-sweets"), "init", "--no-hooks", "--ci", service)
	}
	p.in("project").commit()
	p.secrets = append(p.secrets, "SWEETS_PUSH_TOKEN="+pushToken)
	p.runActions(".github/workflows/release-a-b.yml", "release", p.tag(), actionsCheckout)
	p.checkPublished("forge/me/site.git", "it's")
	p.runActions(".forgejo/workflows/release-a-b.yml", "release", p.tag(), "", "GITHUB_TOKEN="+jobToken)
	p.checkPublished("forge/me/site.git", "it's")
	if _, said, status := p.runGitLab("release", p.tag(), gitLabRunners[1].credentials); status != 0 {
		t.Fatalf("exit status %d: %s", status, said)
	}
	p.checkPublished("forge/me/site.git", "it's")
	if _, _, status := p.try("git", "-C", "forge/me/site.git", "cat-file",
		"-e", "it's:archives/tool/2.1"); status == 0 {
		t.Error("the keep setting did not reach the job")
	}
	p.says(`git -C forge/me/site.git show "it's:index.html"`, "<title>Ours</title>")
}
