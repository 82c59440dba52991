package main

import (
	"path/filepath"
	"testing"
)

// TestFeedsMatchSchema validates against Zero Install's own schema, which lies beside the corpus.
func TestFeedsMatchSchema(t *testing.T) {
	t.Parallel()
	need(t, "xmllint", "gcc", "make")
	schema := corpus(t, "../specs/feed.xsd")
	examples, err := filepath.Glob("../../examples/*")
	if err != nil || len(examples) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	s := newSandbox(t)
	s.run("git", "sweets", "key", "generate")
	for _, example := range examples {
		source, err := filepath.Abs(example)
		s.check(err)
		s.run("cp", "-R", source, ".")
		project := s.in(filepath.Base(example))
		project.commit()
		project.run("git", "sweets", "release")
		project.run("git", "checkout", "-q", "sweets")
		project.run("find", ".", "!", "-path", "./.git/*", "-name", "*.xml", "!", "-name", "catalog.xml",
			"-exec", "xmllint", "--nonet", "--noout", "--schema", schema, "{}", "+")
	}
}
