"""Cut sets under a limit beside `scram --zbdd`, as whole processes and net of start-up."""

import json
import shutil
from xml.etree import ElementTree

import pytest
from support.places import CASES, COMMAND, data
from support.plants import plant_tree
from test_aralia import ONE_GATE
from timing import process, side_by_side

PATIENCE = 90


def commands(path, flag, limit, folder):
    """Both sides list every cut."""
    if not shutil.which("scram"):
        pytest.skip("scram is not installed; on Debian, apt-get install scram")
    theirs = ["-l", limit] if flag == "--max-order" else ["--cut-off", limit, "-l", 3]
    return (
        [COMMAND, "cuts", path, flag, limit, "--all", "--json"],
        ["scram", "--zbdd", *theirs, path, "-o", folder / "report.xml"],
    )


def without_repeats(path, folder):
    """SCRAM refuses a gate that names an argument twice."""
    tree = ElementTree.parse(path)
    for gate in (*tree.iter("and"), *tree.iter("or")):
        gate[:] = {(own.tag, own.get("name") or id(own)): own for own in gate}.values()
    tree.write(folder / path.name)
    return folder / path.name


def count(run):
    (result,) = json.loads(run.output)["results"].values()
    return result["count"]


@pytest.mark.parametrize(("name", "order"), [("nus9601", 6), ("pairs-150", 2)])
def test_to_an_order(name, order, benchmark, ratio, tmp_path):
    path = CASES / f"hard/{name}.xml" if name == "pairs-150" else data(f"aralia/{name}.xml")
    (tmp_path / "bare.xml").write_text(ONE_GATE)
    paths = tmp_path / "bare.xml", without_repeats(path, tmp_path)
    four = [own for path in paths for own in commands(path, "--max-order", order, tmp_path)]
    rounds = []
    benchmark.pedantic(lambda: rounds.append(list(map(process, four))), rounds=15)
    assert count(rounds[0][2]) == len(
        ElementTree.parse(tmp_path / "report.xml").findall(".//product")
    )
    # A difference of two short times is steady only between the least of each.
    our_start, their_start, ours, theirs = (
        min(run.seconds for run in own) for own in zip(*rounds, strict=True)
    )
    ratio(f"{name} to order {order}", ours, theirs, "SCRAM")
    ratio(f"{name}, net of start-up", ours - our_start, theirs - their_start, "SCRAM")


@pytest.mark.parametrize(("gates", "events"), [(9000, 1000), (90_000, 3000)])
def test_a_plant_to_a_probability(gates, events, benchmark, ratio, tmp_path):
    """SCRAM's cut-off prunes nothing, so it stops at order 3, and lists only some of these cuts."""
    (path := tmp_path / "plant.xml").write_text(plant_tree(gates, events))
    pair = commands(path, "--min-probability", 1e-10, tmp_path)
    ours, theirs = side_by_side(benchmark, *pair, rounds=1, patience=PATIENCE)
    peer = "SCRAM to order 3" + (" (unfinished)" if theirs.output is None else "")
    ratio(f"{count(ours):,} cuts of {gates:,} gates", ours.seconds, theirs.seconds, peer)
    ratio(f"{gates:,} gates, memory", ours.peak_bytes / 1e6, 4000, "the target", "MB")
