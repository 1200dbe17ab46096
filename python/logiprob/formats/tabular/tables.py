"""Finds the tables in a file as people keep them: by their headers, wherever those stand."""

import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, cast

from logiprob.errors import Problem, listed_names, quoted
from logiprob.files import without_sheet
from logiprob.formats.source import Source
from logiprob.formats.tabular.cells import Grid, text_grids
from logiprob.formats.tabular.headings import Layout, folded, heading, vocabulary
from logiprob.formats.tabular.table_rows import RowReader, Table

_LINES_ABOVE = 100


class Header(NamedTuple):
    """That of a table, which is row number `first` of its grid."""

    grid: Grid
    first: int
    layout: Layout


class Sheets:
    """The first table of each sheet that has one of these layouts. A text is one sheet."""

    def __init__(
        self, source: Source, layouts: Sequence[Layout], like: "Sheets | None" = None
    ) -> None:
        """`like` may be those of the same source, whose workbook is then not read again."""
        self._source = source
        self._grids: Iterable[Grid] = (
            like._grids if like and source.is_workbook() else _grids(source)
        )
        self._unread: dict[str | None, None] = {}
        vocabularies = [(layout, vocabulary(layout)) for layout in layouts]
        # Under most delimiters a text has the same cells.
        key_of = functools.cache(lambda cell, number: heading(cell, vocabularies[number][1])[0])
        found: dict[str | None, Header] = {}
        for grid in self._grids:
            if any(any(cells) for _, cells in grid.rows):
                self._unread[grid.sheet] = None
            headers = (
                Header(grid, place, layout)
                for place, (_, cells) in enumerate(grid.rows[:_LINES_ABOVE])
                for number, (layout, words) in enumerate(vocabularies)
                if layout.is_header([key for cell in cells if (key := key_of(cell, number))])
                and not _is_split_wrongly(cells, grid.delimiter, words)
            )
            if grid.sheet not in found and (header := next(headers, None)):
                found[grid.sheet] = header
            if None in found:
                break
        self.all = list(found.values())
        self.named = [own for title, own in found.items() if source.sheet in (None, title)]
        """Those in the sheet that the user has named, or else all."""

    def require_one(self, headers: Sequence[Header]) -> None:
        if headers[1:]:
            sheets = [str(header.grid.sheet) for header in headers]
            example = quoted(f"{os.path.basename(self._source.file)}#{sheets[0]}")
            raise self._source.error(
                None, f"the sheets {', '.join(sheets)} all fit: name one, as in {example}"
            )

    def only(self, headers: Sequence[Header]) -> Table:
        """The table of the one header among these."""
        self.require_one(headers)
        return self.tables(headers)[0]

    def tables(self, headers: Sequence[Header]) -> list[Table]:
        """Their tables. A warning names the sheets that are left."""
        source, titles = self._source, {header.grid.sheet for header in headers}
        unread = [quoted(title) for title in self._unread if title not in titles]
        if unread and source.sheet is None:
            cause = f"these sheets are not read: {listed_names(unread)}"
            source.warnings.append(Problem(cause, source.file))
        book = without_sheet(source.file)[0]
        files = [f"{book}#{own.grid.sheet}" if headers[1:] else source.file for own in headers]
        pairs = zip(files, headers, strict=True)
        return [RowReader(file, *header, source.warnings).table() for file, header in pairs]


def _grids(source: Source) -> Iterable[Grid]:
    if not source.is_file:
        from logiprob.formats.tabular.held_tables import HeldTable

        return cast(HeldTable, source).grids
    if source.is_workbook():
        from logiprob.formats.tabular.workbook import sheet_grids

        return sheet_grids(source)
    return text_grids(source)


def _is_split_wrongly(cells: list[str], delimiter: str, words: Mapping[str, str]) -> bool:
    if delimiter == " ":
        return not all(folded(cell) in words for cell in cells if cell)
    others = sum(cell.count(";") + cell.count("\t") for cell in cells)
    return delimiter == "," and others >= max(len(cells) - 1, 1)


def find_table(source: Source, layout: Layout) -> Table | None:
    """The one table of this layout, if there is any."""
    sheets = Sheets(source, [layout])
    return sheets.only(sheets.named) if sheets.named else None


def read_table(source: Source, layout: Layout) -> Table:
    """The same, of a file that must hold such a table."""
    if table := find_table(source, layout):
        return table
    raise source.error(1, f"the table needs a header with {layout.needs}")
