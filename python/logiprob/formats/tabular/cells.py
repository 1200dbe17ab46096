"""The cells of a table as text, and those of a CSV file."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias, overload

from logiprob.formats.source import Source

NumberedRow: TypeAlias = tuple[int, list[str]]


class Unreadable(str):
    """In place of a cell's text: why it has none that can be trusted."""

    __slots__ = ()


class Covered(str):
    """An empty cell that is merged with one to its left."""

    __slots__ = ()


class Exact(str):
    """The text of a cell that holds a number, whose point is surely a decimal one."""

    suffix = ""
    """What its number format shows after it."""
    doubt = ""
    """Why it may not be the number that its author means."""


class Grid(NamedTuple):
    """One way to see a text or a sheet as rows, each with its line."""

    rows: Sequence[NumberedRow]
    delimiter: str = ""
    sheet: str | None = None
    hidden: frozenset[int] = frozenset()
    """The lines that a workbook does not show."""


def plain(cell: str) -> str:
    """Without the spaces around it, or the apostrophe that keeps it from being a formula."""
    text = unicodedata.normalize("NFC", cell).strip().strip("\u200b\ufeff")
    return text[1:] if text.startswith(("'-", "'=", "'+", "'@")) else text


def exact_cell(value: float) -> Exact:
    """With the digits that were typed."""
    is_short = isinstance(value, float) and float(f"{value:.15g}") == value
    return Exact(f"{value:.15g}" if is_short else repr(value))


def date_cell(value: object) -> Unreadable:
    """Spreadsheets make dates of such entries as 1.5 and 2/3."""
    return Unreadable(
        f"has been turned into a date or a time, {value}; enter it as text or a number"
    )


class _PlainRows(Sequence[NumberedRow]):
    """Cells are made plain as they are asked for. Under a wrong delimiter, few of them are."""

    def __init__(self, written: list[NumberedRow]) -> None:
        self._written = written

    def __len__(self) -> int:
        return len(self._written)

    @overload
    def __getitem__(self, place: int) -> NumberedRow: ...
    @overload
    def __getitem__(self, place: slice) -> list[NumberedRow]: ...
    def __getitem__(self, place: int | slice) -> NumberedRow | list[NumberedRow]:
        if isinstance(place, slice):
            return [(line, list(map(plain, cells))) for line, cells in self._written[place]]
        line, cells = self._written[place]
        return line, list(map(plain, cells))


def text_grids(source: Source) -> Iterator[Grid]:
    """A text under each delimiter that it may have."""
    text, fault = source.text().rstrip("\x1a"), None
    stated = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    for delimiter in stated[1] if stated else ",;\t| ":
        # A quotation mark that is never closed would swallow the rows after it in silence.
        padding = rf'(?m)" +(?={re.escape(delimiter)}|$)'
        padless = re.sub(padding, '"', text) if '" ' in text else text
        reader = csv.reader(
            io.StringIO(padless), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        rows, line = [], 1
        try:
            for cells in reader:
                rows.append((line, cells))
                line = reader.line_num + 1
        except csv.Error as error:
            if delimiter != " " and any(len(cells) > 1 for _, cells in rows):
                fault = fault or source.error(line, f"not valid CSV: {error}")
            continue
        yield Grid(_PlainRows(rows), delimiter)
    if fault:
        raise fault
