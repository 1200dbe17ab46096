"""Timing of whole processes and of calls, for ratios to a peer in the same run."""

import contextlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import pytest
from support.places import ROOT

TIMED_OUT = 124
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as out:
    print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=out)
"""


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    output: bytes | None


def process(command, status=0, patience=None):
    """One run of a command, from its start to its end. Past `patience` it has no output.

    A `status` of None allows any.
    """
    command = ["timeout", patience, *command] if patience else command
    # A child's peak memory starts from its parent's, so a small process starts the command.
    with tempfile.NamedTemporaryFile("r") as figures:
        launcher = [sys.executable, "-S", "-c", LAUNCHER, figures.name, *map(str, command)]
        done = subprocess.run(launcher, stdout=subprocess.PIPE, check=True)
        seconds, peak, code = figures.read().split()
    if patience and int(code) == TIMED_OUT:
        return Run(patience, 0, None)
    assert status in (None, int(code))
    return Run(float(seconds), int(peak) * 1024, done.stdout)


def typical(runs):
    """The median time and the greatest memory of several runs."""
    seconds = statistics.median(run.seconds for run in runs)
    return Run(seconds, max(run.peak_bytes for run in runs), runs[0].output)


def side_by_side(benchmark, ours, peer, rounds=5, patience=None):
    """Runs two commands in turn, so that both meet the same load. A slow peer runs only once."""
    our_runs, peer_runs = [], []

    def run_peer():
        if not peer_runs or peer_runs[0].seconds < 10:
            peer_runs.append(process(peer, patience=patience))

    benchmark.pedantic(lambda: our_runs.append(process(ours)), setup=run_peer, rounds=rounds)
    return typical(our_runs), typical(peer_runs)


def seconds_of(call, rounds=5):
    """The least time of a call, and its result. A slow call is made only once."""
    times = []
    while len(times) < rounds and sum(times) < 2:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def scram(tree, report):
    """SCRAM's quickest way to an exact probability: it lists only the cuts of order 1."""
    if not shutil.which("scram"):
        pytest.skip("scram is not installed; on Debian, apt-get install scram")
    return ["scram", "--bdd", "--probability", "true", "-l", "1", tree, "-o", report]


def rust_bench(name, lines):
    """The output of one of the core's own benchmarks, given these lines as its input."""
    command = ["cargo", "bench", "--quiet", "-p", "logiprob-core", "--bench", name]
    return subprocess.check_output(command, cwd=ROOT, input="\n".join(lines), text=True)


@contextlib.contextmanager
def saved_figure(name, size):
    """A figure to draw on, which is then saved beside the results."""
    from matplotlib.figure import Figure

    yield (figure := Figure(figsize=size, layout="constrained"))
    (ROOT / ".benchmarks").mkdir(exist_ok=True)
    figure.savefig(ROOT / ".benchmarks" / f"{name}.png", dpi=100)
