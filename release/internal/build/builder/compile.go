package builder

import (
	"path"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/shell"
)

// clientValues has, for each constant, the shell word that gives its value on a client's machine.
var clientValues = []struct {
	constant recipe.Constant
	word     string
}{
	{recipe.BuildDir, `"$PWD"`}, {recipe.DestDir, `"$work/dest"`}, {recipe.Prefix, Prefix},
	{recipe.CFlags, `"${CFLAGS:--O2}"`}, {recipe.CXXFlags, `"${CXXFLAGS:--O2}"`},
	{recipe.TargetOS, `"$(uname -s)"`}, {recipe.TargetCPU, `"$(uname -m)"`}, {recipe.Exe, `''`},
	{recipe.Triple, `"$(cc -dumpmachine)"`}, {recipe.ZigTriple, "native"},
	{recipe.RustTriple, `"$(rustc -vV | sed -n 's/^host: //p')"`},
}

// CompileScript is Build as one shell script, for a feed's compile command. As Zero Install's tools expect, it
// reads the source from $SRCDIR and leaves the result in $DISTDIR. prefix is as in Installed.
func CompileScript(b recipe.Build, prefix string) string {
	const start = `set -e; mkdir -p "${DISTDIR:?must name a directory for the result}"; `
	if !b.Needed() {
		return start + `cp -Rp "$SRCDIR/." "$DISTDIR"; chmod -R u+w "$DISTDIR"; rm -f "$DISTDIR/.manifest"`
	}
	steps := ""
	for _, s := range []recipe.Script{b.Clean, b.Configure, b.Make, b.Install} {
		line := "sh -c " + shell.QuotePublished(shell.Expand(s.Text, variable))
		switch {
		case s.Text == "":
		case s == b.Clean:
			steps += line + " || true; "
		case s == b.Install:
			steps += `DESTDIR="$work/dest" ` + line + "; "
		default:
			steps += line + "; "
		}
	}
	exports := `export PREFIX=` + Prefix + ` SWEETS_ARCH="$(uname -s)-$(uname -m)"`
	for _, v := range clientValues {
		if strings.Contains(steps, variable(v.constant)) {
			exports += " " + variable(v.constant) + "=" + v.word
		}
	}
	result := "build"
	if b.Install.Text != "" {
		result = path.Join("dest", strings.TrimSuffix(Prefix, prefix))
	}
	return start + `DISTDIR=$(cd "$DISTDIR" && pwd); work=$(mktemp -d); trap 'rm -rf "$work"' EXIT; ` +
		`mkdir "$work/dest"; cp -Rp "$SRCDIR" "$work/build"; chmod -R u+w "$work"; ` +
		`cd "$work/build"; rm -f .manifest; ` +
		exports + "; " + steps + `cp -Rp "$work/` + result + `/." "$DISTDIR"`
}
