"""Times whole processes, and prints rows of the table."""
import collections
import os
import re
import statistics
import subprocess
import time

from inputs import sh

Result = collections.namedtuple("Result", "seconds megabytes")


def once(command):
    """Returns the time, and the peak memory of the largest process."""
    words = ["sh", "-c", command] if re.search(r"[|&>*]", command) else command.split()
    start = time.perf_counter()
    # GNU time is small, so the memory of this script is not counted.
    done = subprocess.run(["time", "-f", "%M", *words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return Result(seconds, int(done.stderr.split()[-1]) / 1000)


def compare(*commands, before="true", runs=int(os.environ.get("RUNS", 5))):
    """Runs the commands in turn, after one round to warm the caches. before is not timed."""
    setups = [before] * len(commands) if isinstance(before, str) else before
    results = [[] for _ in commands]
    for _ in range(runs + 1):
        for command, setup, each in zip(commands, setups, results):
            sh(setup)
            each.append(once(command))
    return [summary(each[1:]) for each in results]


def summary(results):
    return Result(statistics.median(r.seconds for r in results), max(r.megabytes for r in results))


def own_peak(command):
    """Returns the peak memory of a process, less that of its children."""
    process, peak = subprocess.Popen(command.split(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with open(f"/proc/{process.pid}/status") as status:
            peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status.read()))])
        time.sleep(0.01)
    return peak / 1000


def row(work, peer, ours, theirs, target=None, sizes=None):
    ratio = ours.seconds / theirs.seconds
    verdict = "" if target is None else f"{target}" + ("" if ratio <= target else ", **missed**")
    size = f"{sizes[0] / 1e6:.2f} MB, {sizes[0] / sizes[1]:.3f} of the peer's" if sizes else ""
    print(
        f"| {work} | {peer} | {ours.seconds:.3f} s | {theirs.seconds:.3f} s | {ratio:.3f} | {verdict} | {size} |"
        f" {ours.megabytes:.0f} / {theirs.megabytes:.0f} |",
        flush=True,
    )


def byte_row(work, peer, pairs, target):
    """Prints the medians of some counts of bytes, each with the count that it is compared to."""
    ours, theirs = (statistics.median(each) for each in zip(*pairs))
    ratio = statistics.median(a / b for a, b in pairs)
    verdict = f"{target}" + ("" if ratio <= target else ", **missed**")
    print(f"| {work} | {peer} | {ours / 1000:.1f} kB | {theirs / 1000:.1f} kB | {ratio:.3f} | {verdict} |  |  |", flush=True)
