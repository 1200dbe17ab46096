"""Square grids, written as cyclic equations, beside Graphillion; and modular models of any size."""

import json
import sys

import pytest
from support import families
from support.places import COMMAND
from timing import process, side_by_side

GRAPHILLION = """
import sys
from graphillion import GraphSet

side = int(sys.argv[1])
links = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
links += [(n, n + side) for n in range(side * side - side)]
# Of its orders of the links, this is by far the fastest here. The default runs out of memory.
GraphSet.set_universe(sorted(links), traversal="bfs")
print(GraphSet.reliability(dict.fromkeys(links, 0.9), [0, side * side - 1]))
"""


def analyze(text, folder):
    (folder / "model.toml").write_text(text)
    return [COMMAND, "analyze", folder / "model.toml", "--json"]


def probability(run):
    return json.loads(run.output)["results"]["top"]["probability"]


def test_grid_10(benchmark, ratio, tmp_path):
    pytest.importorskip("graphillion")
    peer = [sys.executable, "-c", GRAPHILLION, 10]
    ours, theirs = side_by_side(benchmark, analyze(families.grid(10), tmp_path), peer, rounds=3)
    assert probability(ours) == pytest.approx(float(theirs.output), rel=1e-11)
    ratio("grid 10 x 10", ours.seconds, theirs.seconds, "Graphillion")


def test_grid_12(benchmark, ratio, tmp_path):
    smaller = process(analyze(families.grid(10), tmp_path))
    run = benchmark.pedantic(process, (analyze(families.grid(12), tmp_path),), rounds=1)
    # The value has all but converged with the size.
    assert probability(run) == pytest.approx(probability(smaller), abs=1e-8)
    ratio("grid 10 x 10", smaller.seconds, run.seconds, "grid 12 x 12")
    ratio(
        "grid 10 x 10, memory", smaller.peak_bytes / 1e6, run.peak_bytes / 1e6, "grid 12 x 12", "MB"
    )


@pytest.mark.parametrize("size", [10_000, 100_000])
def test_modular_growth(size, benchmark, ratio, tmp_path):
    (tmp_path / "small").mkdir()
    commands = (
        analyze(families.plant(size), tmp_path),
        analyze(families.plant(size // 10), tmp_path / "small"),
    )
    large, small = side_by_side(benchmark, *commands, rounds=3)
    assert probability(large) == pytest.approx(probability(small) ** 10, rel=1e-10)
    ratio(f"{size // 10} elements", small.seconds, large.seconds, f"{size} elements")
    ratio(
        f"{size // 10} elements, memory",
        small.peak_bytes / 1e6,
        large.peak_bytes / 1e6,
        f"{size} elements",
        "MB",
    )
