package project

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"git-sweets/gitops"
	"git-sweets/recipe"
	"git-sweets/recipe/version"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
	"git-sweets/release/internal/shell"
)

// OtherTag looks like a version of the project, but does not fit its tag pattern.
// Its Version is zero if the recipe could not have that one.
type OtherTag struct {
	VersionTag
	// Pattern is the one that it would fit, or "".
	Pattern TagPattern
	// guessed is set if it starts with a name that is not known to be the project's.
	guessed bool
}

var (
	// generalPrefix names no project.
	generalPrefix = lazy.Regexp(`(?i)^[-_/@]?((releases?|rel|version|ver|r|stable)[-_/.]?)?(v[-_.]?)?$`)
	// namePrefix may be the project's under another name. Tags such as debian/1.0-1 and nightly-2024.03 are not.
	namePrefix  = lazy.Regexp(`^(@[\w.-]+/)?[\w.+@-]+$`)
	buildPrefix = lazy.Regexp(`(?i)(^|[^a-z])(nightly|snapshot|daily|build|backup|before|after|deploy|test)([^a-z]|$)`)
)

// otherTags lists the tags of other styles among refs, the lowest first. whole is set if tags that
// name no project are this one's, and alone reports whether the repository holds no other project.
func (p TagPattern) otherTags(r *recipe.Recipe, refs gitops.Refs, whole bool, alone func() bool) []OtherTag {
	var tags []OtherTag
	for _, ref := range slices.Sorted(maps.Keys(refs)) {
		name, isTag := strings.CutPrefix(ref, gitops.TagRef(""))
		if !isTag || !p.Version(r, name).IsZero() {
			continue
		}
		t, claims := splitTagName(r, name)
		own := min(len(t.prefix), ownNameLength(r, name))
		known := claims && (whole || own > 0) && generalPrefix().MatchString(t.prefix[own:])
		if known || namePrefix().MatchString(t.prefix) && !buildPrefix().MatchString(t.prefix) &&
			dottedNumber().MatchString(t.number) && alone() {
			tags = append(tags, OtherTag{VersionTag{name, t.version(r), refs[ref].Commit}, t.pattern(), !known})
		}
	}
	slices.SortStableFunc(tags, func(a, b OtherTag) int { return version.Compare(a.Version, b.Version) })
	return tags
}

// OtherTags lists the project's tags that do not fit the pattern, the lowest first.
func (p *Project) OtherTags(pattern TagPattern, refs gitops.Refs) []OtherTag {
	alone := sync.OnceValue(func() bool {
		all, err := All(p.Repo, p.Commit)
		return err == nil && len(all) == 1
	})
	return pattern.otherTags(p.Recipe, refs, p.Dir == "." || pattern == DefaultTagPattern, alone)
}

// WarnOfOtherTags tells the user if the pattern hides a tag that bears on this
// version: the highest, or one that gives the same version to another commit.
func (p *Project) WarnOfOtherTags(pattern TagPattern, refs gitops.Refs, log message.Log) {
	v := p.Recipe.Version
	// Once the pattern's own tags have passed the others, the change of style is over.
	var passed version.Version
	for _, t := range pattern.Versions(p.Recipe, refs) {
		if version.Compare(t.Version, v) < 0 {
			passed = t.Version
		}
	}
	others := p.OtherTags(pattern, refs)
	for i, t := range others {
		order := version.Compare(t.Version, v)
		if version.Compare(t.Version, passed) <= 0 || i < len(others)-1 && (order != 0 || t.Commit == p.Commit.ID) {
			continue
		}
		problem := fmt.Sprintf("the tag %s is in another style than %s", t.Name, pattern.Name(v))
		switch {
		case order == 0 && t.Commit != p.Commit.ID:
			problem = fmt.Sprintf("the tag %s already gives version %s to commit %s, and %s gives it to %s",
				t.Name, v, t.Commit.Short(), pattern.Name(v), p.Commit.ID.Short())
		case order > 0:
			problem = fmt.Sprintf("version %s is lower than the tag %s, which is in another style", v, t.Name)
		}
		if t.Pattern != "" {
			problem += "; keep to that style with: git sweets init --tag-pattern " + shell.Quote(string(t.Pattern))
		}
		log.Warn(problem)
	}
}

