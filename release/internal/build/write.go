package build

import (
	"context"
	"slices"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/build/pack"
	"git-sweets/release/internal/message"
)

// write packs every target's archives at once, and gives p the variants and archives of them all.
func (j Job) write(ctx context.Context, packer pack.Packer, targets []*target, p *Product) error {
	all, err := j.wanted(p.Source, nil)
	for i := 0; i < len(targets) && err == nil; i++ {
		var own []*pack.Artifact
		own, err = j.wanted(p.Source, targets[i].Variants)
		all = append(all, slices.DeleteFunc(own, func(a *pack.Artifact) bool { return slices.Contains(all, a) })...)
	}
	if err != nil {
		return err
	} else if err := packer.Write(ctx, all); err != nil {
		return err
	}
	p.Artifacts = all
	for _, t := range targets {
		for _, v := range t.Variants {
			if err := p.join(v, t.Arch); err != nil {
				return err
			}
		}
	}
	return nil
}

// join adds a variant. Each target has made its own of an archive that is for every machine,
// and the first stands for all.
func (p *Product) join(v pack.Variant, arch string) error {
	v.Parts, v.Beside = slices.Clone(v.Parts), slices.Clone(v.Beside)
	for _, list := range [][]*pack.Artifact{v.Parts, v.Beside} {
		for i, a := range list {
			at := slices.IndexFunc(p.Artifacts, func(o *pack.Artifact) bool { return o.Name == a.Name })
			switch {
			case at < 0 || p.Artifacts[at] == a:
			case p.Artifacts[at].Manifest.Digest() == a.Manifest.Digest():
				list[i] = p.Artifacts[at]
				p.Artifacts = slices.DeleteFunc(p.Artifacts, func(o *pack.Artifact) bool { return o == a })
			case a.NameFor(arch) != "" && v.Arch != "":
				a.Name = a.NameFor(arch)
			default:
				return hint.Errorf("%s is for every machine, but the build for %s makes it otherwise: %s differs",
					a.Name, arch, message.Some(a.Manifest.Differences(p.Artifacts[at].Manifest))).
					Hint("Move what differs to an [Archive] with arch = any.")
			}
		}
	}
	if !slices.ContainsFunc(p.Variants, func(o pack.Variant) bool { return o.Arch == v.Arch && o.Lang == v.Lang }) {
		p.Variants = append(p.Variants, v)
	}
	return nil
}

// wanted lists the archives of the source and of one target's variants that are to be written, each once.
func (j Job) wanted(source pack.Variant, variants []pack.Variant) ([]*pack.Artifact, error) {
	if j.Only == "" || j.Only == OnlySource {
		variants = append([]pack.Variant{source}, variants...)
	}
	var all []*pack.Artifact
	for _, v := range variants {
		for _, a := range slices.Concat(v.Beside, v.Parts) {
			sameName := func(o *pack.Artifact) bool { return strings.EqualFold(o.Name, a.Name) }
			switch i := slices.IndexFunc(all, sameName); {
			case j.Only == OnlyBundle && !strings.HasSuffix(a.Name, ".xo"):
			case i < 0:
				all = append(all, a)
			case all[i] != a:
				return nil, hint.Errorf("two archives would both be named %s", a.Name).
					Hint("Rename an [Archive:NAME] section.")
			}
		}
	}
	return all, nil
}
