package scaffold

import (
	"cmp"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"git-sweets/recipe"
)

// about is what a manifest says of its project. Any of it may be "".
type about struct{ name, summary, homepage string }

// about reads the manifest of the language that the project is built as.
func (f Facts) about() about {
	a := cmp.Or(f.python.aboutProgram(), f.node.aboutProgram())
	if a == (about{}) && !f.hasConfigure() {
		a = cmp.Or(f.goModule().about(), f.crate(), f.python.about, f.node.about())
	}
	if !recipe.IsWebURL(a.homepage) {
		a.homepage = ""
	}
	a.summary = strings.TrimSuffix(strings.TrimSpace(a.summary), ".")
	return a
}

func (f Facts) crate() about {
	var cargo struct {
		Package struct{ Name, Description, Homepage, Repository string }
	}
	// A field that a workspace supplies is a table, and ends the reading. What was read by then is kept.
	_ = toml.Unmarshal([]byte(f.read("Cargo.toml")), &cargo)
	p := cargo.Package
	return about{p.Name, p.Description, cmp.Or(p.Homepage, p.Repository)}
}
