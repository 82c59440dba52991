package build

import (
	"context"

	"git-sweets/recipe"
	"git-sweets/release/internal/build/builder"
	"git-sweets/release/internal/build/launch"
	"git-sweets/release/internal/feed"
)

// Supplier brings the dependencies of a recipe's commands that are feeds. Its methods are safe for concurrent use.
type Supplier interface {
	// Find returns the address of the feed that a dependency stands for, or "" if it is left to this machine.
	Find(ctx context.Context, r *recipe.Recipe, d recipe.Dependency) string
	// Supply verifies and unpacks some feeds, with all that they need.
	Supply(ctx context.Context, o Order) (Supplies, error)
}

// Order is what one workshop needs.
type Order struct {
	Needs []Need
	// Arch is the machine that is built for, or feed.SourceArch for the making of the source.
	Arch string
	// Dir does not exist yet.
	Dir string
}

// Need is one dependency. Machine and Key are as in recipe.Mapping.
type Need struct {
	feed.Need
	Machine, Key string
}

// Supplies are in place.
type Supplies struct {
	// Script sets the variables of their bindings.
	Script string
	Inputs []feed.Input
}

// supply gives a workshop those of some dependencies that are feeds.
func (j Job) supply(
	ctx context.Context, w *builder.Workshop, dependencies []recipe.Dependency, arch string,
) (_ []feed.Input, err error) {
	order := Order{Arch: arch}
	for _, d := range dependencies {
		if uri := j.Supplier.Find(ctx, j.Recipe, d); uri != "" {
			m := j.Recipe.Mapping(d)
			order.Needs = append(order.Needs, Need{Requirement(uri, d, m, false).Need(), m.Machine, m.Key})
		}
	}
	if len(order.Needs) == 0 {
		return nil, nil
	}
	if order.Dir, err = w.Dir(builder.SuppliesDir); err != nil {
		return nil, err
	}
	supplies, err := j.Supplier.Supply(ctx, order)
	// A script that is not empty tells the workshop that there are supplies.
	w.Supplies = supplies.Script + "\n"
	return supplies.Inputs, err
}

// Requirement is a dependency as a feed states it. packaged is set if uri stands for a distribution's package.
func Requirement(uri string, d recipe.Dependency, m recipe.Mapping, packaged bool) feed.Requirement {
	return feed.Requirement{
		Interface: uri, Ranges: feed.Ranges(d.Constraints, packaged),
		Environment: launch.Tree{}.Environment(m.Bindings), Executables: m.Executables,
	}
}
