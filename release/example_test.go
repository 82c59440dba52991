package release_test

import (
	"context"
	"fmt"
	"path/filepath"

	"git-sweets/gitops"
	"git-sweets/gitops/hint"
	"git-sweets/release"
	"git-sweets/sign"
)

// A project is released to its own site branch, and the site is verified against the key.
func ExampleRelease() {
	ctx, dir := context.Background(), newProject()
	repo, err := gitops.Open(ctx, dir)
	if err != nil {
		panic(err)
	}
	defer repo.Close()
	key, secret, err := sign.Generate("Example Releases", "releases@example.org", sign.Ed25519, nil)
	if err != nil {
		panic(err)
	}

	result, err := release.Release(ctx, repo, release.Options{Publishing: release.Publishing{
		Settings: release.Settings{URL: "https://example.org/apps/"},
		Secrets:  release.Secrets{Key: string(secret)},
		NoPush:   true,
	}})
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Versions[0].Tag, "is in", result.Feed)

	verdicts, err := release.Verify(ctx, release.VerifyOptions{Target: dir, Keys: []string{key.Fingerprint()}})
	if err != nil {
		panic(err)
	}
	fmt.Println(verdicts[0].Feed, "has", len(verdicts[0].Problems), "problems")
	// Output:
	// v1.0 is in https://example.org/apps/hello.xml
	// hello.xml has 0 problems
}

// Building needs no key, tag or address.
func ExampleBuild() {
	ctx, dir := context.Background(), newProject()
	repo, err := gitops.Open(ctx, dir)
	if err != nil {
		panic(err)
	}
	defer repo.Close()

	files, err := release.Build(ctx, repo, release.BuildOptions{})
	if err != nil {
		panic(err)
	}
	for _, f := range files {
		fmt.Println(filepath.Base(f.Path))
	}
	// Output:
	// hello-1.0.tar.gz
	// SHA256SUMS
}

// An error says what is wrong, and its hints say what to do.
func Example_hints() {
	ctx := context.Background()
	repo, err := gitops.Open(ctx, newProject())
	if err != nil {
		panic(err)
	}
	defer repo.Close()

	_, err = release.Release(ctx, repo, release.Options{})
	fmt.Println("problem:", hint.Problem(err))
	fmt.Println("first hint:", hint.Of(err)[0])
	// Output:
	// problem: no signing key
	// first hint: Make one with: git sweets key generate
}
