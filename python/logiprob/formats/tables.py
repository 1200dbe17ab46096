"""Tables as people keep them: the header is looked for, and its units apply to their columns."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from logiprob.errors import ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.expressions.numerals import EITHER_WAY, respelled
from logiprob.expressions.units import is_unit
from logiprob.formats.cells import Exact, Grid, Unreadable, grids
from logiprob.formats.source import Source

_LINES_ABOVE = 100
_BLANKS = ("", "-", "–", "—", "n/a")
_SCALE = r"[×·*x] ?10"


class Layout(NamedTuple):
    """What a kind of table has. `headings` gives each key's spellings, parted by `|`."""

    headings: Mapping[str, str]
    numeric: Collection[str]
    is_header: Callable[[Collection[str]], bool]
    needs: str
    """What a header must have, in words."""
    has_units: bool = True
    """Whether the units of headings are those of the language of numbers, and so are applied."""


class Row(NamedTuple):
    """Its cells that are not empty, by key. A number has its unit in its text."""

    cells: dict[str, str]
    place: Place


class Table(NamedTuple):
    """A row with a fault is in `errors`, not in `rows`."""

    layout: Layout
    keys: list[str]
    rows: list[Row]
    errors: list[Problem]
    place: Place


def _folded(heading: str) -> str:
    return " ".join(heading.casefold().replace("_", " ").replace("ё", "е").split())


def vocabulary(layout: Layout) -> dict[str, str]:
    """The key of each heading."""
    return {
        _folded(word): key
        for key, words in layout.headings.items()
        for word in [key, *filter(None, words.split("|"))]
    }


def _heading(cell: str, words: Mapping[str, str]) -> tuple[str | None, str]:
    """The key and the unit of a heading such as "MTTF (years)" or "Интенсивность λ, 1/ч"."""
    if (text := _folded(cell)) in words or len(text) > 200:
        return words.get(text), ""
    match = re.fullmatch(r"([^,(\[]+?) ?(?:, ?(.+)|\((.+)\)|\[(.+)\])|(.+?) (?:in )?(\S+)", text)
    name, unit = filter(None, match.groups()) if match else (text, "")
    if match and match[5] and not (is_unit(unit) or words.get(unit, "") == words.get(name)):
        return None, ""
    name = name.removesuffix(",")
    first, _, symbol = name.rpartition(" ")
    key = words.get(name) or (words.get(symbol) if words.get(first) == words.get(symbol) else None)
    return key, "" if words.get(unit) == key else unit


def find_table(source: Source, layouts: list[Layout]) -> Table | None:
    """The table under the first row that is a header of one of these layouts."""
    found: list[tuple[Grid, int, Layout]] = []
    vocabularies = [(layout, vocabulary(layout)) for layout in layouts]
    for grid in grids(source):
        headers = (
            (grid, place, layout)
            for place, (_, cells) in enumerate(grid.rows[:_LINES_ABOVE])
            for layout, words in vocabularies
            if layout.is_header({key for cell in cells if (key := _heading(cell, words)[0])})
            and not _is_split_wrongly(cells, grid.split, words)
        )
        found += [header] if (header := next(headers, None)) else []
        if found and not source.is_zip():
            break
    if len(found) > 1:
        sheets = [grid.split for grid, _, _ in found]
        example = quoted(f"{os.path.basename(source.file)}#{sheets[0]}")
        raise source.error(
            None, f"the sheets {', '.join(sheets)} all fit: name one, as in {example}"
        )
    return _Reader(source, *found[0]).table() if found else None


def _is_split_wrongly(cells: list[str], split: str, words: Mapping[str, str]) -> bool:
    if split == " ":
        return not all(_folded(cell) in words for cell in cells if cell)
    return (
        split == "," and sum(cell.count(";") + cell.count("\t") for cell in cells) >= len(cells) - 1
    )


def read_table(source: Source, layout: Layout) -> Table:
    """The same, of a file that must hold such a table."""
    if table := find_table(source, [layout]):
        return table
    raise source.error(1, f"the table needs a header with {layout.needs}")


