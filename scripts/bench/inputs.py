"""Makes the benchmarks' repositories, each once, in the current directory."""
import base64
import contextlib
import functools
import os
import random
import shutil
import subprocess
import zipfile

RECIPE = "[Library]\ncontext = {}\nversion = {}\nsummary = a benchmark\nlicense = MIT\nhomepage = https://example.org\nstability = stable\n"
INFO = """[Activity]
name = Bench
bundle_id = org.example.Bench
activity_version = {}
summary = A benchmark
license = MIT
homepage = https://example.org
stability = stable
icon = icon0
exec = sugar-activity3 bench.Bench
"""
COMMIT = "git init -q && git add -Af && git commit -qm Start && git gc -q"


def sh(command):
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return done.stdout.strip()


def write(name, text):
    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    with open(name, "wb") as file:
        file.write(text.encode() if isinstance(text, str) else text)


def isolate(work, programs):
    """Moves to work, with a home and keys of its own."""
    go = sh("go env GOROOT")
    for name in [name for name in os.environ if name.startswith(("GIT_", "SWEETS_", "XDG_")) or name.lower().endswith("_proxy")]:
        del os.environ[name]
    os.environ.update(HOME=work, GNUPGHOME=work + "/gnupg", GIT_CONFIG_NOSYSTEM="1", GO=go, PATH=programs + ":" + os.environ["PATH"])
    os.makedirs(work + "/gnupg", 0o700, exist_ok=True)
    os.chdir(work)
    if not os.path.exists(".gitconfig"):
        write(".gitconfig", "[user]\nname = Bench\nemail = bench@example.org\n[init]\ndefaultBranch = main\n[gc]\nauto = 0\n[sweets]\nurl = http://127.0.0.1/\n")
        sh("git-sweets key generate && gpg --batch --import .config/git-sweets/signing-key.asc && git init -q --bare empty.git")


def made(make):
    """Turns a function that fills a directory into one that enters it, filled."""

    @functools.wraps(make)
    @contextlib.contextmanager
    def enter(*args):
        back, name = os.getcwd(), os.path.join(os.environ["HOME"], "-".join([make.__name__.split("_")[-1], *map(str, args)]))
        fresh = not os.path.exists(name)
        os.makedirs(name, exist_ok=True)
        os.chdir(name)
        if fresh:
            make(*args)
        yield
        os.chdir(back)

    return enter


def prose(seed):
    """Returns a function that makes up text which compresses as a language does."""
    dice = random.Random(seed)
    words = ["".join(dice.choices("etaoinshrdlucmfwyp", k=dice.randint(2, 9))) for _ in range(600)]
    return lambda n: " ".join(dice.choices(words, weights=[1 / (i + 1) for i in range(600)], k=n))


@made
def go_tree():
    sh('cp -RL --no-preserve=mode "$GO"/src/. .')
    write("sweets.recipe", RECIPE.format("go", 1))
    sh(COMMIT)


@made
def many_files(count):
    text = prose(0)(200_000)
    for i in range(count):
        write(f"d{i // 2500}/e{i // 50 % 50}/file{i % 50}.txt", f"{i}\n" + text[i * 7 :][:600])
    write("sweets.recipe", RECIPE.format("files", 1))
    sh(COMMIT)


@made
def large_file():
    dice, text = random.Random(0), prose(0)(200_000).encode()[: 1 << 19]
    with open("large.bin", "wb") as file:
        for _ in range(1024):
            file.write(dice.randbytes(1 << 19) + text)
    write("sweets.recipe", RECIPE.format("large", 1))
    sh(COMMIT)


@made
def random_build():
    """Its build makes 1 GiB that cannot be compressed."""
    write("sweets.recipe", RECIPE.format("random", 1) + "[Build]\ninstall = head -c 1G /dev/urandom >%(DESTDIR)s/data\n")
    sh(COMMIT)


@made
def activity():
    """Has the proportions of Sugar's Physics: 140 translations of 70 messages, half of them done, code, icons and pictures."""
    english, dice = prose(0), random.Random(0)
    messages = ["Bench", "A benchmark"] + [f"{english(dice.randint(1, 6))} {i}" for i in range(70)]
    for i in range(140):
        foreign = prose(i + 1)
        po = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n'
        for n, message in enumerate(messages):
            po += f'\n#: bench.py:{n * 13}\nmsgid "{message}"\nmsgstr "{foreign(len(message.split())) if dice.random() < 0.5 else ""}"\n'
        write(f"po/{chr(97 + i // 26)}{chr(97 + i % 26)}.po", po)
    for i in range(25):
        write(f"module{i}.py", "".join(f"    {english(6)}\n" for _ in range(350)))
    for i in range(50):
        write(f"activity/icon{i}.svg", '<svg xmlns="http://www.w3.org/2000/svg">' + "".join(f'<path d="M{dice.random():.4f} {dice.random():.4f}"/>' for _ in range(90)) + "</svg>")
    for i in range(6):
        write(f"pictures/{i}.png", dice.randbytes(50_000))
    write("bench.py", "class Bench: pass\n")
    write("setup.py", "from sugar3.activity import bundlebuilder\nbundlebuilder.start()\n")
    write("activity/activity.info", INFO.format(1))
    sh(COMMIT + " && git tag start && git remote add origin ../remote.git")


