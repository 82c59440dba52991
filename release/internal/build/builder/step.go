package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
)

// environment is the user's, with whatever would change the result pinned, and without secrets.
func (w *Workshop) environment(dir string) []string {
	env := slices.DeleteFunc(gitops.WithoutRepository(os.Environ()), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return strings.HasPrefix(name, "SWEETS_") || w.WithoutAWS && strings.HasPrefix(name, "AWS_") ||
			slices.Contains([]string{"LANGUAGE", "MAKEFLAGS", "MFLAGS", "MAKELEVEL", "DESTDIR"}, name)
	})
	if w.WithoutAWS {
		env = append(env, "AWS_SHARED_CREDENTIALS_FILE="+os.DevNull, "AWS_CONFIG_FILE="+os.DevNull)
	}
	values := map[recipe.Constant]string{recipe.BuildDir: dir, recipe.Prefix: Prefix}
	for _, flags := range []recipe.Constant{recipe.CFlags, recipe.CXXFlags} {
		values[flags] = cmp.Or(os.Getenv(string(flags)), "-O2")
		if plainPath().MatchString(dir) {
			values[flags] += " -ffile-prefix-map=" + dir + "=."
		}
		if plainPath().MatchString(dir) && w.Supplies != "" {
			values[flags] += " -ffile-prefix-map=" + filepath.Join(w.dir, SuppliesDir) + "=" + SuppliesDir
		}
	}
	for name, value := range values {
		env = append(env, string(name)+"="+value, variable(name)+"="+value)
	}
	env = append(env, targetVariables(w.Arch)...)
	return append(env, variable(recipe.DestDir)+"="+filepath.Join(w.dir, "dest"), "SWEETS_ARCH="+w.Arch, "PWD="+dir,
		"SOURCE_DATE_EPOCH="+strconv.FormatInt(w.Time.Unix(), 10), "TZ=UTC", "LC_ALL=C.UTF-8",
		"LANG=C.UTF-8", "GIT_CEILING_DIRECTORIES="+w.dir)
}

// targetVariables tells commands which machine they build for. Go reads its own three without being asked.
func targetVariables(arch string) (env []string) {
	t := platform.TargetOf(arch)
	for name, value := range map[recipe.Constant]string{
		recipe.TargetOS: t.OS, recipe.TargetCPU: t.CPU, recipe.Exe: t.Exe,
		recipe.Triple: t.Triple, recipe.RustTriple: t.RustTriple, recipe.ZigTriple: t.ZigTriple,
	} {
		env = append(env, variable(name)+"="+value)
	}
	for name, value := range map[string]string{"GOOS": t.GOOS, "GOARCH": t.GOARCH, "GOARM": t.GOARM} {
		if value != "" {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// variable holds a constant's value where a command that sets CFLAGS or PREFIX does not change it.
func variable(c recipe.Constant) string { return "SWEETS_" + string(c) }

// script runs a command of the recipe, if it has that one.
func (w *Workshop) script(ctx context.Context, dir string, s recipe.Script, env ...string) error {
	if s.Text == "" {
		return nil
	}
	return w.Run(ctx, Step{
		Name: s.Option, Shown: s.Text.String(), Script: w.Supplies + shell.Expand(s.Text, variable), Dir: dir, Env: env,
	})
}

// Step is a shell command.
type Step struct {
	// Name and Shown are how messages name the step and give its command.
	Name, Shown string
	Script, Dir string
	Env         []string
}

// Failure is a step that did not succeed.
type Failure struct {
	Step
	Status string
	// Tail is the end of what the step printed.
	Tail, Log string
}

func (f *Failure) Error() string {
	return fmt.Sprintf("%s failed with %s: %s", f.Name, f.Status, f.Shown)
}

// Hints says where to look.
func (f *Failure) Hints() []string {
	return []string{fmt.Sprintf("The directory is kept in %s, and the whole log in %s.", f.Dir, f.Log)}
}

// Run runs a step in a process group of its own, all of which ends with ctx.
func (w *Workshop) Run(ctx context.Context, step Step) error {

	name, err := w.Dir("log")
	if err != nil {
		return err
	}
	log, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return err
	}
	defer log.Close()
	fmt.Fprintf(log, "$ %s\n", step.Shown)
	start, err := log.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "sh", "-c", "umask 022; "+step.Script)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = step.Dir, append(w.environment(step.Dir), step.Env...), log, log
	stop := w.Watch.follow(w.Label, step, log, start)
	err = runGroup(cmd)
	stop()
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case exited:
		w.failed = true
		return &Failure{Step: step, Status: exit.String(), Tail: tail(log, start), Log: log.Name()}
	}
	return err
}

// tail returns the last lines that follow start.
func tail(log *os.File, start int64) string {
	const maxBytes, maxLines = 8 << 10, 25
	end, _ := log.Seek(0, io.SeekEnd)
	text, _ := io.ReadAll(io.NewSectionReader(log, max(start, end-maxBytes), maxBytes)) // The log's path is given too.
	lines := strings.Split(strings.TrimRight(string(text), "\n"), "\n")
	return strings.Join(lines[max(0, len(lines)-maxLines):], "\n")
}
