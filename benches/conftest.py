"""Collects the ratios that the benchmarks measure, and prints them at the end."""

import os

import pytest
from logiprob.render.table import table

ROWS = []


@pytest.fixture
def ratio(request):
    """Records our figure beside a peer's. The ratio is theirs over ours."""

    def record(work, ours, theirs, peer, unit="s", digits=3):
        ROWS.append(
            (
                work,
                f"{ours:.{digits}g} {unit}",
                f"{theirs:.{digits}g} {unit}",
                peer,
                f"{theirs / ours:.2f}",
            )
        )
        if "benchmark" in request.fixturenames:
            request.getfixturevalue("benchmark").extra_info[work] = {"ours": ours, peer: theirs}

    return record


@pytest.fixture
def release():
    """What makes a command run the older release."""
    if not (folder := os.environ.get("LOGIPROB_RELEASE")):
        pytest.skip("set LOGIPROB_RELEASE to the folder of an installed older version")
    return ["env", f"PYTHONPATH={folder}"]


def pytest_terminal_summary(terminalreporter):
    if ROWS:
        terminalreporter.section("ratios")
        for line in table(("work", "logiprob", "against", "", "ratio"), ROWS, "<>><>"):
            terminalreporter.line(line)
