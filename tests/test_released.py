"""What each release offered still works: names, arguments, flags, JSON keys, answers and files."""

import os
from pathlib import Path

import pytest
from released import guard
from support.places import COMMAND, ROOT

RELEASES = sorted(path.parent for path in (ROOT / "tests" / "released").glob("*/promise.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_nothing_has_broken(release, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(COMMAND).parent), prepend=os.pathsep)
    assert list(guard.breaks(release)) == []
