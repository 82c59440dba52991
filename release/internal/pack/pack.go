// Package pack makes the archives of one version from a list of source files.
package pack

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
)

// Only limits what is made.
type Only string

// The limits. The zero Only is everything.
const (
	OnlySource Only = "source"
	OnlyBundle Only = "xo"
	OnlyBinary Only = "binary"
)

// Job is one version to pack.
type Job struct {
	Recipe *recipe.Recipe
	Files  []archive.File
	Time   time.Time
	// Dir receives the archives.
	Dir  string
	Only Only
	Warn func(string)
	// Found receives the findings in translations, and may stop the job.
	Found func(recipe.Diagnostics) error
}

// Artifact is an archive on disk.
type Artifact struct {
	Name, Path string
	Size       int64
	SHA256     string
	Spec       archive.Spec
	Manifest   archive.Manifest

	files []archive.File
}

// Variant is one implementation: archives that are unpacked over each other.
type Variant struct {
	// Arch and Lang are empty when any will do.
	Arch, Lang string
	Parts      []*Artifact
	// Beside is published with the variant, though the feed cannot point at it.
	Beside []*Artifact
}

// Manifest describes the unpacked variant.
func (v Variant) Manifest() archive.Manifest {
	manifests := make([]archive.Manifest, len(v.Parts))
	for i, part := range v.Parts {
		manifests[i] = part.Manifest
	}
	return archive.Merge(manifests...)
}

// Product is all that was made.
type Product struct {
	Artifacts []*Artifact
	Source    *Artifact
	Variants  []Variant
	// Summaries are the translations of the recipe's summary.
	Summaries []recipe.Translation
}

// Make writes the archives.
func Make(ctx context.Context, job Job) (*Product, error) {
	if job.Only == OnlyBundle && !job.Recipe.Activity {
		return nil, errors.New("only a Sugar activity has a .xo\nLeave out --only, or choose source or binary.")
	}
	p := &Product{}
	p.Source = job.plan(stem(job.Recipe), job.Recipe.Source.Format, job.Files)
	if job.Only == "" || job.Only == OnlySource {
		p.Artifacts = append(p.Artifacts, p.Source)
	}
	if job.Only != OnlySource {
		if err := job.planRunnable(p); err != nil {
			return nil, err
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(3)
	for _, a := range p.Artifacts {
		group.Go(func() error { return a.write(ctx) })
	}
	return p, group.Wait()
}

var unplain = regexp.MustCompile(`[^a-zA-Z0-9._]+`)

// stem is NAME-VERSION in the characters that Zero Install accepts for an
// archive's root. An activity goes by its name, as with Sugar's builder, if
// that needs no change.
func stem(r *recipe.Recipe) string {
	plain := func(s string) string { return strings.Trim(unplain.ReplaceAllString(s, "-"), "-._") }
	name := strings.Join(strings.Fields(r.Name), "")
	if !r.Activity || plain(name) != name {
		name = plain(r.Context)
	}
	return strings.TrimPrefix(name+"-"+plain(r.Version.String()), "-")
}

// plan describes an archive whose root is its own name.
func (j Job) plan(name string, format recipe.Format, files []archive.File) *Artifact {
	return j.planFile(name+"."+string(format), archive.Spec{Format: format, Root: name, Time: j.Time}, files)
}

func (j Job) planFile(name string, spec archive.Spec, files []archive.File) *Artifact {
	return &Artifact{Name: name, Path: filepath.Join(j.Dir, name), Spec: spec, files: files}
}

func (a *Artifact) write(ctx context.Context) error {
	f, err := os.Create(a.Path)
	if err != nil {
		return err
	}
	defer f.Close()
	hash := sha256.New()
	out := bufio.NewWriterSize(io.MultiWriter(f, hash), 256<<10)
	if a.Manifest, err = archive.Write(ctx, out, a.Spec, a.files); err != nil {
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
