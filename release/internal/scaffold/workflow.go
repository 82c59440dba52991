package scaffold

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
)

// Job says what a CI workflow releases.
type Job struct {
	// Dir is the project's directory, and Tags its tag pattern.
	Dir, Tags string
	// Native is set if each architecture needs its own build.
	Native bool
}

// The job builds git-sweets from the repository that the variable SWEETS_SOURCE
// names. The tag's name reaches the shell only as a variable, and the key only the last step.
const (
	gitHub = `name: Release
on:
  push:
    tags: [TAGS]
permissions:
  contents: write
jobs:
  release:
    strategy:
      fail-fast: false
      matrix:
        # Each machine adds its architecture to the same version.
        runner: [RUNNERS]
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        working-directory: DIR
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: recursive
          lfs: true
      - uses: actions/setup-go@v5
        with:
          go-version: stable
          cache: false
      - name: Install git-sweets
        env:
          SWEETS_SOURCE: ${{ vars.SWEETS_SOURCE }}
        run: |
          git clone -q --depth 1 "${SWEETS_SOURCE:?set this variable to the git URL of git-sweets}" ` +
		`"$RUNNER_TEMP/git-sweets"
          GOBIN="$RUNNER_TEMP/bin" go -C "$RUNNER_TEMP/git-sweets" install ./cmd/git-sweets
          echo "$RUNNER_TEMP/bin" >>"$GITHUB_PATH"
      - name: Lint
        run: git sweets lint
      - name: Release
        env:
          SWEETS_SIGNING_KEY: ${{ secrets.SWEETS_SIGNING_KEY }}
          SWEETS_PREVIOUS_KEY: ${{ secrets.SWEETS_PREVIOUS_KEY }}
          SWEETS_PASSPHRASE: ${{ secrets.SWEETS_PASSPHRASE }}
        run: git sweets release --tag "$GITHUB_REF_NAME"
`
	gitLab = `# Set these CI/CD variables: SWEETS_SOURCE, the git URL of git-sweets; and, protected,
# SWEETS_SIGNING_KEY and SWEETS_PUSH_TOKEN, a token that may write to this repository.
release:
  image: golang:latest
  rules:
    - if: $CI_COMMIT_TAG =~ /TAGS/
  parallel:
    matrix:
      # Each machine adds its architecture to the same version.
      - RUNNER: [RUNNERS]
  tags: [$RUNNER]
  variables:
    GIT_SUBMODULE_STRATEGY: recursive
    SWEETS_DIR: DIR
  script:
    - |
      tools=$(mktemp -d)
      git clone -q --depth 1 "${SWEETS_SOURCE:?set this variable to the git URL of git-sweets}" "$tools/source"
      GOBIN="$tools/bin" go -C "$tools/source" install ./cmd/git-sweets
      export PATH="$tools/bin:$PATH"
    - cd "$SWEETS_DIR"
    - git sweets lint
    - |
      git remote set-url origin "$CI_PROJECT_URL.git"
      git config credential.helper '!echo username=release; echo "password=$SWEETS_PUSH_TOKEN"; :'
    - git sweets release --tag "$CI_COMMIT_TAG"
`
)

// Workflow returns the path, from the repository's root, and the content of the
// workflow for "github" or "gitlab".
func Workflow(service string, job Job) (string, []byte, error) {
	prefix, suffix, _ := strings.Cut(job.Tags, recipe.VersionMark)
	var name, text, tags string
	var runners []string
	switch service {
	case "github":
		name, text, runners = "release", gitHub, []string{"ubuntu-latest", "ubuntu-24.04-arm"}
		if job.Dir != "." {
			name += "-" + notPlain().ReplaceAllString(job.Dir, "-")
		}
		name, tags = ".github/workflows/"+name+".yml", strconv.Quote(prefix+"[0-9]*"+suffix)
	case "gitlab":
		name, text, runners = ".gitlab-ci.yml", gitLab, []string{"saas-linux-small-amd64", "saas-linux-small-arm64"}
		tags = strings.ReplaceAll("^"+regexp.QuoteMeta(prefix)+"[0-9].*"+regexp.QuoteMeta(suffix)+"$", "/", `\/`)
	default:
		return "", nil, hint.Errorf("there is no workflow for %q", service).
			Hint("Choose github or gitlab.")
	}
	if !job.Native {
		runners = runners[:1]
	}
	fill := strings.NewReplacer("TAGS", tags, "RUNNERS", strings.Join(runners, ", "),
		": DIR", ": "+strconv.Quote(job.Dir))
	return name, []byte(fill.Replace(text)), nil
}

// Earlier returns a workflow as projects may still have it.
func Earlier(workflow []byte) []byte {
	return bytes.Replace(workflow, []byte("          SWEETS_PREVIOUS_KEY: ${{ secrets.SWEETS_PREVIOUS_KEY }}\n"),
		nil, 1)
}
