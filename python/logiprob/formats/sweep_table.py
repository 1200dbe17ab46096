"""The CSV file of a sweep, read back so that the sweep can go on where it stopped."""

import csv
import io
import os
from collections.abc import Iterator

from logiprob.errors import ModelError
from logiprob.formats.source import Source

STAMP = "fingerprint"
"""The last column: a hash of the model, the settings and the version that gave the row."""

Earlier = dict[tuple[float, ...], dict[str, dict[str, float | int | bool]]]
"""By a point's values and by output, the indices."""


def _number(cell: str) -> float | int | bool:
    if cell in ("true", "false"):
        return cell == "true"
    return int(cell) if cell.lstrip("-").isdigit() else float(cell)


def _rows(path: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(io.StringIO(Source(path).text()))
    except (ModelError, csv.Error):
        return


def earlier_rows(path: str, parameters: int, stamp: str) -> Earlier:
    """The sound rows that have this stamp. Any other file has none, and is no error."""
    found: Earlier = {}
    rows = _rows(path) if os.path.isfile(path) else iter(())
    header = next(rows, [])
    for cells in rows if header[-2:] == ["error", STAMP] else ():
        if len(cells) == len(header) > parameters + 2 and cells[-2:] == ["", stamp]:
            indices = zip(header[parameters + 1 : -2], cells[parameters + 1 : -2], strict=True)
            try:
                point, own = (
                    tuple(map(float, cells[:parameters])),
                    {k: _number(c) for k, c in indices if c},
                )
            except ValueError:
                continue
            found.setdefault(point, {})[cells[parameters]] = own
    return found
