package launch

import (
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/lazy"
)

var (
	interpreter = lazy.Regexp(`^((ba|da|z|k|a|fi)?sh|(python|pypy|perl|ruby|lua(jit)?|php|tclsh|wish|guile)[\d.]*|` +
		`node(js)?|bun|gjs|[gm]?awk|expect|Rscript|racket|raku|julia|groovy|escript|runghc|pwsh|mono)$`)
	// wrapper starts the command that follows its options.
	wrapper = lazy.Regexp(`^(env|exec|nohup)$`)
	// noScript is the option by which an interpreter is given code or a module instead. To a shell, -e is another.
	noScript      = lazy.Regexp(`^-[a-zA-Z]?[cme]$`)
	fileExtension = lazy.Regexp(`^[^-].*\.[a-zA-Z]\w*$`)
)

// call is one command of a line, as it bears on the implementation's files.
type call struct {
	// program is as written, or "" if the shell computes it.
	program string
	// own has the words that name the implementation's files. started is the program among them, or "".
	own     []ownFile
	started string
	// absent is an interpreter's script that is not shipped, or "".
	absent string
	// kept has the arguments that look like files of the implementation, and are passed as written.
	kept []string
}

// ownFile is a word that names a file of the implementation.
type ownFile struct {
	word *syntax.Word
	path string
}

// readCall applies the rule for arguments. One that names a shipped file is made
// absolute only if it has a slash, or is an interpreter's script, or has an
// extension and is given to some other program that is not the implementation's.
func (p program) readCall(words []*syntax.Word) (c call, err error) {
	if words = unwrap(words); len(words) == 0 {
		return c, nil
	}
	if c.program, _ = literal(words[0]); c.program != "" && !path.IsAbs(c.program) {
		if c.started, err = p.executable(c.program); c.started != "" {
			c.own = append(c.own, ownFile{words[0], c.started})
		}
	}
	script, interprets := -1, interpreter().MatchString(path.Base(c.program))
	if interprets {
		script, c.absent = p.findScript(c.program, words[1:])
	}
	for i, word := range words[1:] {
		text, _ := literal(word)
		name, node, shipped := p.lookup(text)
		named := shipped && !node.Mode.IsDir() && fileExtension().MatchString(text)
		switch {
		case shipped && strings.Contains(text, "/"), i == script,
			named && !interprets && c.program != "" && c.started == "":
			c.own = append(c.own, ownFile{word, name})
		case named:
			c.kept = append(c.kept, text)
		}
	}
	return c, err
}

// unwrap skips such words as "env NAME=VALUE".
func unwrap(words []*syntax.Word) []*syntax.Word {
	for wrapped := false; len(words) > 0; words = words[1:] {
		text, _ := literal(words[0])
		first, _ := words[0].Parts[0].(*syntax.Lit)
		switch {
		case wrapper().MatchString(strings.TrimPrefix(text, "/usr/bin/")):
			wrapped = true
		case wrapped && slices.Contains([]string{"-u", "-C"}, text) && len(words) > 1:
			words = words[1:]
		case !wrapped || first == nil || first.Value[0] != '-' && !strings.Contains(first.Value, "="):
			return words
		}
	}
	return nil
}

func (p program) lookup(word string) (name string, node archive.Node, shipped bool) {
	name = p.Locate(path.Clean(word))
	node, shipped = p.Files[name]
	return name, node, shipped && word != ""
}

// findScript returns the index of an interpreter's script among its arguments, or else -1
// and any script that is not shipped. The script is the first word that is no option, nor an option's value.
func (p program) findScript(interpreter string, arguments []*syntax.Word) (index int, absent string) {
	afterOption := false
	for i, word := range arguments {
		text, _ := literal(word)
		_, node, shipped := p.lookup(text)
		switch isOption := strings.HasPrefix(text, "-"); {
		case noScript().MatchString(text) && (!strings.HasSuffix(interpreter, "sh") || strings.HasSuffix(text, "c")):
			return -1, ""
		case shipped && !node.Mode.IsDir():
			return i, ""
		case isOption, afterOption && !fileExtension().MatchString(text):
			afterOption = isOption
		case shipped, path.IsAbs(text), strings.HasSuffix(interpreter, "awk") && !afterOption:
			return -1, ""
		default:
			return -1, text
		}
	}
	return -1, ""
}
