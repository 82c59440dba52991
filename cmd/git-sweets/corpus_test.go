package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestActivityCorpus compares with what Sugar's own parser made of real files.
func TestActivityCorpus(t *testing.T) {
	t.Parallel()
	s := newSandbox(t)
	s.dir = corpus(t, "activity-info")
	lines := strings.Split(strings.TrimSpace(s.read("expected.jsonl")), "\n")
	if len(lines) < 300 {
		t.Fatalf("the corpus has only %d files", len(lines))
	}
	for _, line := range lines {
		var sugar struct {
			File, Error, Name, Version, Exec, Summary string
			ID                                        string `json:"bundle_id"`
		}
		s.check(json.Unmarshal([]byte(line), &sugar))
		findings, _, status := s.try("git-sweets", "lint", sugar.File)
		if sugar.Error != "" {
			want := `:\d+: error: (bundle_id|exec) is missing`
			if at := regexp.MustCompile(`\[line +(\d+)\]`).FindStringSubmatch(sugar.Error); at != nil {
				want = ":" + at[1] + `: error: .*\[(duplicate|syntax)\]`
			}
			if status != 1 || !regexp.MustCompile(want).MatchString(findings) {
				t.Errorf("%s: Sugar says %s; lint exits %d with:\n%s", sugar.File, sugar.Error, status, findings)
			}
			continue
		}
		var got recipeJSON
		s.check(json.Unmarshal([]byte(s.run("git-sweets", "show", "--json", filepath.Join(s.dir, sugar.File))), &got))
		if got.Name != sugar.Name || got.Context != sugar.ID || got.Version != sugar.Version ||
			got.Exec != sugar.Exec || got.Summary != cmp.Or(sugar.Summary, sugar.Name) {
			t.Errorf("%s: got %+v, want %+v", sugar.File, got, sugar)
		}
		versioned := regexp.MustCompile(`(?im)^activity_version`).
			MatchString(s.read(sugar.File))
		if (status == 0) != versioned {
			t.Errorf("%s: lint exits %d with:\n%s", sugar.File, status, findings)
		}
	}
}

// TestFeedCorpus checks real signed feeds offline, and each again with one byte changed.
func TestFeedCorpus(t *testing.T) {
	t.Parallel()
	s, random := newSandbox(t), rand.New(rand.NewPCG(1, 0))
	s.run("cp", "-R", "--no-preserve=mode", corpus(t, "feeds"), "feeds")
	feeds, err := filepath.Glob(s.path("feeds/*.xml"))
	if err != nil || len(feeds) < 30 {
		t.Fatalf("the corpus has %d feeds; error %v", len(feeds), err)
	}
	for _, file := range feeds {
		name := "feeds/" + filepath.Base(file)
		s.run("git-sweets", "verify", "--signature-only", name)
		data := []byte(s.read(name))
		data[random.IntN(bytes.LastIndex(data, []byte("<!-- Base64")))] ^= 1
		s.write(name, string(data))
		_, complaint, status := s.try("git-sweets", "verify", "--signature-only", name)
		if status != 1 || !strings.Contains(complaint, "bad signature") {
			t.Errorf("%s, changed: exit status %d: %s", name, status, complaint)
		}
	}
}
