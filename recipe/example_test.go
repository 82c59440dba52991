package recipe_test

import (
	"fmt"
	"log"
	"testing/fstest"
	"time"

	"git-sweets/recipe"
	"git-sweets/recipe/version"
)

const clock = `[Activity]
name = Clock
bundle_id = org.example.Clock
# Raised for each release.
activity_version = 7
exec = sugar-activity3 clock.ClockActivity
icon = clock
summary = Learn to tell the time
license = GPLv3+
`

func ExampleLoad() {
	// For a directory on disk, use os.DirFS.
	project := fstest.MapFS{"activity/activity.info": {Data: []byte(clock)}}

	r, findings, err := recipe.Load(project)
	if err != nil || findings.Errors() > 0 {
		log.Fatal(err, findings)
	}
	fmt.Println(r.Name, r.Version, r.Context, r.Icon)
	// Output: Clock 7 org.example.Clock activity/clock.svg
}

// One pass reports every mistake, each with its line.
func ExampleParse() {
	_, findings := recipe.Parse("sweets.recipe", []byte(`[Application]
context = hello
version = one
exec = hello.sh
stability = stabel
`))
	for _, d := range findings.Sorted() {
		if d.Severity == recipe.Error {
			fmt.Println(d.Line, d.Rule)
		}
	}
	// Output:
	// 3 version-form
	// 5 stability
}

func ExampleSetVersion() {
	next, err := version.ParseSugar("8")
	if err != nil {
		log.Fatal(err)
	}
	edited, err := recipe.SetVersion(recipe.ActivityFile, []byte(clock), next, time.Now())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", edited)
	// Output:
	// [Activity]
	// name = Clock
	// bundle_id = org.example.Clock
	// # Raised for each release.
	// activity_version = 8
	// exec = sugar-activity3 clock.ClockActivity
	// icon = clock
	// summary = Learn to tell the time
	// license = GPLv3+
}
