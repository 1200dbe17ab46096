"""Where the tests and the benchmarks find their files."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"
COMMAND = str(Path(sys.executable).with_name("logiprob"))
DATA = Path(os.environ.get("LOGIPROB_DATA", ROOT.parent / "shared"))


def data(name):
    """A path among the third-party data. The test is skipped if they are missing."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in {DATA}; set LOGIPROB_DATA to the folder that holds it")
    return DATA / name
