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
	// wrapper starts the command that follows its own arguments.
	wrapper         = lazy.Regexp(`^(env|exec|nohup|nice|timeout|setsid|stdbuf)$`)
	wrapperArgument = lazy.Regexp(`^-|=|^[\d.]+[smhd]?$`)
	fileExtension   = lazy.Regexp(`^[^-].*\.[a-zA-Z]\w*$`)
)

// call is one command of a line, as it bears on the implementation's files.
type call struct {
	// program is as written, or "" if the shell computes it.
	program string
	// own has the words that name the implementation's files. started is the program among them, or "".
	own     []ownFile
	started string
	script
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
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i], _ = literal(word)
	}
	// A program of the system may start the interpreter, as in "xterm -e python3 main.py".
	at := slices.IndexFunc(texts, func(text string) bool { return interpreter().MatchString(path.Base(text)) })
	if at < 0 || at > 0 && (c.started != "" || c.program == "") {
		at = len(texts)
	} else {
		c.script = p.findScript(texts, at)
	}
	for i, text := range texts {
		name, node, shipped := p.lookup(text)
		named := shipped && !node.Mode.IsDir() && fileExtension().MatchString(text)
		switch {
		case i == 0:
		case shipped && strings.Contains(text, "/"), slices.Contains(c.code, i),
			named && i < at && c.program != "" && c.started == "":
			c.own = append(c.own, ownFile{words[i], name})
		case named:
			c.kept = append(c.kept, text)
		case !shipped && !path.IsAbs(text) && texts[i-1] == "-jar" && c.started == "":
			c.absent = text
		}
	}
	return c, err
}

// unwrap skips such words as "env NAME=VALUE" and "nice -n 5".
func unwrap(words []*syntax.Word) []*syntax.Word {
	for wrapped := false; len(words) > 0; words = words[1:] {
		text, _ := literal(words[0])
		first, _ := words[0].Parts[0].(*syntax.Lit)
		switch {
		case wrapper().MatchString(strings.TrimPrefix(text, "/usr/bin/")):
			wrapped = true
		case wrapped && slices.Contains([]string{"-u", "-C", "-s"}, text) && len(words) > 1:
			words = words[1:]
		case !wrapped || first == nil || !wrapperArgument().MatchString(first.Value):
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
