package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"
)

// randomTree writes files whose names, kinds and order are hard for a digest.
func (s sandbox) randomTree(random *rand.Rand, names ...string) {
	for range 40 {
		name := ""
		for range random.IntN(3) {
			name += names[random.IntN(len(names))] + "_/"
		}
		name += names[random.IntN(len(names))]
		if _, err := os.Lstat(s.path(name)); err == nil {
			continue
		}
		s.write(name, strings.Repeat(name, random.IntN(3)*random.IntN(9000)))
		switch random.IntN(5) {
		case 0:
			s.check(os.Chmod(s.path(name), 0o755))
		case 1:
			s.check(os.Remove(s.path(name)))
			s.check(os.Symlink("../"+names[random.IntN(len(names))], s.path(name)))
		}
	}
}

// TestDigestsAgree has 0install compute the digest of every archive that a feed names.
func TestDigestsAgree(t *testing.T) {
	t.Parallel()
	need(t, "0install", "unzip", "xz", "bzip2")
	ascii := []string{"a", "a-b", "a.b", "B", "with space", "-dash", ".dot", strings.Repeat("long", 40)}
	for i, c := range []struct{ format, epoch string }{
		{"tar.gz", "0"}, {"tar.bz2", "1700000001"}, {"tar.xz", "4200000000"}, {"zip", "0"},
		{"zip", "1700000001"}, {"zip", "4200000000"},
	} {
		s := newSandbox(t).with("SOURCE_DATE_EPOCH="+c.epoch, "TZ=America/St_Johns")
		p := s.in("project")
		names := ascii
		if c.format != "zip" {
			names = append(names, "ñandú", "字")
		}
		p.write("sweets.recipe", fmt.Sprintf(plainRecipe, "tree")+"[Source]\nformat = "+c.format)
		p.randomTree(rand.New(rand.NewPCG(uint64(i), 0)), names...)
		p.commit()
		p.run("git", "sweets", "key", "generate")
		p.run("git", "sweets", "release")
		p.run("git", "sweets", "build")
		ours := regexp.MustCompile(`id="1.0\+src"(?s:.*?)<manifest-digest sha256new="(\w+)"`).
			FindStringSubmatch(p.run("git", "show", "sweets:tree.xml"))[1]
		theirs, complaint, _ := p.with("LC_ALL=C", "TZ=Asia/Tokyo").
			try("zeroinstall", "digest", "--algorithm=sha256new", "dist/tree-1.0."+c.format, "tree-1.0")
		if theirs != "sha256new_"+ours+"\n" {
			t.Errorf("%v: ours is %s, and 0install says %s%s", c, ours, theirs, complaint)
		}
	}
}
