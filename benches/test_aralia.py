"""The Aralia fault trees beside SCRAM, as whole processes."""

import json
from xml.etree import ElementTree

import pytest
from support.places import COMMAND, DATA, data
from timing import scram, side_by_side

TREES = sorted({path.stem for path in DATA.glob("aralia/*.xml")} - {"nus9601"}) or ["das9701"]
MEASURED = {}


@pytest.mark.parametrize("tree", TREES)
def test_probability(tree, benchmark, ratio, tmp_path):
    path, report = data(f"aralia/{tree}.xml"), tmp_path / "report.xml"
    ours, theirs = side_by_side(
        benchmark, [COMMAND, "analyze", path, "--json"], scram(path, report)
    )
    (result,) = json.loads(ours.output)["results"].values()
    printed = ElementTree.parse(report).find(".//sum-of-products").get("probability")
    assert result["probability"] == pytest.approx(float(printed), rel=1e-5, abs=0)
    MEASURED[tree] = ours, theirs
    ratio(tree, ours.seconds, theirs.seconds, "SCRAM")
    if theirs.peak_bytes > 500e6:
        ratio(f"{tree}, memory", ours.peak_bytes / 1e6, theirs.peak_bytes / 1e6, "SCRAM", "MB")


def test_totals(ratio):
    if len(MEASURED) < len(TREES):
        pytest.skip("not every tree was measured")
    for trees, note in (TREES, ""), (set(TREES) - {"das9701"}, " but das9701"):
        totals = [sum(MEASURED[tree][side].seconds for tree in trees) for side in (0, 1)]
        ratio(f"all trees{note}", *totals, "SCRAM")
