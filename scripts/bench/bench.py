#!/usr/bin/python3 -B
"""Runs git-sweets beside its peers, as whole processes, and prints a table of medians.

usage: bench.py [ROW...]      rows are named at the end of this file; default: all
RUNS sets how often each command runs (default 5). BENCH_DIR keeps the inputs between runs.
"""
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import unittest.mock

import inputs
import line
from inputs import sh
from measure import byte_row, compare, once, own_peak, row, summary

ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
SOURCE = "git-sweets build --only source -o ../out"
NEXT = "git checkout -q --detach start && git checkout -q -B main && git tag -l v1 | xargs -r git tag -d"
SUGAR = "/usr/bin/python3 setup.py"


def source():
    with inputs.go_tree():
        ours, gzip, pigz, floor = compare(
            SOURCE,
            "git archive --format=tar.gz -o ../peer.tar.gz HEAD",
            "git archive HEAD | pigz >../pigz.tar.gz",
            "git archive -o ../floor.tar HEAD",
        )
        size = os.path.getsize("../out/go-1.tar.gz")
        row("Source of Go", "`git archive --format=tar.gz`", ours, gzip, 0.33, (size, os.path.getsize("../peer.tar.gz")))
        row("The same", "`git archive \\| pigz`", ours, pigz, 0.6, (size, os.path.getsize("../pigz.tar.gz")))
        row("The same", "the floor: uncompressed `git archive`", ours, floor)


def bundle():
    with inputs.activity():
        ours, sugar = compare("git-sweets build --only xo -o ../out", SUGAR + " dist_xo", before="git clean -qfdx")
        row("`.xo`, 140 translations", "`dist_xo`", ours, sugar, 0.1, (os.path.getsize("../out/Bench-1.xo"), os.path.getsize("dist/Bench-1.xo")))


def from_site(site):
    """The command that puts the activity and its remote back to before a release onto a site."""
    return (
        f"{NEXT}; git clean -qfdx; rm -rf ../remote.git .git/sweets; git clone -q --bare ../{site} ../remote.git;"
        "git push -qf origin main; git update-ref -d refs/heads/sweets; git fetch -q --prune --no-tags origin;"
        # The clone must forget its last release, or it would refuse the site as rewound.
        "git reflog expire --expire=now --all"
    )


def release():
    with inputs.activity():
        by_hand = (
            f"{SUGAR} dist_xo && {SUGAR} dist_source && ln -s Bench-1.xo dist/xo.zip &&"
            "0install digest --algorithm=sha256new dist/xo.zip Bench.activity &&"
            "(cd dist && sha256sum * >SHA256SUMS && gpg --batch --detach-sign SHA256SUMS) && git tag -s -m 1 v1 && git push -q origin main v1"
        )
        ours, peer = compare("git-sweets release", by_hand, before=from_site("empty.git"))
        row("Whole release of it", "the same by hand, in a script", ours, peer, 0.2)


def hook():
    with inputs.many_files(100_000):
        sh("git-sweets hooks install; git reset -q --hard; echo '# staged' >>sweets.recipe; git add sweets.recipe; git status")
        ours, status = compare(".git/hooks/pre-commit", "git status")
        row("Hook, 100,000 files", "`git status`", ours, status, 1)


def large():
    with inputs.large_file():
        ours, peer = compare(SOURCE, "git archive --format=tar.gz -o ../peer.tar.gz HEAD", runs=1)
        row(f"One 1 GiB file ({own_peak(SOURCE):.0f} MB in git-sweets itself; target 150)", "`git archive --format=tar.gz`", ours, peer)


def scale():
    with inputs.many_files(100_000), inputs.many_files(10_000):
        ours, tenth = compare("cd ../files-100000 && " + SOURCE + " HEAD", SOURCE + " HEAD")
        row("100,000 files", "itself on 10,000", ours, tenth, 12)


def sites():
    inputs.sites()
    with inputs.activity():
        sites = ["projects.git", "versions.git", "empty.git"]
        wide, deep, empty = compare(*["git-sweets release"] * 3, before=[from_site(site) for site in sites])
        row("Release onto 200 projects", "itself onto an empty site", wide, empty, 2)
        row("Release after 1,000 versions", "the same", deep, empty, 1.5)