// Tagging is how a repository has tagged its versions so far. It is zero if it has not.
type Tagging struct {
	// Pattern is that of the newest tag, or "" if no pattern gives such a name.
	Pattern TagPattern
	Highest VersionTag
}

// TaggingOf looks at the tags of every style. Unless the project is the whole
// repository, only those count that have its name or fit a pattern of its own.
func TaggingOf(repo *gitops.Repo, r *recipe.Recipe, pattern TagPattern, refs gitops.Refs, whole bool) Tagging {
	tags := pattern.otherTags(r, refs, whole, func() bool { return whole })
	for _, t := range pattern.Versions(r, refs) {
		if whole || pattern != DefaultTagPattern {
			tags = append(tags, OtherTag{VersionTag: t, Pattern: pattern})
		}
	}
	tags = likeliest(slices.DeleteFunc(tags, func(t OtherTag) bool { return t.Version.IsZero() }))
	slices.SortStableFunc(tags, func(a, b OtherTag) int { return version.Compare(a.Version, b.Version) })
	var newest OtherTag
	var newestTime time.Time
	for _, t := range tags {
		if commit, err := repo.Commit(t.Commit); err == nil && !commit.Time.Before(newestTime) {
			newest, newestTime = t, commit.Time
		}
	}
	tagging := Tagging{Pattern: newest.Pattern}
	// A project that has gone from dates to numbers is not at version 20190101.
	for _, t := range tags {
		if !datedVersion().MatchString(t.Version.String()) || datedVersion().MatchString(newest.Version.String()) {
			tagging.Highest = t.VersionTag
		}
	}
	return tagging
}

var (
	datedVersion = lazy.Regexp(`^\d{4}`)
	timestamp    = lazy.Regexp(`^\d{6}`)
)

// likeliest drops the tags that are less likely releases than others: go1.21 and 20240101 beside v1.0.
// It drops 2.0.0-0 beside 2.0.0 too, since SemVer's order is then more likely meant than Zero Install's.
func likeliest(tags []OtherTag) []OtherTag {
	tagged := map[string]bool{}
	for _, t := range tags {
		tagged[t.Version.String()] = true
	}
	for _, unlikely := range []func(OtherTag) bool{
		func(t OtherTag) bool { return t.guessed },
		func(t OtherTag) bool { return timestamp().MatchString(t.Version.String()) },
		func(t OtherTag) bool { return tagged[NumberedPreReleaseOf(t.Version)] },
	} {
		if kept := slices.DeleteFunc(slices.Clone(tags), unlikely); len(kept) > 0 {
			tags = kept
		}
	}
	return tags
}

// ActivityTags lists the tags of any style that look like an activity's versions, the highest first.
func ActivityTags(refs gitops.Refs) []VersionTag {
	r := &recipe.Recipe{Activity: true}
	tags := TagPattern(DefaultTagPattern).Versions(r, refs)
	for _, ref := range slices.Sorted(maps.Keys(refs)) {
		name, isTag := strings.CutPrefix(ref, gitops.TagRef(""))
		t, claims := splitTagName(r, name)
		if v := t.version(r); isTag && claims && !v.IsZero() && !buildPrefix().MatchString(t.prefix) &&
			!stagePrefix().MatchString(t.prefix) && !strings.HasPrefix(name, "debian/") &&
			TagPattern(DefaultTagPattern).Version(r, name).IsZero() {
			tags = append(tags, VersionTag{name, v, refs[ref].Commit})
		}
	}
	slices.SortStableFunc(tags, func(a, b VersionTag) int { return version.Compare(b.Version, a.Version) })
	return tags
}
