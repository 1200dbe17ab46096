"""The indices and the graph of a state model, presented."""

from collections.abc import Iterator
from typing import Any

from logiprob.analysis.indices import UNITS
from logiprob.analysis.state_indices import REWARD_MEASURES, STATE_INDICES, StateIndices
from logiprob.analysis.state_system import StateSystem
from logiprob.analysis.state_views import rate_formula, state_names
from logiprob.formats.reference_graph import COLUMNS
from logiprob.formats.sheets import csv_chunks
from logiprob.output.indices import known, note_lines
from logiprob.output.table import table
from logiprob.tabular import Sheet
from logiprob.text import number, printable


class StateIndicesView:
    """The numbers of a state model, and perhaps the probability of each state."""

    def __init__(
        self, indices: StateIndices, probabilities: dict[str, dict[str, float]] | None
    ) -> None:
        self._indices, self._probabilities = indices, probabilities

    def data(self) -> dict[str, Any]:
        return known(self._indices) | (
            {"state_probabilities": self._probabilities} if self._probabilities else {}
        )

    def sheets(self) -> list[Sheet]:
        if not self._probabilities:
            return [self._indices._sheet()]
        rows = [(name, *each.values()) for name, each in self._probabilities.items()]
        header = ("state", *next(iter(self._probabilities.values())))
        return [Sheet("states", header, rows), self._indices._sheet()]

    def lines(self) -> Iterator[str]:
        values, rewards = known(self._indices), self._indices.rewards
        rows = [(key, f"{values[key]:,}") for key in ("states", "transitions")]
        rows += [
            (key, number(values[key]) + UNITS[power])
            for key, power in STATE_INDICES.items()
            if key in values
        ]
        yield from table(("system", "value"), rows, "<<")
        yield from note_lines(self._indices.notes, values)
        for heading, numbers in ("reward", rewards), ("state", self._probabilities):
            if numbers:
                measures = [
                    key for key in REWARD_MEASURES if any(key in each for each in numbers.values())
                ]
                cells = [
                    [name, *(number(each[key]) if key in each else "-" for key in measures)]
                    for name, each in numbers.items()
                ]
                yield ""
                yield from table([heading, *measures], cells, "<" * (1 + len(measures)))


def _csv_lines(system: StateSystem) -> Iterator[str]:
    names = state_names(system._graph)
    rows = (
        (names[arc.source], arc.event, arc.rate, arc.probability, names[arc.target])
        for arc in system.arcs()
    )
    return iter("".join(csv_chunks(Sheet("arcs", COLUMNS, rows))).splitlines())


def graph_lines(system: StateSystem, form: str) -> Iterator[str]:
    """The graph in one of the forms of the command."""
    if form == "csv":
        return _csv_lines(system)
    if form != "table":
        text = {"equations": system.equations, "dot": system.to_dot, "prism": system.to_prism}[
            form
        ]()
        return map(printable, text.split("\n"))
    names = state_names(system._graph)
    rows = [
        (
            f"{arc.source}: {names[arc.source]}",
            arc.event,
            str(arc.alternative),
            f"{arc.target}: {names[arc.target]}",
            rate_formula(arc),
        )
        for arc in system.arcs()
    ]
    return table(("state", "event", "alternative", "next state", "rate"), rows, "<<><<")


def graph_data(system: StateSystem, form: str) -> dict[str, Any]:
    """The same for JSON."""
    data: dict[str, Any] = {"states": system.states, "transitions": system.transitions}
    if form != "table":
        return data | {form: "\n".join(graph_lines(system, form))}
    return data | {
        "state_names": iter(state_names(system._graph)),
        "arcs": (arc.as_dict() for arc in system.arcs()),
    }
