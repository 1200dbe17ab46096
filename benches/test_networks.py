"""Networks beside Graphillion, cycles with conjunctions, and modular models of any size."""

import json
import sys

import logiprob as lp
import pytest
from logiprob.diagrams.system import compiled_of
from support import families
from support.places import CASES, COMMAND, data
from timing import process, seconds_of, side_by_side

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

# Each of the two prints its number, and the seconds that it took after its imports.
ALL_TERMINALS = """
import sys, time
from graphillion import GraphSet

start = time.perf_counter()
links = [tuple(line.split()) for line in open(sys.argv[1])]
GraphSet.set_universe(links, traversal=sys.argv[2])
nodes = list({end for link in links for end in link})
value = GraphSet.reliability(dict.fromkeys(links, 0.9), nodes)
print(value, time.perf_counter() - start)
"""
OURS = """
import sys, time, logiprob as lp

lp.network([(0, 1)], "all", links={"p": 0.9}), lp.load
start = time.perf_counter()
value = lp.load(sys.argv[1], terminals="all", links={"p": 0.9}).compile().probability()
print(value, time.perf_counter() - start)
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


def in_our_order(path):
    """The links as our search orders them, with each dead end beside the node that holds it."""
    nx = pytest.importorskip("networkx")
    compiled = compiled_of(lp.load(path, terminals="all", links={"p": 0.9}).compile())
    links = [tuple(compiled.prepared.names[link].split("-")) for link in compiled.logic.order()]
    core, trees, ordered = nx.k_core(nx.Graph(links), 2), nx.Graph(links), {}
    trees.remove_edges_from(core.edges)
    for link in (link for link in links if core.has_edge(*link)):
        for end in link:
            ordered |= dict.fromkeys(nx.dfs_edges(trees, end))
        ordered[link] = None
    return "".join(f"{a} {b}\n" for a, b in ordered)


def printed(run):
    return [float(word) for word in run.output.split()]


@pytest.mark.parametrize("name", ["grid-10", "ieee-118", "ieee-300"])
def test_all_terminals(name, benchmark, ratio, tmp_path):
    """Graphillion gets the best of its own orders, and apart from those the one that we found."""
    pytest.importorskip("graphillion")
    path = CASES / f"hard/{name}.edges" if name == "grid-10" else data(f"ieee/{name}.edges")
    (tmp_path / "ordered").write_text(in_our_order(path))
    peer = [sys.executable, "-c", ALL_TERMINALS, tmp_path / "ordered"]
    limited = ["prlimit", f"--as={8 << 30}", *peer]
    trials = {way: process([*limited, way], None, 10) for way in ("bfs", "greedy")}
    own = min(trials, key=lambda way: trials[way].seconds if trials[way].output else 1e9)
    command = [sys.executable, "-c", OURS, path]
    ours, given = side_by_side(benchmark, command, [*peer, "as-is"], 3, 20)
    for label, theirs in ("given our order", given), (f"its order {own}", trials[own]):
        if not theirs.output:
            ratio(name, ours.seconds, theirs.seconds, f"Graphillion, {label} (unfinished)")
            continue
        assert printed(ours)[0] == pytest.approx(printed(theirs)[0], rel=1e-9)
        ratio(name, ours.seconds, theirs.seconds, f"Graphillion, {label}")
        ratio(f"{name}, net of start-up", printed(ours)[1], printed(theirs)[1], "the same")


def edges(text, path, terminals):
    path.write_text(text)
    return [COMMAND, "analyze", path, "--terminals", terminals, "--links", "p=0.9", "--json"]


def test_links_in_series(benchmark, ratio, tmp_path):
    commands = (edges(families.grid_edges(10, n), tmp_path / f"{n}.edges", "0,99") for n in (1, 4))
    plain, chained = side_by_side(benchmark, *commands)
    ratio("grid 10 x 10", plain.seconds, chained.seconds, "each link as four in series")


def test_a_long_ladder(benchmark, ratio, tmp_path):
    commands = (
        edges(families.ladder_edges(n), tmp_path / f"{n}.edges", "all") for n in (2000, 20_000)
    )
    short, long = side_by_side(benchmark, *commands, rounds=3)
    ratio(
        "all terminals of a ladder of 2,000 rungs", short.seconds, long.seconds, "ten times as long"
    )


def test_cycles_with_conjunctions(ratio):
    def seconds(path):
        return seconds_of(lambda: lp.load(path).compile().probability())[0]

    whole, split = (seconds(CASES / f"hard/{name}-grid-6.toml") for name in ("one-and", "split"))
    ratio("6 x 6 as two plain cycles, as a call", split, whole, "with one conjunction")
    ratio(
        "two layers on 30 buses, as a call",
        seconds(data("ieee/two-layers-30.toml")),
        1,
        "one second",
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
