"""Tables that a program holds: data frames, dicts and lists."""

import datetime
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from logiprob.errors import ModelError, quoted
from logiprob.expressions.quantity import duration_text
from logiprob.formats.source import Source
from logiprob.formats.tabular.cells import Exact, Grid, date_cell, exact_cell, plain

Rows: TypeAlias = list[list[Any]]
"""The header comes first."""


class HeldTable(Source):
    """It stands in for a file. Its header is on line 1."""

    is_file = False

    def __init__(self, table: object) -> None:
        self.file, self.sheet, self.warnings = "<table>", None, []
        has_sheets = isinstance(table, Mapping) and any(map(_is_sheet, table.values()))
        sheets: Any = table if has_sheets else {None: table}
        self.grids = [
            Grid(
                [(line, list(map(_text, row))) for line, row in enumerate(rows, start=1)],
                sheet=None if title is None else str(title),
            )
            for title, own in sheets.items()
            for rows in _readings(own)
        ]
        self.data = repr(self.grids).encode()


def source_of(table: object, encoding: str | None) -> Source:
    """That of a path, or of a table."""
    return Source(table, encoding) if isinstance(table, str | os.PathLike) else HeldTable(table)


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | set | frozenset) or getattr(value, "ndim", 0) > 0


def _is_sheet(value: object) -> bool:
    if isinstance(value, Mapping):
        parts = list(value.values())
        return bool(parts) and (
            all(map(_is_list, parts)) or all(isinstance(part, Mapping) for part in parts)
        )
    is_records = isinstance(value, list | tuple) and any(isinstance(r, Mapping) for r in value)
    return is_records or hasattr(value, "columns")


def _of_records(records: Sequence[Mapping[Any, Any]]) -> Rows:
    header = list(dict.fromkeys(key for record in records for key in record))
    return [header, *([record.get(key) for key in header] for record in records)]


def _of_columns(columns: Sequence[tuple[Any, Any]]) -> Rows:
    lists = [[heading, *cells] for heading, cells in columns]
    if len(set(map(len, lists))) > 1:
        raise ModelError("the columns of a table must have one length")
    return list(map(list, zip(*lists, strict=True)))


def _readings(table: Any) -> Iterator[Rows]:
    """Each way in which it could be meant. The first that has a known header counts."""
    if hasattr(table, "to_frame"):
        table = table.to_frame(table.name if isinstance(table.name, str) else "probability")
    if hasattr(table, "columns") and hasattr(table, "index"):
        columns = [(heading, table.iloc[:, n]) for n, heading in enumerate(table.columns)]
        named = [(name, table.index.get_level_values(name)) for name in table.index.names if name]
        yield _of_columns(named + columns)
        if not named and table.index.dtype.kind not in "iuf":
            yield _of_columns([("name", table.index), *columns])
    elif isinstance(table, Mapping):
        yield from _readings_of_dict(table)
    elif _is_list(table) and all(isinstance(row, Mapping) for row in table):
        yield _of_records(list(table))
    elif _is_list(table) and all(map(_is_list, table)):
        yield list(map(list, table))
    else:
        cause = "expected a path, a data frame, a dict or a list of rows"
        raise ModelError(f"{cause}, not {quoted(table)}")


def _readings_of_dict(table: Mapping[Any, Any]) -> Iterator[Rows]:
    if all(isinstance(own, Mapping) for own in table.values()):
        yield _of_records([{"name": name, **own} for name, own in table.items()])
        # As `DataFrame.to_dict()` has it: by column, and then by row.
        names = list(dict.fromkeys(name for own in table.values() for name in own))
        columns = [(heading, list(map(own.get, names))) for heading, own in table.items()]
        yield _of_columns(columns)
        yield _of_columns([("name", names), *columns])
    elif all(map(_is_list, table.values())):
        yield _of_columns(list(table.items()))
    else:
        yield _of_records(
            [
                {"name": name, **(own if isinstance(own, Mapping) else {"probability": own})}
                for name, own in table.items()
            ]
        )


def _text(value: Any) -> str:
    if isinstance(value, str):
        return plain(value)
    if _is_list(value):
        items = list(map(_text, value))
        return "\n".join(sorted(items) if isinstance(value, set | frozenset) else items)
    if value is None or str(value) in ("nan", "NaN", "NaT", "<NA>"):
        return ""
    if isinstance(value, datetime.date) or type(value).__name__ == "datetime64":
        return date_cell(value)
    if duration := duration_text(value):
        return Exact(duration)
    if isinstance(value, numbers.Integral) or type(value).__name__.startswith("bool"):
        return Exact(int(value))
    if isinstance(value, Decimal):
        return Exact(value)
    return exact_cell(float(value)) if isinstance(value, numbers.Real) else str(value)
