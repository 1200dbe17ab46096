"""Reference graphs: CSV tables of state, event, rate, probability and next state."""

import re
from typing import NamedTuple, TypeAlias

from logiprob.errors import ModelError, Place, Recording, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.formats.tabular.headings import Layout
from logiprob.formats.tabular.held_tables import source_of
from logiprob.formats.tabular.tables import read_table
from logiprob.markov.states import CRITICAL

COLUMNS = ("state", "event", "rate", "probability", "next state")

_LAYOUT = Layout(
    {
        "state": "состояние|стан",
        "event": "событие|подія",
        "rate": "интенсивность|інтенсивність",
        "probability": "вероятность|ймовірність",
        "next state": "следующее состояние|наступний стан",
    },
    ("rate", "probability"),
    lambda keys: all(column in keys for column in COLUMNS),
    f"the columns {', '.join(COLUMNS)}",
)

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
    file: str
    critical: set[tuple[int, ...]]
    """The states that are written in full, and marked as critical."""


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


def _marked_state(text: str, graph: ReferenceGraph) -> State:
    """A state written in full may have the word before it or after it."""
    rest = re.sub(rf"(?i)\b{CRITICAL}\b(?!\s*=):?", " ", text)
    if rest == text or not rest.strip():
        return _state(text, graph.variables)
    state = _state(rest.strip(), graph.variables)
    graph.critical.update([state] if state else [])
    return state


def read_reference_graph(path: object, encoding: str | None) -> ReferenceGraph:
    """Raises ModelError with all the table's faults."""
    source = source_of(path, encoding)
    table, graph = read_table(source, _LAYOUT), ReferenceGraph([], [], source.file, set())
    for cells, place in table.rows:
        with Recording(table.errors, place, ""):
            state, event, rate, probability, target = (cells.get(key, "") for key in COLUMNS)
            if (start := _marked_state(state, graph)) is None:
                raise ModelError("nothing can happen in the critical state")
            numbers = Quantity(rate), Quantity(probability or 1)
            graph.rows.append(Row(start, event, *numbers, _marked_state(target, graph), place))
    if table.errors:
        raise ModelError(table.errors)
    return graph
