"""The CSV file of a sweep, read back so that the sweep can go on where it stopped."""

import csv
import hashlib
import io
import os
from collections.abc import Iterable, Iterator, Mapping

from logiprob.errors import ModelError
from logiprob.formats.source import Source

STAMP = "fingerprint"
"""The last column: a hash of a row's numbers and of the model, settings and version."""

Earlier = dict[tuple[float, ...], dict[str, dict[str, float | int | bool]]]
"""By a point's values and by output, the indices."""


def sealed(stamp: str, point: Iterable[float], output: str, indices: Mapping[str, float]) -> str:
    """A row's last cell. A spreadsheet that rounds its numbers breaks the seal."""
    numbers = [*map(float, point), output, *sorted((k, float(x)) for k, x in indices.items())]
    return hashlib.sha256(f"{stamp}{numbers}".encode()).hexdigest()[:16]


def _number(cell: str) -> float | int | bool:
    if cell in ("true", "false"):
        return cell == "true"
    return int(cell) if cell.lstrip("-").isdigit() else float(cell)


def _rows(path: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(io.StringIO(Source(path, may_be_replaced=True).text()))
    except (ModelError, csv.Error):
        return


def earlier_rows(path: str, parameters: int, stamp: str) -> Earlier:
    """The sound rows that have this stamp. Any other file has none, and is no error."""
    found: Earlier = {}
    rows = _rows(path) if os.path.isfile(path) else iter(())
    header = next(rows, [])
    for cells in rows if header[-2:] == ["error", STAMP] else ():
        if len(cells) == len(header) > parameters + 2 and not cells[-2]:
            indices = zip(header[parameters + 1 : -2], cells[parameters + 1 : -2], strict=True)
            try:
                point = tuple(map(float, cells[:parameters]))
                own = {k: _number(c) for k, c in indices if c}
            except ValueError:
                continue
            if cells[-1] == sealed(stamp, point, cells[parameters], own):
                found.setdefault(point, {})[cells[parameters]] = own
    return found
