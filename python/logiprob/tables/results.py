"""Results that can be saved as tables."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

from logiprob.errors import ModelError
from logiprob.tables.sheet import Sheet, Tabular
from logiprob.text import escaped

MAX_ROWS = 1_000_000
_ROWS_SHOWN = 10


def _write(path: str | os.PathLike[str], sheets: list[Sheet]) -> None:
    from logiprob.tables.writing import write_sheets

    write_sheets(path, sheets)


class Result(Tabular):
    """A result that also goes to a file."""

    def _sheets(self) -> list[Sheet]:
        return [self._sheet()]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as CSV or as a workbook, as the name ends in .csv or .xlsx."""
        _write(path, self._sheets())


class LongResult:
    """A result that may have too many rows to hold. None is left out unless the caller asks."""

    if TYPE_CHECKING:

        @cached_property
        def count(self) -> int: ...

    def _sheet(self, rows: int) -> Sheet:
        raise NotImplementedError

    def _first_rows(self, top: int | None) -> Sheet:
        if top is None and self.count > MAX_ROWS:
            raise ModelError(f"there are more than {MAX_ROWS:,} rows: ask for the first with top=")
        return self._sheet(self.count if top is None else min(top, self.count))

    def to_pandas(self, top: int | None = None) -> Any:
        """A DataFrame of all its rows, or of the first `top`."""
        return self._first_rows(top).to_pandas()

    def save(self, path: str | os.PathLike[str], top: int | None = None) -> None:
        """Writes the same as CSV or as a workbook, as the name ends in .csv or .xlsx."""
        _write(path, [self._first_rows(top)])

    def _repr_html_(self) -> str | None:
        if hasattr(self, "_repr_latex_"):
            return None
        title = escaped(repr(self)[1:-1].partition(":")[0])
        return f"<p>{title}</p>{self._first_rows(_ROWS_SHOWN + 1).html(_ROWS_SHOWN)}"


def first_rows(result: LongResult, rows: int) -> Sheet:
    """Its table."""
    return result._sheet(rows)