def sync():
    inputs.sites()
    sh("rm -rf mirror.git clone.git; git-sweets mirror sync mirror.git projects.git; git clone -q --mirror projects.git clone.git")
    ours, fetch = compare("git-sweets mirror sync mirror.git", "git -C clone.git fetch", runs=41)
    row("`mirror sync`, nothing new", "`git fetch`", ours, fetch, 2)


def deltas():
    """Follows five versions of the activity. The bytes leave out the feed."""
    with inputs.activity(), line.serving(os.environ["HOME"]) as host:
        sh(from_site("empty.git") + "; rm -rf ../www ../school.git ../Activities ../.config/git-sweets/pins; mkdir ../www")
        feed, installs, syncs = host.url + "www/org.example.Bench.xml", [], []
        for version in range(1, 6):
            inputs.work_on_activity(version)
            sh(f"git tag -l 'v{version}' | xargs -r git tag -d; git-sweets release {version} --url {host.url}www/")
            sh("git archive sweets | tar -xm -C ../www")
            xo, source = (os.path.getsize(f"../www/archives/org.example.Bench/{version}/Bench-{version}.{end}") for end in ("xo", "tar.gz"))
            installs.append((host.measure(f"git-sweets install {feed}", but="Bench.xml"), xo))
            syncs.append((host.measure(f"git-sweets mirror sync ../school.git {feed}", but="Bench.xml"), xo + source))
        byte_row("An update by `install`", "the `.xo`", installs[1:], 0.03)
        byte_row("An update of a mirror", "the new archives", syncs[1:], 0.1)

        inputs.work_on_activity(6)
        sh("git-sweets tag 6 && git push -q origin main v6 && rm -rf ../five.git && git clone -q --bare ../remote.git ../five.git")
        back = (
            "rm -rf ../remote.git .git/sweets; git clone -q --bare ../five.git ../remote.git;"
            "git fetch -qf origin sweets:sweets; git fetch -q origin; git reflog expire --expire=now --all"
        )
        command = f"sweets release --url {host.url}www/"
        ours, without = compare("git " + command, "git -c sweets.deltas=no " + command, before=back)
        row("A release with deltas", "itself without", ours, without, 1.3)
        sh("git tag -l 'v*' | xargs git tag -d")


def ci():
    """Counts what git sends and receives for a release from a fresh shallow clone. The bytes leave out the feed."""
    with line.serving(os.environ["HOME"]) as host:
        moved = []
        for versions in (100, 1):
            with inputs.released_activity(versions):
                sh("rm -rf ../forge.git ../job; git clone -q --bare --no-local . ../forge.git; git -C ../forge.git config uploadpack.allowFilter true")
            sh(f"git clone -q --depth 1 --branch v{versions + 1} {host.url}forge.git job")
            feed = int(sh("git -C forge.git show sweets:org.example.Bench.xml | gzip | wc -c"))
            moved.append(host.measure(f"git -C job sweets release --tag v{versions + 1}") - feed)
        byte_row("CI release onto 100 versions", "itself onto one", [tuple(moved)], 2)


