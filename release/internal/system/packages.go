// Package system asks this machine which programs and packages it has.
package system

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/shell"
)

// Presence is what the machine knows of a dependency.
type Presence int

// The answers. Unknown means that there is no package system to ask.
const (
	Unknown Presence = iota
	Absent
	Present
)

// Found is an answer, with the version less any packager's additions. That is zero if nothing tells it.
type Found struct {
	Presence Presence
	Version  version.Version
	// Unnamed is set if it is present, but the package system has no package of that very name.
	Unnamed bool
}

// Find looks for any of the packages that suit this distribution, and then for
// a pkg-config module or a program of one of their names.
func Find(ctx context.Context, packages []recipe.Package) Found {
	distribution, query := packageSystem()
	packages = slices.DeleteFunc(slices.Clone(packages), func(p recipe.Package) bool { return !Suits(p) })
	for i, look := range []func(context.Context, string) (string, bool){query, module, program} {
		for _, p := range packages {
			if text, ok := look(ctx, p.Name); ok {
				return Found{Present, upstream(text), distribution != "" && (i > 0 || text == "")}
			}
		}
	}
	if distribution == "" || len(packages) == 0 {
		return Found{}
	}
	return Found{Presence: Absent}
}

// Distribution is this machine's, as feeds name it, or "".
func Distribution() string {
	name, _ := packageSystem()
	return name
}

// Suits reports whether a package may be one of this distribution's.
func Suits(p recipe.Package) bool {
	return !strings.HasPrefix(p.Name, "-") &&
		(p.Distribution == "" || slices.Contains(strings.Fields(p.Distribution), Distribution()))
}

// InstallCommand is the shell command that installs some packages. It is "" if there is none to give.
func InstallCommand(names []string) string {
	command := map[string]string{"Debian": "apt install", "Arch": "pacman -S", "RPM": "dnf install"}[Distribution()]
	if command == "" || len(names) == 0 {
		return ""
	} else if Distribution() == "RPM" && HasProgram("zypper") {
		command = "zypper install"
	}
	if os.Geteuid() != 0 {
		command = "sudo " + command
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		command += " " + shell.Quote(name)
	}
	return command
}

// packageSystem goes by the database, since any distribution may have another's tools.
func packageSystem() (string, func(context.Context, string) (string, bool)) {
	has := func(database, tool string) bool {
		info, err := os.Stat(database)
		return err == nil && info.Size() > 0 && HasProgram(tool)
	}
	switch {
	case has("/var/lib/dpkg/status", "dpkg-query"):
		return "Debian", debian
	case has("/var/lib/pacman/local", "pacman"):
		return "Arch", func(ctx context.Context, name string) (string, bool) {
			out, ok := ask(ctx, "pacman", "-Q", name)
			_, number, _ := strings.Cut(out, " ")
			return number, ok
		}
	case has("/var/lib/rpm", "rpm"):
		return "RPM", func(ctx context.Context, name string) (string, bool) {
			return ask(ctx, "rpm", "-q", "--qf", `%{VERSION}\n`, "--whatprovides", name)
		}
	}
	return "", func(context.Context, string) (string, bool) { return "", false }
}

func debian(ctx context.Context, name string) (string, bool) {
	out, _ := ask(ctx, "dpkg-query", "-W", "-f", `${db:Status-Status}\t${Package}\t${Version}\t${Provides}\n`)
	provided := false
	for line := range strings.Lines(out) {
		fields := strings.Split(line, "\t")
		if len(fields) != 4 || fields[0] != "installed" {
			continue
		}
		if fields[1] == name {
			return fields[2], true
		}
		provided = provided || slices.Contains(strings.Fields(strings.ReplaceAll(fields[3], ",", "")), name)
	}
	return "", provided
}

func module(ctx context.Context, name string) (string, bool) {
	return ask(ctx, "pkg-config", "--modversion", name)
}

func program(_ context.Context, name string) (string, bool) { return "", HasProgram(name) }

// ProgramPath is where a program is on PATH, or "".
func ProgramPath(name string) string {
	found, _ := exec.LookPath(name) // The path is "" then.
	return found
}

// HasProgram reports whether a program is on PATH.
func HasProgram(name string) bool {
	_, err := exec.LookPath(name)
	return err == nil
}

func ask(ctx context.Context, name string, args ...string) (string, bool) {
	out, err := exec.CommandContext(ctx, name, args...).Output()
	return string(out), err == nil
}

var upstreamVersion = lazy.Regexp(`^(?:\d+:)?(\d+(?:\.\d+)*)`)

func upstream(text string) version.Version {
	var v version.Version
	if m := upstreamVersion().FindStringSubmatch(text); m != nil {
		v, _ = version.Parse(m[1]) // A version that does not parse is reported as unknown.
	}
	return v
}
