"""The probability of a system, presented."""

from collections.abc import Iterator
from typing import Any

from logiprob.analysis.system import System
from logiprob.output.table import number, printable, table


class IndicesView:
    """The numbers of one system."""

    def __init__(self, system: System) -> None:
        self._title = f"{system.name} ({system.kind})"
        probability, complement = system._chance(None)
        self._data = {"kind": system.kind, "probability": probability, "complement": complement}

    def data(self) -> dict[str, Any]:
        return self._data

    def lines(self) -> Iterator[str]:
        rows = [
            (key, number(value)) for key, value in self._data.items() if isinstance(value, float)
        ]
        yield from table((printable(self._title), "value"), rows, "<<")
