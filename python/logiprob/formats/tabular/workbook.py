"""The sheets of an xlsx workbook, with each cell as its author sees it."""

import datetime
import functools
import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from logiprob.errors import MissingExtraError, ModelError, quoted
from logiprob.extras import extra
from logiprob.formats.source import MAX_BYTES, OLD_WORKBOOK, Source
from logiprob.formats.tabular.cells import (
    Covered,
    Exact,
    Grid,
    Unreadable,
    date_cell,
    exact_cell,
    plain,
)

_MAX_CELLS = 20_000_000
_MERGED = rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"
_ROW = rb"<(?:\w+:)?row\s[^>]*"
_TO_BE_COMPUTED = rb"fullCalcOnLoad=[\"'](?:1|true)|calcMode=[\"']manual"
_FORMAT_TOKEN = r'"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)|[eE][-+][0#]+|.'
_RESAVE = "open the workbook, let it calculate, and save it"


def sheet_grids(source: Source) -> list[Grid]:
    """A grid for each sheet."""
    if source.data.startswith(OLD_WORKBOOK):
        raise source.error(None, "this is an old or encrypted workbook: save it as .xlsx or CSV")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise source.error(None, f"unpacks to more than {MAX_BYTES >> 20} MiB")
            if "content.xml" in archive.namelist():
                raise source.error(None, "this is an OpenDocument file: save it as .xlsx or CSV")
        with warnings.catch_warnings(action="ignore"):
            return _Book(source).grids()
    except MissingExtraError as error:
        raise source.error(None, str(error)) from None
    except ModelError:
        raise
    except Exception as error:  # A damaged workbook makes openpyxl raise errors of every kind.
        raise source.error(None, f"not a workbook that can be read: {quoted(error)}") from None


class _Book:
    """It is read as a stream, since openpyxl would else make an object of each merged cell."""

    def __init__(self, source: Source) -> None:
        openpyxl = extra("openpyxl", "reading a workbook")
        excel, self._bounds = openpyxl.reader.excel, openpyxl.utils.range_boundaries
        self._source, self._cells = source, 0
        self._values, self._formulas = (
            excel.ExcelReader(io.BytesIO(source.data), read_only=True, data_only=is_value)
            for is_value in (True, False)
        )
        self._values.read()
        self._formulas.read()
        settings = self._values.archive.read(self._values.parser.workbook_part_name)
        self._is_stale = bool(re.search(_TO_BE_COMPUTED, settings))

    def grids(self) -> list[Grid]:
        parts = {sheet.name: link.target for sheet, link in self._values.parser.find_sheets()}
        titles = [sheet.title for sheet in self._values.wb.worksheets]
        if self._source.sheet is not None and self._source.sheet not in titles:
            raise self._source.error(None, f"there is no such sheet; there are {', '.join(titles)}")
        return [self._grid(title, self._values.archive.read(parts[title])) for title in titles]

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > _MAX_CELLS:
            raise self._source.error(None, f"the workbook has more than {_MAX_CELLS:,} cells")

    def _grid(self, title: str, xml: bytes) -> Grid:
        sheets, rows = (self._values.wb[title], self._formulas.wb[title]), list[list[str]]()
        for sheet in sheets:
            # Some programs state a size that is wrong.
            sheet.reset_dimensions()
        for cells, written in zip(*sheets, strict=True):
            self._count(1 + len(cells))
            rows.append(list(map(self._text, cells, written)))
        for area in re.findall(_MERGED, xml):
            self._merge(rows, *self._bounds(area.decode()))
        hidden = (
            re.search(rb"\sr=[\"']([0-9]{1,7})", row)
            for row in re.findall(_ROW, xml)
            if re.search(rb"\shidden=[\"'](1|true)", row)
        )
        numbered = [(line, cells) for line, cells in enumerate(rows, start=1) if cells]
        return Grid(numbered, "", title, frozenset(int(row[1]) for row in hidden if row))

    def _merge(self, rows: list[list[str]], left: int, top: int, right: int, bottom: int) -> None:
        """Each row of the area gets the value in its first cell."""
        if top > len(rows) or left > len(rows[top - 1]):
            return
        value = rows[top - 1][left - 1]
        for cells in rows[top - 1 : bottom]:
            if any(cells):
                self._count(right)
                cells += [""] * (right - len(cells))
                cells[left - 1 : right] = [value, *[Covered()] * (right - left)]

    def _text(self, cell: Any, written: Any) -> str:
        value, is_formula = cell.value, written.data_type == "f"
        if value is None:
            is_missing = is_formula and cell.data_type != "str"
            return Unreadable(f"is a formula with no saved value; {_RESAVE}") if is_missing else ""
        if cell.data_type == "e":
            return Unreadable(f"holds the error {value}")
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            return date_cell(value)
        if isinstance(value, bool):
            return str(int(value))
        if isinstance(value, str):
            return plain(value)
        if is_formula and self._is_stale and not value:
            return Unreadable(f"is a formula that was saved as 0 without being computed; {_RESAVE}")
        number = _number(value, cell.number_format or "")
        if is_formula and isinstance(number, Exact) and (self._is_stale or not value):
            saved = "may be out of date" if value else "is 0, as if it had not been computed"
            number.doubt = f"is a formula whose saved value {saved}"
        return number


def _number(value: float, number_format: str) -> str:
    suffixes, is_percent, is_scaled = _shown(number_format)
    if len(suffixes) > 1 or (is_scaled and any(suffixes)):
        cause = "scales it, or chooses its unit; give it a plain one"
        return Unreadable(f"has the number format {quoted(number_format)}, which {cause}")
    number = Exact(f"{Decimal(repr(value)).scaleb(2)} %") if is_percent else exact_cell(value)
    (number.suffix,) = suffixes
    if is_scaled:
        number.doubt = "is shown in thousands or millions, and is read as it is stored"
    return number


@functools.lru_cache(256)
def _shown(number_format: str) -> tuple[set[str], bool, bool]:
    """What may follow a positive number, whether it is a percentage, and whether it is scaled."""
    sections: list[list[str]] = [[]]
    for token in re.findall(_FORMAT_TOKEN, number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    has_conditions = any(re.match(r"\[[<>=]", token) for own in sections for token in own)
    suffixes, is_scaled = set(), False
    for tokens in sections if has_conditions else sections[:1]:
        digits = (n for n, t in enumerate(tokens) if re.fullmatch(r"[0#?]|[eE].+|(?i:general)", t))
        after = tokens[max(digits, default=len(tokens)) + 1 :]
        is_scaled |= after[:1] == [","]
        literals = (t.strip('"').removeprefix("\\") for t in after if t[0] not in "[_*%,.")
        suffixes.add("".join(literals).strip(" )"))
    return suffixes, "%" in sections[0], is_scaled
