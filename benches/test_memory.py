"""The peak memory of the process beside `--max-memory`, on work that wants more."""

import pytest
from support import families
from support.places import COMMAND, data
from timing import process

WORK = {
    "a diagram": (100, "analyze", "aralia/das9701.xml"),
    "an elimination": (200, "analyze", "aralia/nus9601.xml"),
    "cuts under a limit": (150, "cuts", "aralia/nus9601.xml", "--max-order", 9, "--count"),
    "a sweep": (300, "analyze", None),
}


@pytest.mark.parametrize("name", WORK)
def test_the_limit_holds(name, ratio, tmp_path):
    size, command, model, *flags = WORK[name]
    (tmp_path / "grid.toml").write_text(families.grid(13))
    path = data(model) if model else tmp_path / "grid.toml"
    limits = "--max-memory", f"{size}M", "--max-seconds", 8
    run = process([COMMAND, command, path, *flags, *limits, "--json"], None)
    ratio(f"{name}: the limit", size, run.peak_bytes / 2**20, "the peak", "MiB")
