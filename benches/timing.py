"""Timing of whole processes and of calls, for ratios to a peer in the same run."""

import os
import shutil
import statistics
import subprocess
import time
from typing import NamedTuple

import pytest


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    output: bytes


def process(command, status=0):
    """One run of a command, from its start to its end."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE) as child:
        output = child.stdout.read()
        _, code, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(code)
    assert child.returncode == status
    return Run(time.perf_counter() - start, usage.ru_maxrss * 1024, output)


def typical(runs):
    """The median time and the greatest memory of several runs."""
    seconds = statistics.median(run.seconds for run in runs)
    return Run(seconds, max(run.peak_bytes for run in runs), runs[0].output)


def side_by_side(benchmark, ours, peer, rounds=5):
    """Runs two commands in turn, so that both meet the same load. A slow peer runs only once."""
    our_runs, peer_runs = [], []

    def run_peer():
        if not peer_runs or peer_runs[0].seconds < 10:
            peer_runs.append(process(peer))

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
