"""The Aralia fault trees beside SCRAM, as whole processes."""

import json
import statistics
import sys
from xml.etree import ElementTree

import pytest
from support import families
from support.places import COMMAND, DATA, EXAMPLES, data
from timing import process, saved_figure, scram, side_by_side, typical

TREES = sorted({path.stem for path in DATA.glob("aralia/*.xml")} - {"nus9601"}) or ["das9701"]
MEASURED = {}
START_UP = []
ONE_GATE = """<opsa-mef><define-fault-tree name="t"><define-gate name="g">
<or><basic-event name="a"/>
<basic-event name="b"/></or></define-gate><define-basic-event name="a"><float value="0.1"/>
</define-basic-event><define-basic-event name="b"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""

EACH_TREE = """
import json, sys, time, logiprob as lp
seconds = {}
for tree in sys.argv[2:] * 2:
    start = time.perf_counter()
    lp.load(f"{sys.argv[1]}/aralia/{tree}.xml").compile().probability()
    seconds[tree] = min(seconds.get(tree, 1e9), time.perf_counter() - start)
print(json.dumps(seconds))
"""


def probability(run):
    (result,) = json.loads(run.output)["results"].values()
    return result["probability"]


def test_one_gate(benchmark, tmp_path):
    """What each side takes to do next to nothing."""
    (path := tmp_path / "tree.xml").write_text(ONE_GATE)
    runs = side_by_side(
        benchmark, [COMMAND, "analyze", path, "--json"], scram(path, tmp_path / "out"), rounds=15
    )
    assert probability(runs[0]) == pytest.approx(0.19)
    START_UP[:] = (run.seconds for run in runs)


def test_start_up(benchmark, ratio, tmp_path):
    peer = scram(data("aralia/chinese.xml"), tmp_path / "out")
    ours, theirs = side_by_side(
        benchmark, [COMMAND, "analyze", EXAMPLES / "bridge.toml"], peer, rounds=15
    )
    ratio("start-up: the bridge", ours.seconds, theirs.seconds, "SCRAM on a small tree")


@pytest.mark.parametrize("tree", TREES)
def test_probability(tree, benchmark, ratio, tmp_path):
    path, report = data(f"aralia/{tree}.xml"), tmp_path / "report.xml"
    ours, theirs = side_by_side(
        benchmark, [COMMAND, "analyze", path, "--json"], scram(path, report), rounds=3
    )
    printed = ElementTree.parse(report).find(".//sum-of-products").get("probability")
    assert probability(ours) == pytest.approx(float(printed), rel=1e-5, abs=0)
    shuffled = []
    for seed in range(3):
        (tmp_path / "shuffled.xml").write_bytes(families.shuffled_tree(path, seed))
        shuffled.append(process([COMMAND, "analyze", tmp_path / "shuffled.xml", "--json"]))
        assert probability(shuffled[-1]) == pytest.approx(probability(ours), rel=1e-12, abs=0)
    cuts = typical([process([COMMAND, "cuts", path, "--top", 100, "--json"]) for _ in range(3)])
    MEASURED[tree] = (
        ours.seconds,
        theirs.seconds,
        max(run.seconds for run in shuffled),
        cuts.seconds,
    )
    if theirs.seconds > 0.5:
        ratio(tree, ours.seconds, theirs.seconds, "SCRAM")
    if theirs.peak_bytes > 500e6:
        ratio(f"{tree}, memory", ours.peak_bytes / 1e6, theirs.peak_bytes / 1e6, "SCRAM", "MB")


def test_totals(ratio):
    if len(MEASURED) < len(TREES) or not START_UP:
        pytest.skip("not every tree was measured")
    ours, theirs, shuffled, cuts = map(sum, zip(*MEASURED.values(), strict=True))
    ratio("all trees", ours, theirs, "SCRAM")
    means = (statistics.geometric_mean(own[side] for own in MEASURED.values()) for side in (0, 1))
    ratio("a typical tree: the geometric mean", *means, "SCRAM")
    ratio(
        "all trees but das9701",
        ours - MEASURED["das9701"][0],
        theirs - MEASURED["das9701"][1],
        "SCRAM",
    )
    ratio(
        "all trees, less start-up",
        ours - len(TREES) * START_UP[0],
        theirs - len(TREES) * START_UP[1],
        "SCRAM",
    )
    ratio("all trees, as written", ours, shuffled, "the slowest of three shuffles")
    worst = max(MEASURED, key=lambda tree: MEASURED[tree][2] / MEASURED[tree][0])
    ratio(f"{worst}, as written", MEASURED[worst][0], MEASURED[worst][2], "the most slowed shuffle")
    ratio("all trees, probability", ours, cuts, "cut counts and the best 100")

    with saved_figure("aralia", (10, 3.6)) as figure:
        axes, trees = figure.subplots(), sorted(MEASURED, key=lambda tree: MEASURED[tree][1])
        for side, label in enumerate(["logiprob", "SCRAM"]):
            axes.semilogy(trees, [MEASURED[tree][side] for tree in trees], "o", label=label)
        axes.set(ylabel="seconds, whole process")
        axes.tick_params("x", labelrotation=90)
        axes.grid(alpha=0.3)
        axes.legend()


def test_the_tree_that_no_diagram_holds(benchmark, ratio):
    command = [COMMAND, "analyze", data("aralia/nus9601.xml"), "--json"]
    important, plain = side_by_side(benchmark, [*command, "--importance"], command, rounds=1)
    assert probability(plain) == pytest.approx(9.94453321e-6, rel=1e-9)
    ratio("nus9601", plain.seconds, important.seconds, "with all its importance")
    ratio("nus9601, memory", plain.peak_bytes / 1e6, important.peak_bytes / 1e6, "the same", "MB")
    if "das9701" in MEASURED:
        ratio("nus9601", plain.seconds, MEASURED["das9701"][1], "SCRAM on das9701")


def test_no_tree_is_slower_than_in_the_release(ratio, release):
    """The least times of loading, compiling and evaluating, in one process for each side."""
    rounds = [
        [
            json.loads(process([*side, sys.executable, "-c", EACH_TREE, DATA, *TREES]).output)
            for side in ([], release)
        ]
        for _ in range(3)
    ]
    ours, theirs = ({t: min(own[side][t] for own in rounds) for t in TREES} for side in (0, 1))
    worst = min(TREES, key=lambda tree: theirs[tree] / ours[tree])
    ratio(f"{worst}, the tree that gains least", ours[worst], theirs[worst], "the release")
    ratio("all trees, in one process", sum(ours.values()), sum(theirs.values()), "the release")
