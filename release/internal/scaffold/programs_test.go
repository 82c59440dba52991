package scaffold

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestPrograms(t *testing.T) {
	for _, c := range []struct {
		d          declarations
		text, want string
	}{
		{automake, "bin_PROGRAMS = src/a \\\n\tb $(MORE) # c\nif X\nif Y\nendif\nbin_PROGRAMS += d\nendif\n", "a b"},
		{automake, "if X\nbin_PROGRAMS = a b\nendif\n", "a"},
		{meson, "if x\n  executable('a', install : true)\nendif\nb = executable('b',\n  'b.c',\n  install: true\n)\n" +
			"executable('check', 'c.c')\nexecutable('c', 'c.c', install : true)\n" +
			"executable('d' + v, install : true)\n" +
			"executable('e', install : true, install_dir : 'libexec')\n", "b c"},
		{cmake, "add_executable(check c.c)\nadd_executable(a a.c)\nADD_EXECUTABLE(b b.c)\nadd_library(l l.c)\n" +
			"add_executable(c c.c)\nset_target_properties(c PROPERTIES OUTPUT_NAME see)\nadd_executable(d d.c)\n" +
			"add_executable(e e.c)\ninstall(TARGETS a c l RUNTIME DESTINATION bin)\ninstall(TARGETS b)\n" +
			"install(TARGETS d DESTINATION sbin)\nif(X)\ninstall(TARGETS e)\nendif()\n", "a b"},
		{automake, "bin_PROGRAMS = a b$(EXEEXT) run g++x\ndist_bin_SCRIPTS = c\n", "a b c"},
		{automake, "bin_SCRIPTS = a b.sh\ninstall-exec-hook:\n", "a"},
		{meson, "executable('a', 'a.c',\n\n  install : true)\nexecutable('b', install : true,\n\n  install_dir : x)\n" +
			"executable('c', name_suffix : 'x', install : true)\nif x\n  subdir_done()\nendif\n" +
			"executable('d', install : true)\n", "a"},
		{cmake, "add_executable(a a.c)\nadd_executable(b b.c)\nadd_executable(c c.c)\nadd_executable(d d.c)\n" +
			"add_executable(e e.c)\nif(UNIX)\nset_property(TARGET b PROPERTY OUTPUT_NAME bee)\nendif()\n" +
			"install(TARGETS a b)\ninstall(TARGETS c OPTIONAL)\n#[[\ninstall(TARGETS d)\n]]\n" +
			"if(X)\nreturn()\nendif()\ninstall(TARGETS e)\n", "a"},
		{cmake, "project(none)\n", ""},
	} {
		f := Facts{Files: fstest.MapFS{c.d.file: {Data: []byte(c.text)}}}
		if got := strings.Join(f.programs(c.d), " "); got != c.want {
			t.Errorf("got %q, want %q, from:\n%s", got, c.want, c.text)
		}
	}
}
