"""Results as tables for other programs: CSV, xlsx and pandas. Text stays text in each."""

import codecs
import csv
import io
import itertools
import math
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from logiprob.errors import Place
from logiprob.extras import extra
from logiprob.files import checked_suffix, replacing
from logiprob.tables.sheet import Sheet
from logiprob.text import printable

_MAX_ROWS, _MAX_CHARACTERS = 1_048_576, 32_767


def _text(cell: object) -> str:
    return printable(", ".join(map(str, cell)) if isinstance(cell, tuple) else str(cell))


def csv_cell(cell: object) -> str:
    """The text of a cell."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, int | float):
        return str(cell).lower()
    # A spreadsheet takes a cell that starts with one of these signs as a formula.
    text = _text(cell)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_chunks(sheet: Sheet) -> Iterator[str]:
    """The text of a CSV file, some rows at a time."""
    rows = itertools.chain([sheet.header], sheet.rows)
    while batch := list(itertools.islice(rows, 4096)):
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(map(csv_cell, row) for row in batch)
        yield buffer.getvalue()


def _write_csv(stream: BinaryIO, sheet: Sheet) -> None:
    with tempfile.SpooledTemporaryFile(1 << 24) as spool:
        is_ascii = True
        for chunk in csv_chunks(sheet):
            is_ascii &= chunk.isascii()
            spool.write(chunk.encode())
        # Without the mark, Excel would read other letters in the computer's own code page.
        stream.write(b"" if is_ascii else codecs.BOM_UTF8)
        spool.seek(0)
        shutil.copyfileobj(spool, stream)


def _write_book(stream: BinaryIO, sheets: Iterable[Sheet], path: str) -> None:
    openpyxl = extra("openpyxl", "writing a workbook")
    book, bold = openpyxl.Workbook(write_only=True), openpyxl.styles.Font(bold=True)

    def cell(page: Any, value: object, is_heading: bool) -> Any:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return None
        if isinstance(value, int | float) and abs(value) < (
            1e15 if isinstance(value, int) else math.inf
        ):
            return value
        if len(text := _text(value)) > _MAX_CHARACTERS:
            raise Place(path).error("a cell is too long for a workbook; write CSV")
        made = openpyxl.cell.WriteOnlyCell(page, text)
        made.data_type, made.quotePrefix = "s", text.startswith(("=", "+", "-", "@"))
        if is_heading:
            made.font = bold
        return made

    try:
        for sheet in sheets:
            page = book.create_sheet(sheet.title)
            page.freeze_panes = "A2"
            for place, heading in enumerate(sheet.header, start=1):
                letter = openpyxl.utils.get_column_letter(place)
                page.column_dimensions[letter].width = max(len(heading) + 2, 16)
            for line, row in enumerate(itertools.chain([sheet.header], sheet.rows)):
                if line == _MAX_ROWS:
                    raise Place(path).error(f"a sheet holds {_MAX_ROWS:,} rows; write CSV")
                page.append([cell(page, value, not line) for value in row])
    except BaseException:
        for page in book.worksheets:
            page.close()
        raise
    book.save(stream)


def write_sheets(path: str | os.PathLike[str], sheets: Sequence[Sheet]) -> None:
    """Writes all of them as a workbook, or the first as CSV, as the file's name says."""
    suffix = checked_suffix(path, "a table", ".csv", ".xlsx")
    with replacing(path) as stream:
        if suffix == ".csv":
            _write_csv(stream, sheets[0])
        else:
            _write_book(stream, sheets, os.fspath(path))
