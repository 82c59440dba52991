package launch

import (
	"strings"
	"testing"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
)

func sample(line string) (*recipe.Recipe, Tree) {
	var files []archive.File
	for name := range strings.FieldsSeq("bin/p bin/lua serve test main main.py app.jar a.txt data/a") {
		files = append(files, archive.File{Path: name, Mode: 0o755})
	}
	r, _ := recipe.Parse(recipe.SweetsFile, []byte("[Application]\nexec = "+line))
	return r, Tree{Files: archive.Outline(files), Prefix: "."}
}

func TestArgumentsArriveAsWritten(t *testing.T) {
	// @ marks each word that is made absolute.
	for _, want := range []string{
		"@bin/p serve --mode test a.txt data . --x=a.txt no/such", "@bin/p @data/a @serve @data",
		"python3 @main.py serve a.txt", "python3 -u -W ignore @main serve", "/usr/bin/perl5.36 -w @main test",
		"python3 -m serve test", "sh -c serve test", "sh -e @serve test", "ruby -e 1 serve", "@bin/lua @main serve",
		"env -u X A=$B python3 @main serve", "/usr/bin/env @bin/p serve", "exec @bin/p test",
		"node --require @main.py @main serve", "gawk -v a=1 -f @main -f @serve test", "timeout 5 python3 @main serve",
		"xterm -T test -e python3 @main serve", "bun run @main serve", "python3 @data serve", "node @. serve",
		"@bin/p python3 main", "java -jar @app.jar serve", "git log test", "cat @a.txt | @bin/p serve",
	} {
		line := strings.NewReplacer(" @serve @data", " ./serve ./data", "@", "").Replace(want)
		r, tree := sample(line)
		command, err := Command(r, r.Commands[0], tree, "sh")
		got := "@" + command.Path + " " + strings.Join(command.Args, " ")
		if command.Runner != "" {
			got = strings.NewReplacer(`"${SWEETS_ROOT}"/`, "@", ` "$@"`, "").Replace(command.Args[1])
		}
		if err != nil || strings.TrimPrefix(got, "exec ") != strings.TrimPrefix(want, "exec ") {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func TestInspect(t *testing.T) {
	// A want has the absent script, the outside program and the kept arguments.
	for line, want := range map[string]string{
		"p a.txt": "||a.txt", "tool serve": "|tool|", "A=1 env B=2 tool": "|tool|", "mkdir -p x && exec tool": "|tool|",
		"python3 gone.py": "gone.py||", "python3 -u gone.py x": "gone.py||", "sh %(PREFIX)s/gone": "./gone||",
		"true && %(BINDIR)s/gone": "./bin/gone||", "cd data && python3 a.py": "||", "python3": "||",
		"java -jar gone.jar": "gone.jar||", "bun run main": "||", "python3 -W ignore::x.Y main": "||",
		"php -S 127.0.0.1:80 -d log=a.log main": "||", "node --new a.b main": "||", "nice -n 5 tool": "|tool|",
		"python3 /usr/bin/x": "||", "awk 1": "||", "python3 -m gone": "||", "sh $HOME/x": "||",
	} {
		r, tree := sample(line)
		needs, err := Inspect(r, r.Commands[0], tree)
		if got := needs.Absent + "|" + needs.Outside + "|" + strings.Join(needs.Kept, " "); err != nil || got != want {
			t.Errorf("%s: got %q and %v", line, got, err)
		}
	}
}

func TestMayStart(t *testing.T) {
	for script, want := range map[string]bool{
		`exec tool -l "$@"`:                 true,
		`exec sh -c 'cd /; tool'`:           true,
		`python3 a.py | xargs tool`:         true,
		`python3 a.py "$(tool)"`:            true,
		`tool '`:                            true,
		`exec python3 -m tool "$@"`:         false,
		`exec python3 -c 'argv[0]="tool"'`:  false,
		`exec "$${SWEETS_ROOT}"/tool --all`: false,
	} {
		if MayStart(script, "tool") != want {
			t.Errorf("%s: not %t", script, want)
		}
	}
}
