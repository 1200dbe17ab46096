"""SCRAM as a second opinion. Its results are printed to six digits."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXAMPLES = Path("/usr/share/scram/input")
needed = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def probabilities(*files, time=8760):
    """That of each top gate by its name, and of each sequence by initiating event and name."""
    flags = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1"]
    done = subprocess.run(
        ["scram", *flags, "--mission-time", str(time), *map(str, files)], capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    results = ElementTree.fromstring(done.stdout).find("results")
    found = {
        (event.get("name"), sequence.get("name")): float(sequence.get("value"))
        for event in results.findall("initiating-event")
        for sequence in event
    }
    return found or {
        top.get("name"): float(top.get("probability")) for top in results.findall("sum-of-products")
    }
