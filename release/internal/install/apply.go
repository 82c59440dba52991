package install

import (
	"context"
	"fmt"
	"path/filepath"
)

// apply carries out a plan. Wherever it is cut off, the launchers start
// the old version or the new one, each with its own dependencies.
func (o Options) apply(ctx context.Context, p plan) (*Result, error) {
	if err := o.savePins(); err != nil {
		return nil, err
	}
	clearStaging(filepath.Dir(p.target.dir))
	clearStaging(p.beside)
	result := o.result(p)
	if p.PassedOver != "" {
		o.Log.Note(fmt.Sprintf("%s %s is the best version that can be had: %s",
			result.Name, result.Version, p.PassedOver))
	}
	var next staged
	defer func() { next.discard() }()
	files := p.target.dir
	if result.Changed {
		var err error
		if next, err = o.stage(ctx, p.target, p.former, p.root); err != nil {
			return nil, err
		}
		files = next.fresh
	}
	r := receiptFor(p.target, p.root, result.Name)
	for _, n := range p.needed {
		if r.Needs = append(r.Needs, n.Dir); !n.Changed {
			continue
		} else if err := o.placeNeeded(ctx, n); err != nil {
			return nil, fmt.Errorf("its dependency %s: %w", n.Name, err)
		}
	}
	if err := o.dropOldHome(ctx, p.former.receipt); err != nil {
		return nil, err
	}
	outside := o.filesFor(ctx, p, files, result)
	r.Asked, r.Needs, r.Files = &p.asked, union(r.Needs, outside.stillNamed(p.former.receipt.Needs)), outside.paths()
	if err := o.putInPlace(next, &r, p.target, outside, result); err != nil {
		return nil, err
	}
	// The marker of a run that was cut off is still on record.
	renewed := result.Changed || p.target.receipt.Marker != ""
	if p.former.dir != p.target.dir {
		if err := o.removeFormer(ctx, p, result); err != nil {
			return nil, err
		}
	}
	if err := outside.write(ctx, p.target.receipt.Files, renewed); err != nil {
		return nil, err
	}
	if p.isActivity {
		o.introduce(p, renewed || p.former.dir != p.target.dir)
	}
	return result, o.settle(p.target, r)
}

// putInPlace records all that may be written from here on, and swaps in the new version if there is one.
func (o Options) putInPlace(next staged, r *receipt, t target, outside outsideFiles, result *Result) (err error) {
	if !result.Changed {
		waiting := *r
		waiting.Marker = t.receipt.Marker
		waiting.Needs, waiting.Files = union(r.Needs, t.receipt.Needs), union(r.Files, t.receipt.Files)
		return o.record(t.uri, waiting)
	}
	if err := next.announce(o.session, r); err != nil {
		return err
	}
	if err := outside.bridge(filepath.Join(t.dir, r.Marker)); err != nil {
		return err
	}
	result.Kept, err = next.swap()
	return err
}
