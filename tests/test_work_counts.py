"""The counted work of some models must not grow. `make work-counts` accepts the present counts."""

import os
import shutil

import pytest
from support import families
from support.places import ROOT, data

TREES = [
    "baobab1",
    "cea9601",
    "das9601",
    "das9701",
    "edf9202",
    "edf9204",
    "edfpa14b",
    "edfpa14r",
    "edfpa15q",
]


def generated():
    return {
        "grid.toml": families.grid(8, seed=1),
        "ladder.toml": families.ladder(100),
        "plant.toml": families.plant(1000),
        "ring.toml": families.ringed_power(30),
        "row.toml": families.no_two_in_a_row(2000),
        "tangle.toml": families.tangle(36, 70),
        "vote.toml": families.vote(200, spare=80),
    }


def aralia():
    return {f"{tree}.xml": data(f"aralia/{tree}.xml").read_text() for tree in TREES}


@pytest.mark.parametrize("models", [generated, aralia])
def test_work_has_not_grown(models, write, run, tmp_path):
    paths = [write(text, name) for name, text in models().items()]
    kept, baseline = ROOT / "tests" / "work" / f"{models.__name__}.json", tmp_path / "baseline.json"
    if os.environ.get("LOGIPROB_SAVE_WORK"):
        assert run("bench", *paths, "--save", baseline).status == 0
        shutil.copy(baseline, kept)
    shutil.copy(kept, baseline)
    assert run("bench", *paths, "--against", baseline, "--json").json["regressions"] == []