@contextlib.contextmanager
def s3():
    """Starts Ceph, puts its variables in the environment, and gives the s3cmd for it."""
    server = subprocess.Popen([ROOT + "/scripts/s3-server", "sh", "-c", "echo $(env | grep ^AWS_); cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with server, unittest.mock.patch.dict(os.environ, [word.split("=", 1) for word in server.stdout.readline().split()]):
        host = os.environ["AWS_ENDPOINT_URL"].removeprefix("http://")
        yield f"s3cmd -q -c /dev/null --no-ssl --region default --host {host} --host-bucket {host}"


def upload():
    """Gives each run a service of its own, because Ceph frees the memory of a deleted object only much later."""
    with inputs.random_build():
        ours, peers = [], []
        for _ in range(3):
            sh("rm -rf ../remote.git ../out .git/sweets; git init -q --bare ../remote.git; git update-ref -d refs/heads/sweets; git tag -l | xargs -r git tag -d")
            with s3():
                store = f"-c sweets.store=s3://releases -c sweets.store-url={os.environ['AWS_ENDPOINT_URL']}/releases/"
                ours.append(once(f"git {store} sweets release --remote ../remote.git"))
            with s3() as s3cmd:
                peers.append(once(f"git-sweets build -o ../out && {s3cmd} put ../out/* s3://releases/"))
        row("A release of 1 GiB to S3 (target 150 MB)", "`git sweets build`, then `s3cmd put`", summary(ours), summary(peers), 1.5)


def thousand():
    with line.serving(os.environ["HOME"]) as host:
        inputs.stored_site(host.url + "store/")
        with inputs.activity():
            command = f"git -c sweets.store=../store -c sweets.store-url={host.url}store/ sweets release"
            wide, empty = compare(command, command, before=[from_site("thousand.git"), from_site("empty.git")])
            row("Release onto 1,000 projects of 10 versions, with a store", "itself onto an empty site", wide, empty, 1.5)


def update():
    """Counts every byte on the wire, both ways, headers included."""
    with line.relay() as relay:
        sh("rm -rf fifty pupil && git init -q fifty")
        for i in range(50):
            inputs.write("fifty/sweets.recipe", inputs.RECIPE.format(f"program{i}", 1).replace("Library", "Application") + "exec = true\n")
            sh(f"cd fifty && git add . && git commit -qm {i} && git-sweets release --tag-pattern 'p{i}-%(version)s' --url {relay.url}")
        pupil = f"HOME={os.getcwd()}/pupil git-sweets "
        with relay.to("git-sweets", "serve", "fifty", "--listen", "127.0.0.1:0"):
            first = relay.measure(pupil + f"install {relay.url} --all")
            again = relay.measure(pupil + "update | grep 'Up to date: 50'")
        verdict = "50 kB" + ("" if again < 50_000 else ", **missed**")
        print(f"| `update` of 50 programs, nothing new | installing them | {again / 1000:.1f} kB | {first / 1000:.1f} kB | {again / first:.3f} | {verdict} |  |  |", flush=True)


def library():
    with inputs.bundles(500), inputs.bundles(50):
        command = "git -C ../library.git sweets import ../bundles-"
        many, tenth = compare(command + "500", command + "50", before="rm -rf ../library.git; git init -q --bare ../library.git", runs=3)
        row("`import` of 500 bundles (target 200 MB)", "itself on 50", many, tenth, 12)


def targets():
    """GoReleaser takes minutes to build, so this row is only for those who have it."""
    if not shutil.which("goreleaser"):
        print("goreleaser is not on PATH, so its row is left out", file=sys.stderr)
        return
    with inputs.go_program():
        fresh = "rm -rf ../program.git .git/sweets dist; git init -q --bare ../program.git; git update-ref -d refs/heads/sweets; git tag -l | xargs -r git tag -d; git fetch -q --prune origin"
        ours, peer = compare("git-sweets release", "goreleaser release --skip=publish", before=[fresh, fresh + "; git tag v1.0.0"])
        row("A Go program for four targets", "`goreleaser release --skip=publish`", ours, peer, 0.8)


ROWS = [source, bundle, release, hook, large, scale, sites, sync, deltas, ci, upload, thousand, update, library, targets]

if __name__ == "__main__":
    chosen = [each for each in ROWS if each.__name__ in sys.argv[1:] or not sys.argv[1:]]
    if len(chosen) < len(sys.argv[1:]):
        sys.exit("the rows are: " + " ".join(each.__name__ for each in ROWS))
    work = os.path.abspath(os.environ.get("BENCH_DIR") or tempfile.mkdtemp(prefix="sweets-bench-"))
    try:
        inputs.isolate(work, os.path.join(ROOT, "bin"))
        print("| Work | Peer | Ours | Peer's | Ratio | Target | Size | Peak MB |\n|---|---|---|---|---|---|---|---|", flush=True)
        for each in chosen:
            each()
    finally:
        sh("gpgconf --kill all")
        if not os.environ.get("BENCH_DIR"):
            shutil.rmtree(work)
