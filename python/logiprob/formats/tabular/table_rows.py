"""The rows under a table's header. Each cell is used, or named in a warning, or refused."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from logiprob.errors import ModelError, Place, Problem, Recording, listed_names, quoted
from logiprob.formats.tabular.cells import Covered, Exact, Grid, NumberedRow, Unreadable
from logiprob.formats.tabular.headings import Layout, folded, heading, misspelling, vocabulary
from logiprob.formats.tabular.table_numbers import (
    decimal_signs,
    is_scale,
    is_unit_phrase,
    settled,
    typed_number,
    with_unit,
)

_BLANKS = ("", "-", "–", "—", "n/a")
_LESSER_NAMES = {
    "name": 1,
    "event id": 2,
    "event name": 3,
    "gate name": 3,
    "событие": 3,
    "подія": 3,
}
_COMMA_HINT = "is a decimal comma not in quotes?"
_TITLED_UNIT = (
    r"(?i)\b(?:in|per|в) (?:years?|months?|weeks?|days?|minutes|million|fit|fpmh|годах|роках)\b"
)


class Row(NamedTuple):
    """Its cells that are not empty, by key. A number has its unit in its text."""

    cells: dict[str, str]
    place: Place


class Table(NamedTuple):
    """A row with a fault is in `errors`, not in `rows`."""

    layout: Layout
    headings: dict[str, str]
    """As it is written, that of each key."""
    rows: list[Row]
    errors: list[Problem]
    place: Place


def _cell(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


class RowReader:
    """The header is row number `first` of the grid. Warnings are added to `warnings`."""

    def __init__(
        self, file: str, grid: Grid, first: int, layout: Layout, warnings: list[Problem]
    ) -> None:
        self._grid, self._layout, self._warnings = grid, layout, warnings
        line, self._header = grid.rows[first]
        self._place, self._errors = Place(file, line), list[Problem]()
        self._last = max(place for place, cell in enumerate(self._header) if cell)
        self._body = [row for row in grid.rows[first + 1 :] if not self._is_passed_over(row[1])]
        self._columns: dict[str, tuple[int, str]] = {}
        """The place and the unit of each key."""
        self._listed: list[int] = []
        """The places of the columns of the listed key."""
        self._used, self._unused = set[str](), set[str]()
        self._read_header()
        self._read_row_of_units()
        self._warn_of_layout(grid.rows[:first])
        numeric = [place for key, (place, _) in self._columns.items() if key in layout.numeric]
        numbers = (_cell(cells, place) for place in numeric for _, cells in self._body)
        self._signs = decimal_signs([cell for cell in numbers if not isinstance(cell, Exact)])

    def _warn(self, message: str, place: Place | None = None) -> None:
        self._warnings.append((place or self._place).problem(message))

    def _is_passed_over(self, cells: list[str]) -> bool:
        """Whether it is empty, a comment, the header again, or a title merged across the table."""
        if not any(cell.strip("-–—") for cell in cells) or re.match("#( |$)", cells[0]):
            return True
        filled = [place for place, cell in enumerate(cells) if cell]
        if filled[1:]:
            return all(cells[place] == _cell(self._header, place) for place in filled)
        is_wide = isinstance(_cell(cells, self._last), Covered)
        return is_wide and not any(self._header[: filled[0]])

    def _read_header(self) -> None:
        layout, words, unknown = self._layout, vocabulary(self._layout), []
        firm = {*layout.numeric} - {*layout.spares}
        numeric = [word for word, key in words.items() if key in firm]
        keys = [heading(cell, words) for cell in self._header]
        self._tell_name_from_label(keys)
        for place, (cell, (key, unit)) in enumerate(zip(self._header, keys, strict=True)):
            if key == layout.listed is not None or (not cell and place - 1 in self._listed):
                self._listed.append(place)
            elif key in self._columns and key not in layout.spares:
                self._errors.append(self._place.problem(f"two columns give {key}"))
            elif key and key not in self._columns:
                self._columns[key] = place, unit
            elif not key and (hint := misspelling(cell, numeric)):
                self._errors.append(self._place.problem(f"unknown column {quoted(cell)}.{hint}"))
            elif cell:
                unknown.append(quoted(cell))
            elif place < self._last and any(_cell(cells, place) for _, cells in self._body):
                unknown.append(f"number {place + 1}, which has no heading")
        if unknown:
            self._warn(f"these columns are not read: {', '.join(unknown[:20])}")

    def _tell_name_from_label(self, keys: list[tuple[str | None, str]]) -> None:
        """Beside a column such as "ID", one such as "Name" describes, unless the ids only count."""
        places = [place for place, (key, _) in enumerate(keys) if key == "name"]
        ranks = {place: _LESSER_NAMES.get(folded(self._header[place]), 0) for place in places}
        first, *others = sorted(places, key=ranks.__getitem__) or [0]
        if not others or ranks[first] == ranks[others[0]]:
            return
        are_numbers = all(_cell(cells, first).isdigit() for _, cells in self._body)
        if are_numbers and ranks[others[0]] == 1 and not self._layout.listed:
            return
        for place in others:
            keys[place] = ("label" if all(key != "label" for key, _ in keys) else None), ""
        self._warn(f"the names are taken from the column {quoted(self._header[first])}")

    def _read_row_of_units(self) -> None:
        if not (self._body and self._layout.has_units):
            return
        line, cells = self._body[0]
        units = {
            place: cell.strip("()[] ")
            for place, cell in enumerate(cells)
            if cell.casefold() not in _BLANKS and cell != _cell(self._header, place)
        }
        textual = (
            place for key, (place, _) in self._columns.items() if key not in self._layout.numeric
        )
        if not units or units.keys() & {*textual, *self._listed}:
            return
        if all(map(is_unit_phrase, units.values())):
            del self._body[0]
            for key, (place, unit) in self._columns.items():
                if unit and folded(units.get(place, unit)) != unit:
                    cause = f"the column {quoted(self._header[place])} has two units"
                    self._errors.append(Problem(cause, self._place.file, line))
                self._columns[key] = place, units.get(place, unit)

    def _warn_of_layout(self, above: Sequence[NumberedRow]) -> None:
        if hidden := [str(line) for line, _ in self._body if line in self._grid.hidden]:
            self._warn(f"hidden rows are read like the others: {listed_names(hidden)}")
        units = [unit for key, (_, unit) in self._columns.items() if key in self._layout.numeric]
        for line, cells in above if self._layout.has_units and not all(units) else ():
            if stated := re.search(_TITLED_UNIT, " ".join(cells)):
                cause = "is not read: a unit belongs in a heading, and the default is hours"
                self._warn(
                    f"{quoted(stated[0])} above the header {cause}", self._place._replace(line=line)
                )

    def table(self) -> Table:
        """Raises ModelError if its header is at fault."""
        if self._errors:
            raise ModelError(self._errors)
        if not self._body:
            raise self._place.error("the table has no rows")
        rows, layout = [], self._layout
        for line, cells in self._body:
            with Recording(self._errors, place := self._place._replace(line=line), ""):
                rows.append(Row(self._cells(cells, place), place))
        headings = {key: self._header[place] for key, (place, _) in self._columns.items()}
        for key, written in headings.items():
            if key in self._used and key in layout.meanings:
                self._warn(f"the column {quoted(written)} is read as {layout.meanings[key]}")
            if key in self._unused:
                self._warn(f"the column {quoted(written)} is not read where a row has other data")
        headings |= {str(layout.listed): self._header[place] for place in self._listed[:1]}
        return Table(layout, headings, rows, self._errors, self._place)

    def _readable(self, cells: list[str], place: int) -> str:
        if isinstance(cell := _cell(cells, place), Unreadable):
            raise ModelError(f"the cell under {quoted(_cell(self._header, place))} {cell}")
        return cell

    def _cells(self, cells: list[str], where: Place) -> dict[str, str]:
        layout, found = self._layout, dict[str, str]()
        spills = self._last in self._listed
        if any(cells[self._last + 1 :]) and not spills:
            hint = f"; {_COMMA_HINT}" if self._grid.delimiter == "," else ""
            raise ModelError(
                f"the row has {len(cells)} cells, and the header {self._last + 1}{hint}"
            )
        places = sorted({*self._listed, *range(self._last, len(cells) if spills else 0)})
        if items := [cell for n in places if (cell := self._readable(cells, n)).strip("-–—")]:
            found[str(layout.listed)] = "\n".join(items)
        spares = [key for key in layout.spares if key in self._columns]
        for key in [*(key for key in self._columns if key not in layout.spares), *spares]:
            place, unit = self._columns[key]
            if key not in layout.numeric:
                cell = self._readable(cells, place)
                found |= {key: " ".join(cell.split())} if cell.strip("-–—") else {}
            elif (cell := _cell(cells, place)).casefold() in _BLANKS:
                if isinstance(cell, Covered) and isinstance(cells[place - 1], Exact):
                    cause = "is merged with the number to its left, and is read as empty"
                    self._warn(f"the cell under {quoted(self._header[place])} {cause}", where)
            elif key in layout.spares and not layout.lacks(found, layout.spares[key]):
                self._unused.add(key)
            else:
                self._used.add(key)
                self._check_comma(key, cells, place, where)
                number = self._number(self._readable(cells, place), self._header[place], where)
                own = layout.spares.get(key, key)
                found[own] = with_unit(number, unit) if layout.has_units else number
        return found

    def _number(self, cell: str, written: str, where: Place) -> str:
        if not isinstance(cell, Exact):
            number, doubt = typed_number(cell)
            if doubt:
                self._warn(doubt, where)
            return settled(number, self._signs, self._grid.delimiter)
        for doubt in self._doubts(cell):
            self._warn(f"the cell under {quoted(written)} {doubt}", where)
        return with_unit(cell, cell.suffix) if self._is_applied(cell.suffix) else cell

    def _is_applied(self, suffix: str) -> bool:
        is_unit = is_unit_phrase(suffix) if self._layout.has_units else suffix == "%"
        return is_unit or is_scale(suffix)

    def _doubts(self, cell: Exact) -> Iterator[str]:
        if cell.doubt:
            yield cell.doubt
        if re.search(r"\w", cell.suffix) and not self._is_applied(cell.suffix):
            yield f"is shown with {quoted(cell.suffix)}, which is not read"

    def _check_comma(self, key: str, cells: list[str], place: int, where: Place) -> None:
        """A decimal comma that is not in quotes parts a number, and shifts the rest of its row."""
        whole, rest = cells[place], _cell(cells, place + 1)
        digits = re.fullmatch(r"([0-9]+)([eE]-[0-9]+)?", rest)
        if self._grid.delimiter != "," or not (whole.isdigit() and digits):
            return
        is_padded = rest[0] == "0" and len(digits[1]) > 1
        cause = f"{key} is {whole}, and {rest} stands next to it; {_COMMA_HINT}"
        if whole == "0" and (is_padded or (key in ("p", "q") and not digits[2])):
            raise ModelError(cause)
        is_label = self._columns.get("label", (None,))[0] == place + 1
        is_mantissa = bool(digits[2]) and len(whole) == 1
        is_never = whole == "0" and rest != "0" and key in ("rate", "mttf", "probability")
        if is_padded or is_label or is_mantissa or is_never or len(cells) > len(self._header):
            self._warn(cause, where)
