import json
from typing import NamedTuple

import pytest
from logiprob.cli import main

# By default `approx` takes all numbers below 1e-12 as equal, and many a result here is that small.
type(pytest.approx(0.0)).DEFAULT_ABSOLUTE_TOLERANCE = 0.0
assert pytest.approx(1e-20, rel=0.1) != 0


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)

    @property
    def results(self):
        assert self.status == 0, self.err
        return self.json["results"]

    def causes(self, path, line):
        """Why that line was refused."""
        assert self.status == 2
        return [each for each in self.err.splitlines() if each.startswith(f"{path}:{line}: ")]


@pytest.fixture
def run(capsys):
    """Runs the command in this process."""

    def command(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return command


@pytest.fixture
def write(tmp_path):
    """Writes a model file, and gives its path."""

    def file(content, name="model.toml"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return file
