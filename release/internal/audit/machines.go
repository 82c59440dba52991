package audit

import (
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/recipe/glob"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
)

// machineCode reads the machine code in the archives of one release, each once.
type machineCode struct {
	files fetch.Files
	read  map[string][]platform.Compiled
}

// of lists the machine code in an implementation's archives. With only, it looks at no other path.
func (m machineCode) of(impl feed.Implementation, only []string) ([]platform.Compiled, error) {
	var all []platform.Compiled
	for _, s := range impl.Steps() {
		found, known := m.read[s.Href]
		if !known && m.files[s.Href] != "" {
			format, _ := archive.FormatOf(s.Type, s.Href)
			err := archive.Walk(m.files[s.Href], format, func(e archive.Entry) error {
				name := strings.TrimPrefix(e.Path, s.Extract+"/")
				if e.Content == nil || only != nil && !slices.Contains(only, name) {
					return nil
				}
				f, compiled, err := platform.Read(name, e.Content)
				if compiled {
					found = append(found, f)
				}
				return err
			})
			if err != nil {
				return nil, err
			}
		}
		if all = append(all, found...); only == nil {
			m.read[s.Href] = found
		}
	}
	return all, nil
}

// checkMachines reports machine code that an implementation of git-sweets offers to the wrong machines.
// Another tool's feed has no way to say that a file is foreign on purpose, and is not judged.
func (d downloads) checkMachines(release feed.Release, impl feed.Implementation, code machineCode) {
	source, hasSource := release.Source()
	if impl.Origin.Commit == "" || impl.Arch == feed.SourceArch {
		return
	}
	contents := platform.Contents{
		Arch: impl.Arch, Programs: impl.Programs(),
		Source: func() ([]platform.Compiled, error) { return code.of(source, nil) },
	}
	for _, text := range impl.Foreign {
		if pattern, err := glob.Compile(text); err == nil {
			contents.Foreign = append(contents.Foreign, recipe.Glob{Pattern: pattern})
		}
	}
	var only []string
	// With no build, or no source to tell what was built, only a command's own file can be seen to be wrong.
	unbuilt := !hasSource || code.files[source.Files[0].Href] == "" || impl.Digest == source.Digest ||
		slices.ContainsFunc(impl.Files, func(f feed.File) bool { return strings.HasSuffix(f.Href, ".xo") })
	if impl.Arch == "" && unbuilt {
		if only = contents.Programs; len(only) == 0 {
			return
		}
	}
	var mismatches []platform.Mismatch
	var err error
	if contents.Files, err = code.of(impl, only); err == nil {
		mismatches, err = contents.Mismatches()
	}
	if err != nil {
		d.report.Problem(impl.ID, err)
	}
	withdrawn := impl.IsFaulty()
	var wrong, doubtful []string
	for _, m := range mismatches {
		if m.Doubtful || withdrawn {
			doubtful = append(doubtful, m.Describe(impl.Arch))
		} else {
			wrong = append(wrong, m.Describe(impl.Arch))
		}
	}
	if len(doubtful) > 0 {
		d.report.Notes = append(d.report.Notes, "in "+impl.ID+", "+message.AtMost(3, doubtful))
	}
	if len(wrong) > 0 {
		archFlag := strings.TrimSuffix(" --arch "+impl.Arch, " --arch ")
		d.report.Problem(impl.ID, hint.Errorf("%s", message.AtMost(3, wrong)).
			Hint("Its publisher can withdraw it with: git sweets remove %s", shell.Quote(release.Name())+archFlag))
	}
}