class _Reader:
    def __init__(self, source: Source, grid: Grid, first: int, layout: Layout) -> None:
        self.source, self.grid, self.layout = source, grid, layout
        line, self.header = grid.rows[first]
        self.place = Place(source.file, line)
        self.body = [
            (line, cells)
            for line, cells in grid.rows[first + 1 :]
            if any(cells) and not re.match("#( |$)", cells[0])
        ]
        self.errors: list[Problem] = []
        self.columns = dict(self._columns())
        """The place and the unit of each key."""
        numbers = [
            cells[place]
            for key, (place, _) in self.columns.items()
            for _, cells in self.body
            if key in layout.numeric and place < len(cells) and not isinstance(cells[place], Exact)
        ]
        self.points = {
            sign
            for number in numbers
            for sign in re.findall(r"(?<![0-9.,])[0-9]+([.,])[0-9]+(?![0-9.,])", number)
            if not _either_way(sign, number) and "(" not in number
        }
        """The signs that this table surely uses for decimals."""

    def _columns(self) -> Iterator[tuple[str, tuple[int, str]]]:
        words, seen, unknown = vocabulary(self.layout), set(), []
        numeric = [word for word, key in words.items() if key in self.layout.numeric]
        for place, cell in enumerate(self.header):
            key, unit = _heading(cell, words)
            stem = re.split(r"[^\w ]", _folded(cell))[0].strip()
            if key in seen:
                self.errors.append(self.place.problem(f"two columns give {key}"))
            elif key:
                seen.add(key)
                yield key, (place, unit)
            elif stem in numeric or (hint := _nearly(stem, numeric)):
                hint = f' Write it as in "{stem}, UNIT".' if stem in numeric else hint
                self.errors.append(self.place.problem(f"unknown column {quoted(cell)}.{hint}"))
            elif cell:
                unknown.append(quoted(cell))
        if unknown:
            cause = f"these columns are not read: {', '.join(unknown[:20])}"
            self.source.warnings.append(self.place.problem(cause))

    def table(self) -> Table:
        if self.errors:
            raise ModelError(self.errors)
        rows = []
        for line, cells in self.body:
            with Recording(self.errors, place := Place(self.source.file, line), ""):
                rows.append(Row(self._cells(cells), place))
        if not self.body:
            raise self.place.error("the table has no rows")
        return Table(self.layout, list(self.columns), rows, self.errors, self.place)

    def _cells(self, cells: list[str]) -> dict[str, str]:
        headed = [*self.header, *[""] * len(cells)]
        hint = "; is a decimal comma not in quotes?" if self.grid.split == "," else ""
        last = max(place for place, heading in enumerate(self.header) if heading)
        if any(cells[last + 1 :]):
            raise ModelError(f"the row has {len(cells)} cells, and the header {last + 1}{hint}")
        found: dict[str, str] = {}
        for key, (place, unit) in self.columns.items():
            cell, after = [*cells[place : place + 2], "", ""][:2]
            if isinstance(cell, Unreadable):
                raise ModelError(f"the cell under {quoted(headed[place])} {cell}")
            if hint and key in ("p", "q") and cell == "0" and re.fullmatch(r"[0-9]+", after):
                raise ModelError(f"{key} is 0, and {after} stands next to it{hint}")
            if key not in self.layout.numeric:
                found |= {key: " ".join(cell.split())} if cell.strip("-–—") else {}
            elif cell.casefold() not in _BLANKS:
                found[key] = _with_unit(self._settled(cell), unit if self.layout.has_units else "")
        return found

    def _settled(self, number: str) -> str:
        """In "1,234" the comma means what it does in the rest of the table."""
        for sign in "" if isinstance(number, Exact) else ",.":
            if not (match := _either_way(sign, number)):
                continue
            whole, decimal = match[0].replace(sign, ""), match[0].replace(sign, ".")
            usual = {"."} if sign == "." and self.grid.split != ";" else set()
            if (self.points or usual) == {sign}:
                return number.replace(match[0], decimal)
            raise ModelError(
                f"{quoted(match[0])} could be {whole} or {decimal}: "
                f"write {whole}, or {match[0]}0 with one more digit"
            )
        return number


def _either_way(sign: str, number: str) -> re.Match[str] | None:
    return re.search(rf"(?<![\w.,]){EITHER_WAY % re.escape(sign)}(?![0-9.,eEеЕ])", number)


def _nearly(stem: str, known: list[str]) -> str:
    """A suggestion, if the heading is within a slip of the finger of a known one."""
    import difflib

    close = difflib.get_close_matches(stem, known, n=1, cutoff=0.74) if len(stem) > 2 else []
    return suggestion(stem, close)


def _with_unit(number: str, unit: str) -> str:
    if not unit or any(map(is_unit, re.findall(r"[^\W\d]+|%", number))):
        return number
    if re.match(_SCALE, unit):
        # "λ, ×10⁶" is used both for millions and for values that were multiplied by a million.
        if not re.match(_SCALE + r"\^?\(?[-−⁻]", unit):
            raise ModelError(f"the unit {quoted(unit)} could multiply or divide; write 1e6 or 1e-6")
        unit = unit[1:]
    number = number if re.fullmatch(r"[0-9.,]+([eE][-+]?[0-9]+)?", number) else f"({number})"
    unit = re.sub(r"^(в|на|за) ", "/ ", unit.strip())
    return f"{number} * ({respelled(unit)})" if unit[:1].isdigit() else f"{number} {unit}"
