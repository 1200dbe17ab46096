"""Reference graphs: CSV tables of state, event, rate, probability and next state."""

import csv
import io
import os
import re
from typing import NamedTuple, TypeAlias

from logiprob.errors import ModelError, Problem, quoted
from logiprob.formats.source import Source
from logiprob.model.parameters import Place, Recording
from logiprob.model.quantity import Quantity

COLUMNS = ("state", "event", "rate", "probability", "next state")
CRITICAL = "critical"

State: TypeAlias = tuple[int, ...] | None
"""The value of each variable; None is the critical state."""


class Row(NamedTuple):
    """One alternative of one event in one state."""

    state: tuple[int, ...]
    event: str
    rate: Quantity
    probability: Quantity
    target: State
    place: Place


class ReferenceGraph(NamedTuple):
    """Its first row starts from the initial state."""

    variables: list[str]
    rows: list[Row]


def _state(text: str, variables: list[str]) -> State:
    if text.casefold() == CRITICAL:
        return None
    pairs = re.findall(r"([^\W\d]\w*)\s*=\s*(-?[0-9]{1,15})(?![\w.])", text)
    if not pairs or re.sub(r"\w+\s*=\s*-?[0-9]+|[\s,;()]", "", text):
        raise ModelError(f'{quoted(text)} is not a state such as "main=1 spare=0", or {CRITICAL}')
    variables += [] if variables else dict(pairs)
    if sorted(name for name, _ in pairs) != sorted(variables):
        raise ModelError(f"{quoted(text)} must give each of {', '.join(variables)} once")
    return tuple(int(dict(pairs)[name]) for name in variables)


def _heading(cell: str) -> str:
    return " ".join(cell.casefold().replace("_", " ").split())


def read_reference_graph(path: str | os.PathLike[str]) -> ReferenceGraph:
    """Raises ModelError with all the table's faults. Lines above its header are passed over."""
    source = Source(path)
    text = source.text()
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise source.error(reader.line_num, f"not valid CSV: {error}") from None
        for place, (_, cells) in enumerate(lines):
            if all(list(map(_heading, cells)).count(column) == 1 for column in COLUMNS):
                return _graph(source.file, list(map(_heading, cells)), lines[place + 1 :])
    raise source.error(1, f"the table needs a header with the columns {', '.join(COLUMNS)}")


def _graph(file: str, header: list[str], lines: list[tuple[int, list[str]]]) -> ReferenceGraph:
    graph = ReferenceGraph([], [])
    errors: list[Problem] = []
    for line, cells in lines:
        with Recording(errors, Place(file, line), ""):
            if not any(cells):
                continue
            if any(cells[len(header) :]) or len(cells) <= max(map(header.index, COLUMNS)):
                raise ModelError(f"the row has {len(cells)} cells, and the header {len(header)}")
            state, event, rate, probability, target = (
                cells[header.index(column)] for column in COLUMNS
            )
            if (start := _state(state, graph.variables)) is None:
                raise ModelError("nothing can happen in the critical state")
            numbers = Quantity(rate), Quantity(probability or 1)
            graph.rows.append(
                Row(start, event, *numbers, _state(target, graph.variables), Place(file, line))
            )
    if errors or not graph.rows:
        raise ModelError(errors or [Problem("the table has no rows", file, 1)])
    return graph
