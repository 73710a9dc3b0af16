"""Times `shortest` on seeded random automata with two letters, a whole process for each.

It prints the median, the worst and the total for each size and contestant. The contestants take
turns on each automaton, and their lengths must agree. A run that meets the cap counts as the cap.
"""

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from processes import OURS, Timed, timed

import colprim
from colprim.instances import random_automaton
from colprim.runtime.kernel import load_all


def with_colprim(command, options, path):
    return timed([*command, "shortest", path, "--json", *options])


def with_synchrowords(checkout, path):
    """Its time is the sum that it reports, which leaves out compiling itself for each size."""
    result = path.with_suffix(".out")
    command = ["./synchro", "-q", "-c", "configs/exact_reduce.json", "-f", path, "-o", result]
    subprocess.run(command, cwd=checkout, check=True, capture_output=True)
    line = result.read_text()
    seconds = sum(map(int, re.findall(r"\(\w+, (\d+)\)", line))) / 1000
    length = re.search(r"\[(\d+), \1\]", line)
    return Timed(seconds, 0, [{"length": length and int(length[1])}], False)


def cluster(stack, workers):
    """Start a Dask cluster on this machine, and return its address."""
    from distributed import LocalCluster

    options = {"threads_per_worker": 1, "dashboard_address": None, "memory_limit": 0}
    return stack.enter_context(LocalCluster(n_workers=workers, **options)).scheduler_address


def with_cluster(workers, options, path):
    """The cluster lives only for this run, since even an idle one slows the other contestants."""
    with ExitStack() as stack:
        return with_colprim(OURS, [*options, "--scheduler", cluster(stack, workers)], path)


def contestants(options):
    limit = ["--time-limit", options.cap]
    one = [*limit, "--threads", 1]
    found = {
        f"--threads {n}": partial(with_colprim, OURS, [*limit, "--threads", n])
        for n in options.threads
    }
    for n in options.workers:
        found[f"{n} Dask workers"] = partial(with_cluster, n, one)
    if options.beside:
        found["the other colprim"] = partial(with_colprim, [options.beside], one)
    if options.peer:
        found["synchrowords"] = partial(with_synchrowords, options.peer)
    return found


def compare(size, seeds, players, folder):
    runs = {name: [] for name in players}
    for seed in seeds:
        colprim.save(random_automaton(size, seed=seed), path := folder / "automaton.txt")
        now = {name: run(path) for name, run in players.items()}
        lengths = {run.answers[0]["length"] for run in now.values() if not run.stopped}
        assert len(lengths) <= 1, (size, seed, now)
        print(size, seed, *lengths, *(f"{r.seconds:.2f}" for r in now.values()), file=sys.stderr)
        for name, run in now.items():
            runs[name].append(run)
    for name, own in runs.items():
        times = [run.seconds for run in own]
        cells = [
            f"{seconds:.1f} s" for seconds in (statistics.median(times), max(times), sum(times))
        ]
        memory = max(run.mebibytes for run in own)
        cells += [f"{memory:,.0f} MiB" if memory else "", str(sum(run.stopped for run in own))]
        print(f"| {size} | {name} | {' | '.join(cells)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="+", type=int)
    parser.add_argument("--count", type=int, default=30, help="automata of each size")
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--cap", type=float, default=600, help="seconds for each run of colprim")
    parser.add_argument("--threads", nargs="*", type=int, default=[1])
    parser.add_argument("--workers", nargs="*", type=int, default=[], help="sizes of Dask clusters")
    parser.add_argument("--beside", help="another colprim command, such as that of a release")
    parser.add_argument("--peer", help="a built checkout of synchrowords")
    options = parser.parse_args()
    load_all("colprim.solvers")
    print("| states | contestant | median | worst | total | memory | open |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        players = contestants(options)
        for size in options.sizes:
            compare(size, range(options.seed, options.seed + options.count), players, Path(folder))


if __name__ == "__main__":
    main()
