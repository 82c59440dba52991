package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"git-sweets/gitops"
	"git-sweets/hooks"
	"git-sweets/release"
)

func statusCommand(ui *ui) *cli.Command {
	return &cli.Command{
		Name: "status", Usage: "show the recipe, the tags, the site and the remote side by side",
		Flags: append([]cli.Flag{
			&cli.BoolFlag{Name: "json", Usage: "print JSON, with every version"},
			&cli.BoolFlag{Name: "offline", Usage: "contact no remote, and go by what git last saw"},
		}, siteFlags()...),
		Action: func(c *cli.Context) error {
			if err := atMost(c, 0); err != nil {
				return err
			}
			return inRepository(c, func(repo *gitops.Repo) error {
				state, err := release.Status(c.Context, repo, settings(c), c.Bool("offline"))
				if err != nil {
					return err
				}
				for _, name := range hooks.Broken(repo) {
					state.Warnings = append(state.Warnings,
						"the "+name+" hook has stopped working here; mend it with: git sweets hooks install")
				}
				if c.Bool("json") {
					return printJSON(ui, state)
				}
				ui.printState(state)
				return nil
			})
		},
	}
}

// shownVersions is how many versions status lists.
const shownVersions = 12

func (u *ui) printState(s *release.State) {
	for _, warning := range s.Warnings {
		u.warn(warning)
	}
	line := func(label, text string) { u.printf("  %-12s %s", label, text) }
	u.printf("%s (%s)", s.Name, s.Context)
	line("recipe", "version "+s.Version)
	line("feed", cmp.Or(s.Feed, "none yet"))
	line("commits", fmt.Sprintf("%d since %s", s.Commits, cmp.Or(s.Since, "the start")))
	if len(s.Uncommitted) > 0 {
		line("uncommitted", count(len(s.Uncommitted), "file"))
	}
	printRemotes(s, line)
	for _, m := range s.Mirrors {
		line("mirror", strings.TrimSuffix(m.Mirror+": "+m.State+": "+m.Problem, ": "))
	}
	if s.SiteSize > 0 {
		line("site", fmt.Sprintf("%s of the usual limit of 1 GB; its largest file has %s of 100 MB",
			release.Size(s.SiteSize), release.Size(s.LargestSize)))
	}
	if s.StoreURL != "" {
		line("store", fmt.Sprintf("%s of this project at %s", release.Size(s.StoreSize), s.StoreURL))
	}
	u.printVersions(s.Versions)
	u.printf("\nNext: %s", cmp.Or(s.Next, "nothing; all is released"))
}

// printRemotes says of each remote what it lacks of the refs that go to it.
func printRemotes(s *release.State, line func(label, text string)) {
	if s.Remote == "" {
		line("remote", "none")
		return
	}
	for _, remote := range slices.Compact([]string{s.Source, s.Remote}) {
		unpushed := slices.DeleteFunc(slices.Clone(s.Unpushed), func(name string) bool {
			return name == s.SiteBranch && remote != s.Remote || name != s.SiteBranch && remote != s.Source
		})
		if s.Behind && remote == s.Source {
			line("remote", "the branch on "+remote+" has commits that yours lacks")
		} else if len(unpushed) == 0 {
			line("remote", remote+" is up to date")
		}
		if len(unpushed) > 0 {
			line("unpushed", list(unpushed, "and")+", to "+remote)
		}
	}
}

func (u *ui) printVersions(versions []release.VersionState) {
	const row = "  %-12s %-14s %-14s %-11s %s"
	if len(versions) > 0 {
		u.printf("\n%s", strings.TrimRight(fmt.Sprintf(row, "version", "tag", "rating", "released", ""), " "))
	}
	for _, v := range slices.Backward(versions[max(0, len(versions)-shownVersions):]) {
		remark := strings.Join(slices.DeleteFunc(v.Architectures, func(arch string) bool {
			return strings.HasPrefix(arch, "*-")
		}), " ")
		if v.Overdue {
			remark = strings.TrimSpace(remark + " testing for over 30 days")
		}
		u.printf("%s", strings.TrimRight(fmt.Sprintf(row, v.Version, cmp.Or(v.Tag, "-"),
			cmp.Or(v.Stability, v.Removed, "not published"), v.Released, cmp.Or(remark, v.Reason)), " "))
	}
	if len(versions) > shownVersions {
		u.printf("  and %d earlier", len(versions)-shownVersions)
	}
}
