package pack

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
)

// Artifact is an archive. Size, SHA256 and Manifest are set once it is written to Path.
type Artifact struct {
	Name, Path string
	Size       int64
	SHA256     string
	Spec       archive.Spec
	Manifest   archive.Manifest
	// Detached is set once the content of Files can be read only from Path.
	Detached bool

	files []archive.File
}

// Offer makes a variant of one archive. If some client would not unpack that
// rightly, the feed points at a tar.gz of the same files.
func (p Packer) Offer(a *Artifact) Variant {
	if archive.Portable(a.Spec.Format, a.Spec.Root, a.files) {
		return Variant{Parts: []*Artifact{a}}
	}
	name := strings.TrimSuffix(a.Name, "."+string(a.Spec.Format))
	if strings.HasSuffix(a.Name, ".xo") || a.Spec.Root == "" {
		name = p.Stem() + "-bundle"
	}
	return Variant{Parts: []*Artifact{p.Plan(name, recipe.TarGz, a.files)}, Beside: []*Artifact{a}}
}

var unplain = lazy.Regexp(`[^a-zA-Z0-9._]+`)

// Plain reduces text to the characters that Zero Install accepts for an archive's root.
func Plain(s string) string { return strings.Trim(unplain().ReplaceAllString(s, "-"), "-._") }

// Stem is NAME-VERSION in plain characters, but for the "+" of a version.
// An activity goes by its name, as with Sugar's builder, if that needs no change.
func (p Packer) Stem() string {
	r := p.Recipe
	name := strings.Join(strings.Fields(r.Name), "")
	if !r.Activity && r.Espresso == nil || Plain(name) != name {
		name = Plain(r.Context)
	}
	number, build, _ := strings.Cut(r.Version.String(), "+")
	return strings.TrimPrefix(name+"-"+Plain(number), "-") + strings.TrimSuffix("+"+build, "+")
}

// Plan describes an archive whose root is its own name, less any "+", which Zero Install refuses there.
func (p Packer) Plan(name string, format recipe.Format, files []archive.File) *Artifact {
	spec := archive.Spec{Format: format, Root: strings.ReplaceAll(name, "+", "-"), Time: p.Time}
	return p.PlanFile(name+"."+string(format), spec, files)
}

// PlanFile describes an archive of any name and root.
func (p Packer) PlanFile(name string, spec archive.Spec, files []archive.File) *Artifact {
	return &Artifact{Name: name, Path: filepath.Join(p.Dir, name), Spec: spec, files: files}
}

func (a *Artifact) write(ctx context.Context, files []archive.File) error {
	f, err := os.Create(a.Path)
	if err != nil {
		return err
	}
	defer f.Close()
	hash := sha256.New()
	out := bufio.NewWriterSize(io.MultiWriter(f, hash), 256<<10)
	if a.Manifest, err = archive.Write(ctx, out, a.Spec, files); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	if a.Size, err = f.Seek(0, io.SeekCurrent); err != nil {
		return err
	}
	a.SHA256 = hex.EncodeToString(hash.Sum(nil))
	return f.Close()
}

// Files lists what the archive is to hold.
func (a *Artifact) Files() []archive.File { return a.files }

// Detach lets go of the files' content, which is in the written archive. Their source may be closed afterwards.
func (a *Artifact) Detach() {
	a.files, a.Detached = slices.Clone(a.files), true
	for i := range a.files {
		a.files[i].Open = nil
	}
}

// NameFor is the name that a bundle takes when another machine's has its own. It is "" for any other archive.
func (a *Artifact) NameFor(arch string) string {
	if !strings.HasSuffix(a.Name, ".xo") && !strings.HasSuffix(a.Spec.Root, "-bundle") {
		return ""
	}
	stem := strings.TrimSuffix(strings.TrimSuffix(a.Name, ".xo"), ".tar.gz")
	return stem + "-" + strings.ReplaceAll(arch, "*", "any") + a.Name[len(stem):]
}