def sites():
    """Makes a site of 200 projects, and one with 1,000 earlier versions of the activity."""
    if os.path.exists("versions.git"):
        return
    sh("rm -rf projects.git small && git init -q --bare projects.git && git init -q small")
    for i in range(200):
        write("small/sweets.recipe", RECIPE.format(f"project{i}", 1))
        sh(f"cd small && git add . && git commit -qm {i} && git-sweets release --tag-pattern 'p{i}-%(version)s'")
    sh("git -C small push -q ../projects.git sweets && rm -rf small && git init -q small")
    write("small/bench.py", "class Bench: pass\n")
    write("small/activity/icon0.svg", "<svg/>")
    for i in range(1000):
        write("small/activity/activity.info", INFO.format(f"0.{i + 1}"))
        sh(f"cd small && git add . && git commit -qm 'Make change number {i}' && git tag v0.{i + 1}")
    sh("cd small && git-sweets release --all-tags && git init -q --bare ../versions.git && git push -q ../versions.git sweets")


def stored_site(store_url):
    """Makes a site of 1,000 projects with 10 versions each, whose archives are in the directory "store".

    Only the first is released. The others are copies of it under other names, whose feeds gpg signs.
    """
    if os.path.exists("thousand.git"):
        return
    sh("rm -rf small store && git init -q small")
    for i in range(10):
        write("small/sweets.recipe", RECIPE.format("project0000", i + 1))
        sh(f"cd small && git add . && git commit -qm 'Make change number {i}' && git tag v{i + 1}")
    release = f"git -c sweets.store=../store -c sweets.store-url={store_url} sweets release"
    sh(f"cd small && {release} --all-tags && git worktree add -q ../pages sweets")
    with open("pages/project0000.xml") as feed, open("pages/projects/project0000.html") as page:
        xml, html = feed.read().split("<!-- Base64 Signature")[0], page.read()
    for name in [f"project{i:04}" for i in range(1, 1000)]:
        own = xml.replace("project0000", name).encode()
        signature = subprocess.run(["gpg", "--batch", "--detach-sign"], input=own, capture_output=True, check=True).stdout
        write(f"pages/{name}.xml", own + b"<!-- Base64 Signature\n" + base64.encodebytes(signature) + b"\n-->\n")
        write(f"pages/projects/{name}.html", html.replace("project0000", name))
        shutil.copytree("store/archives/project0000", "store/archives/" + name)
    sh("cd pages && git add . && git commit -qm 'Add the copies' && cd ../small && git worktree remove ../pages")
    # Any change brings the catalog and the index up to date.
    sh("cd small && git-sweets promote 1 buggy && git init -q --bare ../thousand.git && git push -q ../thousand.git sweets")
    if sh("git -C thousand.git show sweets:catalog.xml").count("<release ") != 10_000:
        raise SystemExit("the catalog does not list every version")


def work_on_activity(version):
    """Commits what a version might bring: changes in three modules, and a new message in ten translations."""
    dice, english = random.Random(version), prose(0)
    for name in [f"module{i}.py" for i in dice.sample(range(25), 3)]:
        with open(name) as file:
            lines = file.readlines()
        for _ in range(15):
            lines[dice.randrange(len(lines))] = f"    {english(6)} {version}\n"
        write(name, "".join(lines))
    for name in dice.sample(sorted(os.listdir("po")), 10):
        with open("po/" + name, "a") as file:
            file.write(f'\nmsgid "{english(4)} {version}"\nmsgstr "{prose(dice.random())(4)}"\n')
    sh(f"git commit -qam 'Work on {version}'")


@made
def released_activity(count):
    """Has a site with some versions of the activity, each in a commit of its own, and a tag for the next."""
    with activity():
        pass
    sh("git clone -q --no-tags ../activity . && git remote remove origin && git reset -q --hard $(git rev-list --max-parents=0 HEAD)")
    for version in range(1, count + 2):
        work_on_activity(version)
        sh(f"git-sweets {'release' if version <= count else 'tag'} {version}")


@made
def bundles(count):
    """Has copies of the activity's bundle under other names and ids, each with its own name in all 140 languages."""
    with activity():
        sh("git-sweets build --only xo -o ../out start")
    with zipfile.ZipFile("../out/Bench-1.xo") as original:
        members = {name: original.read(name) for name in original.namelist() if not name.endswith("/")}
    for i in range(count):
        with zipfile.ZipFile(f"Bench{i}-1.xo", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for name, data in members.items():
                if name.endswith("activity.info"):
                    data = data.replace(b"Bench\n", b"Bench%d\n" % i, 2)
                elif name.endswith(".linfo"):
                    text = f"{name.split('/')[2]} {i}"
                    data = f"[Activity]\nname = Name {text}\nsummary = What it does, in a sentence of {text}\n".encode()
                copy.writestr(name.replace("Bench.activity", f"Bench{i}.activity"), data)


@made
def go_program():
    """A small web server, with a recipe and GoReleaser's settings for the same four targets."""
    write("go.mod", "module hello\n\ngo 1.26\n")
    write("main.go", 'package main\n\nimport "net/http"\n\nfunc main() { panic(http.ListenAndServe(":8080", nil)) }\n')
    write(".gitignore", "dist\n")
    write("sweets.recipe", """[Application]
context = hello
version = 1.0.0
exec = hello
[Build]
targets = linux/amd64; linux/arm64; darwin/arm64; windows/amd64
install = CGO_ENABLED=0 go build -trimpath -ldflags=-s -o %(DESTDIR)s%(BINDIR)s/hello%(EXE)s
""")
    write(".goreleaser.yaml", """version: 2
project_name: hello
builds: [{env: [CGO_ENABLED=0], flags: [-trimpath], ldflags: [-s], targets: [linux_amd64, linux_arm64, darwin_arm64, windows_amd64]}]
archives: [{format_overrides: [{goos: windows, formats: [zip]}]}]
source: {enabled: true}
signs: [{artifacts: checksum}]
""")
    sh(COMMIT + " && git remote add origin $HOME/program.git")
