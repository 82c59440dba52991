package scaffold

import (
	"cmp"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/format"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/project"
	"git-sweets/release/internal/scaffold/workflow"
	"git-sweets/release/internal/site"
	"git-sweets/release/internal/siterepo"
)

// CI asks for a workflow. release.CI describes the fields.
type CI struct{ Service, Commit string }

// onCodeberg matches a repository's address there, and has its owner and name.
var onCodeberg = lazy.Regexp(
	`(?i)^(?:[a-z+]+://)?(?:[^@/]+@)?codeberg\.org(?::\d+/|:/?|/)([\w-]+)/([\w.-]+?)(?:\.git)?/?$`)

// codebergPages is where Codeberg serves a repository's site, or "" for a repository elsewhere.
func codebergPages(remote string) string {
	match := onCodeberg().FindStringSubmatch(remote)
	switch {
	case match == nil:
		return ""
	case match[2] == "pages":
		return "https://" + strings.ToLower(match[1]) + ".codeberg.page/"
	}
	return "https://" + strings.ToLower(match[1]) + ".codeberg.page/" + match[2] + "/"
}

// jobFor describes the release of a project in dir. r is its recipe with the settings that init records.
// A job has none of this clone's git config, so what is only there goes into flags.
func jobFor(s *siterepo.Repo, ci CI, dir string, r *recipe.Recipe, address site.Address, log message.Log) workflow.Job {
	job := workflow.Job{
		Service: ci.Service, Commit: ci.Commit, Dir: dir, Tags: string(s.Tag), URL: string(address), Branch: s.Branch,
		Native: r.Build.Needed() || format.AttachedFor(r) != nil,
		UsesS3: strings.HasPrefix(s.Store.Location, "s3://"),
	}
	if s.Store.Location != "" && !job.UsesS3 {
		log.Warn("the store is a directory, so the job must run on a machine that has " + s.Store.Location)
	}
	if job.Service == "forgejo" && onCodeberg().MatchString(s.Git.RemoteURL(s.Source)) {
		job.Service = "codeberg"
	}
	if s.Remote != s.Source {
		job.SiteRemote = message.Redact(s.Git.RemoteURL(s.Remote))
		if !recipe.IsWebURL(job.SiteRemote) {
			log.Warn("a job's token works only over HTTPS, and the site's remote is " + job.SiteRemote)
		}
	}
	flag := func(name, value, stated string) {
		if value != stated {
			job.Flags = append(job.Flags, "--"+name+"="+value)
		}
	}
	if recorded, _ := site.ParseAddress(r.Publish.URL); address != "" && address != siterepo.LocalAddress {
		flag("url", string(address), string(recorded))
	}
	if job.SiteRemote != "" || r.Publish.Remote != "" {
		flag("remote", cmp.Or(job.SiteRemote, "origin"), r.Publish.Remote)
	}
	flag("branch", s.Branch, cmp.Or(r.Publish.Branch, siterepo.DefaultBranch))
	flag("tag-pattern", string(s.Tag), cmp.Or(r.Publish.Tag, project.DefaultTagPattern))
	job.Config = configFor(s.Git.Config(), log)
	return job
}

// configFor lists the further settings of this clone that a release follows.
func configFor(config gitops.Config, log message.Log) []string {
	var all []string
	for _, key := range []string{
		"commit.gpgsign", "sweets.keep", "sweets.deltas", "sweets.keys", "sweets.message", "sweets.mirrors",
		"sweets.store", "sweets.store-url", "sweets.title",
	} {
		for _, value := range config.All(key) {
			// A mirror may be the name of a remote that only this clone has.
			if key == "sweets.mirrors" || strings.Contains(value, "\n") {
				log.Warn("the job will not have " + key + " from your git config; put it in the recipe's [Publish]")
			} else {
				all = append(all, strings.TrimSuffix(key+"="+value, "="))
			}
		}
	}
	return all
}

// writeWorkflow fills in a setup's Workflow and Todo.
func writeWorkflow(repo *gitops.Repo, job workflow.Job, setup *Setup, log message.Log) error {
	file, change, err := job.Write(repo.WorkTree)
	if err != nil {
		return err
	}
	name, _ := job.Path() // Write has checked the service.
	if change == workflow.Repinned || change == workflow.Edited {
		log.Warn(name + " has been edited, so only the commit of git-sweets in it is kept up to date; " +
			"for the rest, move it aside, run this again, and merge the two")
	}
	setup.Todo = strings.Join(job.Setup(), "\n")
	if change == workflow.Written || change == workflow.Repinned {
		setup.Workflow = file
		setup.Ignored = warnOfIgnored(repo, name, log)
	}
	return nil
}
