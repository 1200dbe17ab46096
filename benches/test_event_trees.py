"""The event trees of a public plant model, as whole processes, beside the start-up."""

import json
import re

import pytest
from support.places import COMMAND, EXAMPLES, data
from timing import process, side_by_side, typical


@pytest.mark.parametrize("name", ["FRI-MCR", "LLOCA", "LOOPGR"])
def test_all_sequences(name, benchmark, ratio):
    ours, bare = side_by_side(
        benchmark,
        [COMMAND, "analyze", data(f"pwr/{name}.xml"), "--json"],
        [COMMAND, "analyze", EXAMPLES / "bridge.toml"],
        rounds=15,
    )
    count = len(json.loads(ours.output)["results"])
    ratio(f"the {count} sequences of {name}", ours.seconds, bare.seconds, "start-up")


@pytest.mark.parametrize("name", ["FRI-MCR", "LLOCA", "LOOPGR"])
def test_with_cuts_and_without_zeros(name, ratio, tmp_path):
    """Most sequences are exactly 0 as written, which saves nearly all the work."""
    path, filled = data(f"pwr/{name}.xml"), tmp_path / "filled.xml"
    filled.write_bytes(
        re.sub(rb'(<float value=")0[.0]*(?:[eE][-+]?0+)?"', rb'\g<1>1e-4"', path.read_bytes())
    )
    assert filled.read_bytes() != path.read_bytes()
    written = typical([process([COMMAND, "analyze", path, "--json"]) for _ in range(3)])
    others = {
        "each 0 as 1e-4": ["analyze", filled],
        "its cuts, counted and the best 100": ["cuts", path, "--top", 100],
        "the cuts to 1e-12 with each 0 as 1e-4": [
            "cuts",
            filled,
            "--top",
            100,
            "--min-probability",
            1e-12,
        ],
    }
    for label, arguments in others.items():
        run = process([COMMAND, *arguments, "--json"], patience=30)
        ratio(f"{name} as written", written.seconds, run.seconds, label)


def test_a_whole_plant(ratio):
    """The model has 95 files, none much larger than LOOPGR."""
    command = [COMMAND, "batch", *[data("pwr/LOOPGR.xml")] * 95, "--json"]
    shared, alone = process([*command, "--workers", 2]), process(command)
    assert len(json.loads(alone.output)["rows"]) == 95
    assert shared.output == alone.output
    ratio("95 copies of LOOPGR, on two workers", shared.seconds, alone.seconds, "one process")
