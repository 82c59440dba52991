package launch

import (
	"cmp"
	"path"
	"strings"

	"git-sweets/release/internal/lazy"
)

var (
	interpreter = lazy.Regexp(`^((ba|da|z|k|a|fi)?sh|(python|pypy|perl|ruby|lua(jit)?|php|tclsh|wish|guile)[\d.]*|` +
		`node(js)?|bun|deno|gjs|[gm]?awk|expect|Rscript|racket|raku|julia|groovy|escript|runghc|pwsh|mono)$`)
	// These match an interpreter's name and then one of its options. takesCode is given a program's text or a
	// module, in place of a script. takesValue has a value in the next word. takesScript may come several times.
	takesCode = lazy.Regexp(`^(\w*sh -\w*c|py\S* -\w?[cm]|php\S* -r|guile\S* -c|` +
		`(perl|ruby|lua|node|bun)\S* -\w?[eE])$`)
	takesValue = lazy.Regexp(`^(\w*sh -[oO]|py\S* -[WX]|php\S* -[cdStz]|\w*awk -[vF]|(perl|ruby)\S* -[Ir]|` +
		`(lua|guile)\S* -[lL]|(node|bun)\S* (-r|--require|--import|--loader|--preload))$`)
	takesScript = lazy.Regexp(`^\w*awk -f$`)
)

// script is what an interpreter's arguments say of the code that it runs.
type script struct {
	// code has the indexes of the words that name shipped code.
	code []int
	// absent is a script that is not shipped, and module that of "python -m". Either may be "".
	absent, module string
}

// findScript reads the words that follow an interpreter, up to its script.
// That is the first which is no option, nor an option's value.
func (p program) findScript(words []string, at int) (s script) {
	name := path.Base(words[at])
	for i := at + 1; i < len(words); i++ {
		word, before := words[i], name+" "+words[i-1]
		_, node, shipped := p.lookup(word)
		switch {
		case takesCode().MatchString(before):
			if strings.HasSuffix(before, "m") {
				s.module = word
			}
			return s
		case takesValue().MatchString(before):
			if shipped && !node.Mode.IsDir() && fileExtension().MatchString(word) {
				s.code = append(s.code, i)
			}
		case strings.HasPrefix(word, "-"), word == "run" && (name == "bun" || name == "deno"):
		case strings.HasSuffix(name, "awk") && !takesScript().MatchString(before):
			return s
		case shipped || word == ".":
			if s.code, s.absent = append(s.code, i), ""; !takesScript().MatchString(before) {
				return s
			}
		case word == "" || path.IsAbs(word):
			return s
		case !strings.HasPrefix(words[i-1], "-"):
			s.absent = cmp.Or(s.absent, word)
			return s
		// After an option that is not known, a word is its value or the script. Only what follows can tell.
		case fileExtension().MatchString(word):
			s.absent = word
		}
	}
	return s
}
