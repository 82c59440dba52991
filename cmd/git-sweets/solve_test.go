package main

import (
	"cmp"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// randomFeeds publishes some feeds, each of which needs only later ones, and returns the first one's address.
// Each implementation has an id of its own, and the same files.
func randomFeeds(p publisher, seed uint64, files string) string {
	dice := rand.New(rand.NewPCG(seed, 0))
	pick := func(choices ...string) string { return choices[dice.IntN(len(choices))] }
	const feeds = 5
	uri := func(i int) string { return fmt.Sprintf("%sf%d-%d.xml", p.url, seed, i) }
	need := func(element string, i int) string {
		a, b := dice.IntN(4)+1, dice.IntN(4)+1
		limit := pick("", "", "", fmt.Sprintf(`version="%d.."`, a), fmt.Sprintf(`version="..!%d"`, a+1),
			fmt.Sprintf(`version="%d | %d..!%d"`, a, b, b+2), fmt.Sprintf(`version="!%d"`, a))
		inner := pick("", "", "", fmt.Sprintf(`<version not-before="%d" before="%d"/>`, a, a+3))
		return fmt.Sprintf(`<%s interface="%s" %s %s>%s</%[1]s>`, element, uri(i), limit,
			pick("", "", "", "", "", `os="Windows"`, `importance="recommended"`, `if-0install-version="3.."`,
				`if-0install-version="2.1.."`, `use="testing"`), inner)
	}
	needs := func(i int) (all string) {
		for _, other := range dice.Perm(feeds) {
			if chance := dice.IntN(12); other > i && chance < 3+3/(i+1) {
				all += need("requires", other)
			} else if other != i && other > 0 && chance > 8 {
				all += need("restricts", other)
			}
		}
		return all
	}
	for i := range feeds {
		body := ""
		for _, v := range dice.Perm(5)[:dice.IntN(3)+3] {
			command := `<command name="run" path="text">` + pick("", needs(i)) + "</command>"
			if i < feeds-1 && dice.IntN(5) == 0 {
				command = fmt.Sprintf(`<command name="run" path="text"><runner interface="%s"/></command>`, uri(i+1))
			} else if i > 0 && dice.IntN(5) == 0 {
				command = ""
			}
			body += fmt.Sprintf(`<group %s>%s<implementation id="v%d" version="%[3]d" stability="%s" %s>`+
				`%s%s%s</implementation></group>`,
				pick("", "", "", "", "", "", `if-0install-version="..!2"`), pick("", "", needs(i)), v+1,
				pick("stable", "stable", "stable", "stable", "testing", "developer", "buggy"),
				pick("", "", "", "", "", `arch="Linux-*"`, `arch="Windows-*"`), files, needs(i), command)
		}
		p.publish(path.Base(uri(i)), uri(i), fmt.Sprint("f", i), body)
	}
	return uri(0)
}

// TestChoicesAreThoseOfZeroInstall compares whole selections. SWEETS_SEEDS says how many.
func TestChoicesAreThoseOfZeroInstall(t *testing.T) {
	t.Parallel()
	need(t, "0install")
	p := newPublisher(t, unwrapped)
	_, digest, _ := strings.Cut(p.tarball("files.tar", "text"), "=")
	files := `<manifest-digest sha256="` + digest + `"/>` + p.archive("files.tar", "")
	seeds, _ := strconv.ParseUint(cmp.Or(os.Getenv("SWEETS_SEEDS"), "30"), 10, 64)
	solved := 0
	for seed := range seeds {
		uri := randomFeeds(p, seed, files)
		var theirs struct {
			Selections []struct {
				Interface string `xml:"interface,attr"`
				Version   string `xml:"version,attr"`
			} `xml:"selection"`
		}
		printed, why, refused := p.try("zeroinstall", "select", "-c", "--xml", uri)
		report, complaint, status := p.with("HOME="+p.path(fmt.Sprint("user", seed))).
			try("git-sweets", "install", "--json", uri)
		if refused != 0 {
			if !strings.Contains(why, "Can't find all required") || status != exitFailure ||
				!regexp.MustCompile("dependencies conflict|no version suits|offers nothing").MatchString(complaint) {
				t.Errorf("seed %d: 0install says %s\nand we say %s%s", seed, why, report, complaint)
			}
			continue
		}
		var ours []attemptJSON
		if err := errors.Join(xml.Unmarshal([]byte(printed), &theirs),
			json.Unmarshal([]byte(report), &ours)); err != nil {
			t.Fatalf("seed %d: %v\n%s%s", seed, err, printed, complaint)
		}
		want, got := map[string]string{}, map[string]string{uri: ours[0].Version}
		for _, s := range theirs.Selections {
			want[s.Interface] = s.Version
		}
		for _, d := range ours[0].Dependencies {
			got[d.Feed] = d.Version
		}
		if solved++; !maps.Equal(got, want) {
			t.Errorf("seed %d: we choose %v, and 0install %v", seed, got, want)
		}
	}
	if t.Logf("%d of %d have a solution", solved, seeds); solved < int(seeds)/2 {
		t.Error("that is too few to tell")
	}
}

// offer publishes a feed of one version, which has the file "text" and more elements.
func (p publisher) offer(name, text, more string) string {
	return p.feed(name, p.tarball(name+".tar", text), p.archive(name+".tar", "")+more)
}

func (p publisher) requires(name, more string) string {
	return `<requires interface="` + p.url + name + `.xml" ` + more + "/>"
}

func TestARefusedDependencyChangesNothing(t *testing.T) {
	t.Parallel()
	p := newPublisher(t, unwrapped)
	p.offer("base", "", "")
	p.offer("strict", "", p.requires("base", `version="2.."`))
	p.offer("hen", "", p.requires("egg", ""))
	p.offer("egg", "", p.requires("hen", ""))
	p.publish("impostor.xml", p.url+"base.xml", "base", p.implementation("1"))
	p.write("unsigned.xml", strings.Split(p.read("base.xml"), "<!--")[0])
	p.offer("future", "", "")
	p.publish("future.xml", p.url+`future.xml" min-injector-version="9`, "future", p.implementation("1"))
	p.withNewKey().offer("stranger", "", "")
	key := "--key=" + p.signer.Key().Fingerprint()
	for name, reason := range map[string]string{
		"strict": "strict 1 needs base >= 2, but base has 1", "hen": "cycle: hen 1 needs egg 1, which needs hen 1",
		"impostor": "feed of something else", "unsigned": "feed of something else", "absent": "404",
		"future": "needs Zero Install 9 or later", "stranger": "give it with a further --key",
	} {
		p.refuses(reason, "install", key, p.offer("tool", "", p.requires("base", "")+p.requires(name, "")))
		if left := p.run("find", "home", "-type", "f", "-not", "-path", "*/.cache/*"); left != "home/.keep" {
			t.Fatal(name, "has left", left)
		}
		p.run("rm", "-r", "home/.cache")
	}
	// A dependency is pinned as the first feed is.
	tool := p.offer("tool", "", p.requires("stranger", ""))
	p.says("git-sweets install "+tool, "stranger.xml is new here")
	p.withNewKey().offer("stranger", "other", "")
	p.run("rm", "-r", "home/.cache")
	p.refuses("The pinned key is", "update")
}

// The same command prints the same through 0install run and through its launcher.
func TestLaunchersRunAsZeroInstallDoes(t *testing.T) {
	t.Parallel()
	need(t, "0install", "dpkg-query")
	p := newPublisher(t, unwrapped)
	p.publish("sh.xml", p.url+"sh.xml", "sh", `<package-implementation package="dash" main="/bin/sh"/>`)
	runner := `<runner interface="` + p.url + `sh.xml"><arg>-e</arg></runner>`
	p.offer("helper", `echo "helper $* $OWN"`, `<environment name="OWN" value="its own" mode="replace"/>
<command name="greet" path="text">`+runner+`<arg>first</arg></command>`)
	tool := p.offer("tool", `printf '<%s>' "$@"; echo "$LIST $EMPTY $FRESH"; cat "$FILE"; greet a; "$GREET" b`, `
<requires interface="`+p.url+`helper.xml">
  <environment name="FILE" insert="text" mode="replace"/>
  <executable-in-path name="greet" command="greet"/><executable-in-var name="GREET" command="greet"/>
</requires>
<environment name="LIST" value="z'" mode="append" separator="&amp;|"/>
<environment name="LIST" value="$(a)" separator="&amp;|"/>
<environment name="EMPTY" value="" mode="replace"/><environment name="FRESH" value="new" default="old"/>
<command name="run" path="text">`+runner+`<arg> $$LIST ${FRESH}"$OWN </arg><arg/>
  <for-each item-from="LIST" separator="&amp;|"><arg>-x</arg><arg>${item}*</arg></for-each>
  <for-each item-from="UNSET"><arg>never</arg></for-each>
</command>`)
	p.sandbox = p.with("LIST=m n", "EMPTY=full")
	p.run("git-sweets", "install", tool)
	theirs := p.run("zeroinstall", "run", "-c", tool, "one two", "", "$x")
	if ours := p.run("home/.local/bin/tool", "one two", "", "$x"); ours != theirs ||
		!strings.Contains(ours, "<z'*><one two>") {
		t.Errorf("the launcher prints\n%s\nand 0install\n%s", ours, theirs)
	}
	p.run("git-sweets", "uninstall", "tool")
	if left := p.run("find", "home/.local/bin", "home/.local/share/git-sweets", "-mindepth", "1"); left != "" {
		t.Error(left)
	}
}

func TestEachCommandHasItsOwnChoices(t *testing.T) {
	t.Parallel()
	need(t, "dpkg-query")
	p := newPublisher(t, unwrapped)
	p.publish("sh.xml", p.url+"sh.xml", "sh", `<package-implementation package="dash" main="/bin/sh"/>`)
	p.publish("lib.xml", p.url+"lib.xml", "lib", p.implementation("1")+p.implementation("2"))
	p.offer("extra", "and extra", "")
	uses := func(name, more string) string {
		return `<requires interface="` + p.url + name + `.xml" ` + more + `><environment name="FILES" insert="text" ` +
			`separator="," mode="append"/></requires>`
	}
	command := func(name, more string) string {
		return `<command name="` + name + `">` + more + `<runner interface="` + p.url + `sh.xml"/>` +
			`<arg>-c</arg><arg>IFS=,; exec cat $$FILES</arg></command>`
	}
	// The main launcher has the name of the program that it starts.
	tool := p.offer("cat", "", command("run", uses("lib", "")+uses("extra", `importance="recommended"`))+
		command("legacy", uses("lib", `version="1"`))+command("broken", uses("absent", ""))+
		`<command name="lost" path="absent"/>`+p.requires("sh", `version="..!0.1"`))
	p.sandbox = p.with("PATH=" + p.path("home/.local/bin") + ":" + os.Getenv("PATH"))
	p.says("git-sweets install "+tool, "the command broken of cat gets no launcher",
		"its program is not among its files",
		"the package dash < 0.1; this machine has 0.")
	p.says("timeout 20 cat; legacy", "version 2and extraversion 1")

	// An update loses nothing to an outage, and keeps what an edited launcher names.
	p.run("mv", "extra.xml", "away")
	p.refuses("404", "update")
	p.says("cat", "and extra")
	p.run("mv", "away", "extra.xml")
	p.write("home/.local/bin/cat", p.read("home/.local/bin/cat")+"# mine\n")
	p.publish("lib.xml", p.url+"lib.xml", "lib", p.implementation("1")+p.implementation("2")+p.implementation("3"))
	p.says("rm -r home/.cache; git-sweets update; cat", "you have edited", "version 2and extra")
}

func TestAMissingPackageThatIsRecommendedFirst(t *testing.T) {
	t.Parallel()
	need(t, "dpkg-query")
	p := newPublisher(t, unwrapped)
	p.publish("absent.xml", p.url+"absent.xml", "absent", `<package-implementation package="no-such-package"/>`)
	p.offer("lib", "", p.requires("absent", ""))
	recommends := `<requires interface="` + p.url + `absent.xml" importance="recommended">` +
		`<environment name="IS_THERE" value="yes"/></requires><command name="run" path="text"/>`
	_, complaint, _ := p.try("git-sweets", "install", p.offer("one", "", recommends))
	if script := p.read("home/.local/bin/one"); strings.Contains(complaint, "apt") ||
		strings.Contains(script, "IS_THERE") {
		t.Error(complaint, script)
	}
	p.says("git-sweets install "+p.offer("two", "", recommends+p.requires("lib", "")), "apt install no-such-package")
}
