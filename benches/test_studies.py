"""Uncertainty beside SCRAM, designs beside plain enumeration, and simulation."""

import json
import random
from xml.etree import ElementTree

import logiprob as lp
import pytest
from support import families
from support.places import COMMAND, EXAMPLES, data
from timing import scram, seconds_of, side_by_side

TRIALS = 100_000


def with_deviates(path):
    """Each basic event gets a lognormal distribution of its own, with an error factor of 3."""
    root = ElementTree.parse(path).getroot()
    for event in root.iter("define-basic-event"):
        event.remove(mean := event.find("float"))
        deviate = ElementTree.SubElement(event, "lognormal-deviate")
        deviate.extend([mean, *(ElementTree.Element("float", value=x) for x in ("3", "0.95"))])
    return ElementTree.tostring(root)


@pytest.mark.parametrize("tree", ["chinese", "baobab1", "isp9605", "edf9205", "edfpa15r"])
def test_uncertainty(tree, benchmark, ratio, tmp_path):
    (path := tmp_path / "tree.xml").write_bytes(with_deviates(data(f"aralia/{tree}.xml")))
    ours, theirs = side_by_side(
        benchmark,
        [COMMAND, "uncertainty", path, "--trials", TRIALS, "--json"],
        [*scram(path, tmp_path / "out"), "--uncertainty", "true", "--num-trials", TRIALS],
        rounds=3,
    )
    (result,) = json.loads(ours.output)["results"].values()
    printed = float(ElementTree.parse(tmp_path / "out").find(".//measure/mean").get("value"))
    spread = result["probability"]
    assert spread["mean"] == pytest.approx(printed, abs=6 * spread["standard_error"])
    ratio(f"{TRIALS:,} trials of {tree}", ours.seconds, theirs.seconds, "SCRAM")
    call, _ = seconds_of(lambda: lp.uncertainty(lp.load(path), trials=TRIALS), rounds=3)
    ratio("the same from Python, with loading", call, theirs.seconds, "SCRAM")


def test_a_million_designs(benchmark, ratio, tmp_path):
    (path := tmp_path / "m.toml").write_text(families.line_of_slots(10, 4)[0])
    command = [COMMAND, "compare", path, "--json"]
    pruned, whole = side_by_side(benchmark, command, [*command, "--no-prune"], rounds=3)
    assert json.loads(pruned.output)["front"] == json.loads(whole.output)["front"]
    ratio("4^10 designs in series", pruned.seconds, whole.seconds, "without pruning")


def test_a_million_designs_of_a_mesh(ratio, tmp_path):
    (path := tmp_path / "m.toml").write_text(families.grid(5))
    scheme, rng = lp.load(path), random.Random(1)
    for name in rng.sample(scheme.elements, 10):
        for n in range(4):
            law = {"q": rng.uniform(0.1, 0.2) / 3**n}
            scheme.option(name, f"o{n}", cost=3 * n + rng.randint(1, 4), elements={name: law})
    ours, pruned = seconds_of(lambda: lp.compare(scheme))
    theirs, whole = seconds_of(lambda: lp.compare(scheme, prune=False))
    assert pruned.front == whole.front
    ratio("4^10 designs of a 5 x 5 grid, in one process", ours, theirs, "without pruning")


def test_simulation(ratio):
    pumps = lp.load(EXAMPLES / "pumps.toml")
    ours, found = seconds_of(lambda: lp.simulate(pumps, runs=10**6))
    alone, same = seconds_of(lambda: lp.simulate(pumps, runs=10**6, threads=1))
    assert found == same
    ratio("a million missions of the pumps", ours, alone, "one thread")
