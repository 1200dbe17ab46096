"""The cells of a CSV file or a workbook, as text."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from logiprob.errors import MissingExtraError, ModelError, quoted
from logiprob.extras import extra
from logiprob.formats.source import MAX_BYTES, Source

_MAX_CELLS = 20_000_000


class Unreadable(str):
    """In place of a cell's text: why it has none that can be trusted."""

    __slots__ = ()


class Exact(str):
    """The text of a cell that holds a number, whose point is surely a decimal one."""

    __slots__ = ()


class Grid(NamedTuple):
    """One way to see a file as rows, each with its line. `split` is a delimiter or a sheet."""

    split: str
    rows: list[tuple[int, list[str]]]


def grids(source: Source) -> Iterator[Grid]:
    """Each sheet of a workbook, or a text under each delimiter that it may have."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error(None, "this is an old or encrypted workbook: save it as .xlsx or CSV")
    return _sheets(source) if source.is_zip() else _splits(source)


def _plain(cell: str) -> str:
    """Without the spaces around it, or the apostrophe that keeps it from being a formula."""
    text = unicodedata.normalize("NFC", cell).strip().strip("\u200b\ufeff")
    return text[1:] if re.match("'[-=+@]", text) else text


def _splits(source: Source) -> Iterator[Grid]:
    text, fault = source.text().rstrip("\x1a"), None
    stated = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    for delimiter in stated[1] if stated else ",;\t| ":
        # A quotation mark that is never closed would swallow the rows after it in silence.
        padless = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
        reader = csv.reader(
            io.StringIO(padless), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        rows, line = [], 1
        try:
            for cells in reader:
                rows.append((line, list(map(_plain, cells))))
                line = reader.line_num + 1
        except csv.Error as error:
            if delimiter != " " and any(len(cells) > 1 for _, cells in rows):
                fault = fault or source.error(line, f"not valid CSV: {error}")
            continue
        yield Grid(delimiter, rows)
    if fault:
        raise fault


def _sheets(source: Source) -> Iterator[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise source.error(None, f"unpacks to more than {MAX_BYTES >> 20} MiB")
        with warnings.catch_warnings(action="ignore"):
            found = _read_book(source, extra("openpyxl", "reading a workbook"))
    except MissingExtraError as error:
        raise source.error(None, str(error)) from None
    except ModelError:
        raise
    except Exception as error:  # A damaged workbook makes openpyxl raise errors of every kind.
        raise source.error(None, f"not a workbook that can be read: {quoted(error)}") from None
    return iter(found)


def _read_book(source: Source, openpyxl: Any) -> list[Grid]:
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=is_value)
        for is_value in (True, False)
    )
    titles = [sheet.title for sheet in values.worksheets]
    if source.sheet is not None and source.sheet not in titles:
        raise source.error(None, f"there is no such sheet; there are {', '.join(titles)}")
    found, count = [], 0
    for title in titles if source.sheet is None else [source.sheet]:
        sheets, rows = (values[title], formulas[title]), []
        for sheet in sheets:
            # Some programs state a size that is wrong.
            sheet.reset_dimensions()
        for line, (cells, written) in enumerate(zip(*sheets, strict=True), start=1):
            if (count := count + 1 + len(cells)) > _MAX_CELLS:
                raise source.error(line, f"the workbook has more than {_MAX_CELLS:,} cells")
            rows += [(line, list(map(_cell_text, cells, written)))] if cells else []
        found.append(Grid(title, rows))
    return found


def _cell_text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        if written.data_type == "f" and cell.data_type != "str":
            return Unreadable("is a formula with no saved value; open the workbook and save it")
        return ""
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unreadable(f"has been turned into a date or a time, {value}; enter it as a number")
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, str):
        return _plain(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return Exact(f"{Decimal(repr(value)).scaleb(2)} %")
    return Exact(f"{value:.15g}" if float(f"{value:.15g}") == value else repr(value))
