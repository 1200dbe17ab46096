"""The event trees of a public plant model, as whole processes, beside the start-up."""

import json

import pytest
from support.places import COMMAND, EXAMPLES, data
from timing import process, side_by_side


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


def test_a_whole_plant(ratio):
    """The model has 95 files, none much larger than LOOPGR."""
    command = [COMMAND, "batch", *[data("pwr/LOOPGR.xml")] * 95, "--json"]
    shared, alone = process([*command, "--workers", 2]), process(command)
    assert len(json.loads(alone.output)["rows"]) == 95
    assert shared.output == alone.output
    ratio("95 copies of LOOPGR, on two workers", shared.seconds, alone.seconds, "one process")
