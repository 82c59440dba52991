// Package gitops is everything git: the only package that imports go-git or
// starts the git program.
//
// go-git encodes and decodes trees, commits and tags. Storage, configuration,
// the index, refs and transport are left to git, because go-git's own versions
// fail on sparse, partial and shared clones and ignore includeIf and
// credential helpers.
package gitops

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"git-sweets/gitops/hint"
)

// ErrNoRepository means that the directory is not inside a git repository.
var ErrNoRepository = errors.New("not in a git repository")

// ErrObjectFormat means that the repository names its objects by another hash than SHA-1.
var ErrObjectFormat = errors.New("SHA-256 repositories are not supported")

// Repo is an open repository. Its methods are safe for concurrent use.
type Repo struct {
	// GitDir belongs to this work tree; CommonDir is shared by all linked ones.
	GitDir, CommonDir string
	// WorkTree is empty in a bare repository.
	WorkTree string
	// Prefix is the path from WorkTree to the directory that was opened, or ".".
	Prefix string

	ctx      context.Context
	env      []string
	config   Config
	objects  *objectStore
	held     *os.File
	identity func() (Identity, bool)
	silent   *silences
	// aside is nil but in a repository that Aside has returned.
	aside *aside
	// signer is nil unless commits are signed.
	signer *commitSigner
	// named is set by OpenNamed.
	named bool
}

// Discover opens the repository that git itself would use in the current
// directory, obeying GIT_DIR and GIT_INDEX_FILE. Cancelling ctx stops the
// repository's git processes.
func Discover(ctx context.Context) (*Repo, error) {
	env := os.Environ()
	// Commands run at the top of the work tree, where a relative path would
	// mean something else.
	for _, name := range []string{"GIT_DIR", "GIT_WORK_TREE"} {
		if value := os.Getenv(name); value != "" {
			abs, err := filepath.Abs(value)
			if err != nil {
				return nil, err
			}
			env = append(env, name+"="+abs)
		}
	}
	return open(&Repo{ctx: ctx, env: env}, ".")
}

// Open opens the repository that holds dir, whatever the environment says
// about the current one.
func Open(ctx context.Context, dir string) (*Repo, error) {
	return open(&Repo{ctx: ctx, env: WithoutRepository(os.Environ())}, dir)
}

// OpenNamed is Open for a directory that the user gave as a repository. It may
// be a bare one even where safe.bareRepository keeps git from coming upon those.
func OpenNamed(ctx context.Context, dir string) (*Repo, error) {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, hint.Errorf("%s is not a directory", dir).
			Hint("Name a git repository.")
	}
	return open(&Repo{ctx: ctx, env: WithoutRepository(os.Environ()), named: dir != "."}, dir)
}

// InitBare creates a bare repository at dir, whose HEAD is branch, and opens it.
func InitBare(ctx context.Context, dir, branch string) (*Repo, error) {
	r := &Repo{ctx: ctx, env: WithoutRepository(os.Environ())}
	_, err := r.git("init", "--quiet", "--bare", "--template=", "--object-format=sha1",
		"--initial-branch="+branch, "--", dir)
	if err != nil {
		return nil, err
	}
	r.named = true
	return open(r, dir)
}

// WithoutRepository returns env less the variables that tie git to one repository.
func WithoutRepository(env []string) []string {
	local := []string{
		"GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX",
		"GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_NAMESPACE",
	}
	return slices.DeleteFunc(slices.Clone(env), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return slices.Contains(local, name)
	})
}

// open completes a Repo that says only how git is run.
func open(r *Repo, dir string) (*Repo, error) {
	r.Prefix, r.silent = ".", &silences{count: map[string]int{}}
	configured := make(chan error, 1)
	go func() {
		var err error
		r.config, err = readConfig(r, dir)
		configured <- err
	}()
	// --show-cdup prints nothing outside a work tree, where --show-toplevel would fail.
	out, err := r.git("-C", dir, "rev-parse", "--show-object-format", "--is-inside-work-tree",
		"--show-prefix", "--path-format=absolute", "--git-dir", "--git-common-dir", "--show-cdup")
	err = cmp.Or(err, <-configured)
	if err != nil {
		if strings.Contains(err.Error(), "not a git repository") {
			return nil, hint.Wrap(ErrNoRepository).
				Hint("Change to the project's directory, or start one with: git init")
		}
		return nil, err
	}
	fields := strings.Split(out, "\n")
	if len(fields) < 6 || !filepath.IsAbs(fields[3]) {
		return nil, hint.Errorf("this git is too old").
			Hint("Install git 2.31 or later.")
	}
	if fields[0] != "sha1" {
		return nil, hint.Wrap(ErrObjectFormat).Hint("Release from a repository whose object format is SHA-1.")
	}
	r.GitDir, r.CommonDir = fields[3], fields[4]
	if fields[1] == "true" {
		if r.WorkTree, err = realPath(dir, fields[5]); err != nil {
			return nil, err
		}
		if fields[2] != "" {
			r.Prefix = strings.TrimSuffix(fields[2], "/")
		}
	}
	r.objects, r.identity = &objectStore{repo: r}, sync.OnceValues(r.askIdentity)
	return r, nil
}

// realPath joins dir and up after resolving links, since git counts ".." on
// the real path and not on the one the shell shows.
func realPath(dir, up string) (string, error) {
	abs, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	abs, err = filepath.EvalSymlinks(abs)
	return filepath.Join(abs, up), err
}

// Context is the one that the repository was opened with.
func (r *Repo) Context() context.Context { return r.ctx }

// Close stops the processes that read objects.
func (r *Repo) Close() { r.objects.close() }
