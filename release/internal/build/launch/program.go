package launch

import (
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/platform"
	"git-sweets/release/internal/shell"
)

// program resolves the words of a command line against an implementation.
// The command runs in the user's directory, so that relative arguments mean
// what the user expects; words that are plainly the implementation's files are made absolute.
type program struct {
	Tree
	searchPath []string
}

func (p program) command(c recipe.Command, shellFeed string) (feed.Command, error) {
	line := shell.Expand(c.Exec.Text, func(recipe.Constant) string { return RootVariable })
	root := `"${` + RootVariable + `}"/`
	if rest, ok := strings.CutPrefix(line, root); ok {
		line = "./" + strings.TrimLeft(rest, "/")
	}
	parsed, err := parse(line)
	if err != nil {
		return feed.Command{}, err
	}
	own, usesArguments, err := p.ownFiles(parsed)
	if err != nil {
		return feed.Command{}, err
	}
	last := parsed.Stmts[len(parsed.Stmts)-1]
	call, simple := last.Cmd.(*syntax.CallExpr)
	simple = simple && len(parsed.Stmts) == 1 && len(call.Assigns) == 0 && !last.Background && !last.Negated
	if simple && len(last.Redirs) == 0 && len(own) == 1 && own[0].word == call.Args[0] {
		if words, ok := literals(call.Args); ok {
			return feed.Command{Name: c.Name, Path: own[0].path, Args: words[1:]}, nil
		}
	}

	var splices []recipe.Splice
	for _, file := range own {
		splices = append(splices, recipe.Splice{
			Start: int(file.word.Pos().Offset()), End: int(file.word.End().Offset()),
			Text: root + shell.QuotePublished(file.path),
		})
	}
	if end := lastCall(last); end != nil && !usesArguments {
		at := int(end.End().Offset())
		splices = append(splices, recipe.Splice{Start: at, End: at, Text: ` "$@"`})
	}
	// The last comes first, so that the offsets of the others hold.
	slices.SortFunc(splices, func(a, b recipe.Splice) int { return b.Start - a.Start })
	for _, s := range splices {
		line = line[:s.Start] + s.Text + line[s.End:]
	}
	if simple && call.Args[0].Lit() != "exec" {
		line = "exec " + line
	}
	return throughShell(c.Name, shellFeed, line,
		feed.Environment{Name: RootVariable, Insert: ".", Mode: "replace"}), nil
}

func parse(line string) (*syntax.File, error) {
	parsed, err := syntax.NewParser(syntax.Variant(syntax.LangPOSIX)).Parse(strings.NewReader(line), "")
	if err != nil || len(parsed.Stmts) == 0 {
		return nil, hint.Errorf("is not a shell command").Hint("Correct it and commit.")
	}
	return parsed, nil
}

func (p program) ownFiles(parsed *syntax.File) (own []ownFile, usesArguments bool, err error) {
	for node := range syntax.Preorder(parsed) {
		if param, ok := node.(*syntax.ParamExp); ok && param.Param != nil &&
			strings.ContainsAny(param.Param.Value[:1], "@*123456789") {
			usesArguments = true
		}
		if expr, ok := node.(*syntax.CallExpr); ok {
			found, err := p.readCall(expr.Args)
			if err != nil {
				return nil, false, err
			}
			own = append(own, found.own...)
		}
	}
	return own, usesArguments, nil
}

// executable finds the program of a command. It returns "" for a system program.
func (p program) executable(word string) (string, error) {
	dirs := []string{"."}
	if !strings.Contains(word, "/") {
		dirs = slices.Concat(p.searchPath, dirs, []string{"bin"})
	}
	for _, dir := range dirs {
		if name, found := p.onWindows(path.Join(dir, word)); found {
			return name, nil
		}
		name := p.Locate(path.Join(dir, word))
		node, exists := p.Files[name]
		switch {
		case !exists || node.Mode.IsDir():
		case node.Mode.IsRegular() && node.Mode&0o111 == 0:
			return "", hint.Errorf("runs %s, which is not executable", name).
				Hint("Commit it after chmod +x, or name its interpreter first.")
		default:
			return name, nil
		}
	}
	if strings.Contains(word, "/") {
		return "", hint.Errorf("runs %s, which is not among the files to be shipped", word).
			Hint("Correct the path, or see that nothing leaves the file out.")
	}
	return "", nil
}

var windowsPrograms = []string{".exe", ".com", ".bat", ".cmd"}

// RunsOnWindows reports whether a file's name makes it a program there.
func RunsOnWindows(name string) bool {
	return slices.Contains(windowsPrograms, strings.ToLower(path.Ext(name)))
}

// onWindows finds a program of a Windows implementation, where its extension and not its mode makes it one.
func (p program) onWindows(name string) (string, bool) {
	for _, extension := range windowsPrograms {
		full := p.Locate(strings.TrimSuffix(name, extension) + extension)
		if node, exists := p.Files[full]; exists && !node.Mode.IsDir() && platform.IsWindows(p.Arch) {
			return full, true
		}
	}
	return "", false
}

// lastCall finds the command that the user's arguments go to.
func lastCall(s *syntax.Stmt) *syntax.CallExpr {
	switch cmd := s.Cmd.(type) {
	case *syntax.CallExpr:
		return cmd
	case *syntax.BinaryCmd:
		if cmd.Op == syntax.Pipe {
			return lastCall(cmd.X)
		}
		return lastCall(cmd.Y)
	}
	return nil
}

// literal returns a word's text if the shell would do nothing to it but unquote it.
func literal(word *syntax.Word) (string, bool) {
	text := ""
	for _, part := range word.Parts {
		switch part := part.(type) {
		case *syntax.SglQuoted:
			text += part.Value
		case *syntax.Lit:
			if strings.ContainsAny(part.Value, `\*?[~`) {
				return "", false
			}
			text += part.Value
		case *syntax.DblQuoted:
			quoted, ok := literal(&syntax.Word{Parts: part.Parts})
			if !ok {
				return "", false
			}
			text += quoted
		default:
			return "", false
		}
	}
	return text, true
}

// literals also refuses white space around a word, which Zero Install trims from an <arg>.
func literals(words []*syntax.Word) ([]string, bool) {
	texts := make([]string, len(words))
	for i, word := range words {
		var ok bool
		if texts[i], ok = literal(word); !ok || strings.TrimSpace(texts[i]) != texts[i] {
			return nil, false
		}
	}
	return texts, true
}
