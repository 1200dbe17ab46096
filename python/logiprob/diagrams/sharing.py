"""Outputs that read the same gates, as the sequences of an event tree do, built in one diagram.

Alone, each output is simplified further and gets an order of its own, which is best while they are
cheap. Once two are not, the rest are tried together, for half the steps that they would take alone.
"""

import bisect
from collections.abc import Sequence

from logiprob import _core
from logiprob.laws.variables import Switches
from logiprob.logic.prepared import Prepared

WORTH_SHARING = 100_000
"""Steps."""


class Sharing:
    """The work on a model's outputs under one setting of its switches."""

    def __init__(self, prepared: Prepared, outputs: Sequence[str], switches: Switches) -> None:
        self._prepared, self._switches = prepared, switches
        self._waiting = dict.fromkeys(outputs)
        self._places: dict[str, int] = {}
        self._joint: _core.Joint | None = None
        self._costs: list[int] = []
        self._steps_alone = self._steps_refused = self._all_costs = 0

    def diagram(self, name: str, limits: _core.Limits) -> _core.Diagram | None:
        """That of an output, unless it is better built alone."""
        if name in self._waiting and len(self._waiting) > 1 and self._is_worth_trying():
            prepared, names = self._prepared, list(self._waiting)
            literals = [prepared.netlist.literals[each] for each in names]
            self._steps_refused, most = self._steps_alone, self._steps_alone * len(names) // 2
            try:
                self._joint = prepared.netlist.circuit.join(literals, self._switches, most, limits)
            except _core.Exhausted as error:
                if error.args[0] != "memory":
                    raise
            if self._joint:
                self._places, self._waiting = {each: n for n, each in enumerate(names)}, {}
        self._waiting.pop(name, None)
        if self._joint and name in self._places:
            return self._joint.output(self._places[name], limits)
        return None

    def _is_worth_trying(self) -> bool:
        return self._steps_alone >= max(WORTH_SHARING, 8 * self._steps_refused)

    def built_alone(self, diagram: _core.Diagram) -> None:
        """Takes note of what an output has cost. One costly output says little of the others."""
        costs = self._costs
        bisect.insort(costs, steps := diagram.stats()["steps"])
        self._all_costs += steps
        self._steps_alone = min(costs[-2], self._all_costs // len(costs)) if costs[1:] else 0


class Team:
    """Outputs that will all be compiled."""

    def __init__(self, prepared: Prepared, outputs: Sequence[str]) -> None:
        self._prepared, self._outputs = prepared, outputs
        self._sharings: dict[bool, Sharing] = {}

    def sharing(self, has_switches: bool) -> Sharing:
        """For the outputs with their switches put in, or for their whole logic."""
        if has_switches not in self._sharings:
            switches = tuple(self._prepared.laws.switches.items())
            switches = switches if has_switches else self._prepared.fixed_among(switches)
            self._sharings[has_switches] = Sharing(self._prepared, self._outputs, switches)
        return self._sharings[has_switches]


def teams_of(prepared: Prepared, outputs: Sequence[str]) -> dict[str, Team]:
    """That of each output. The sequences of each initiating event are one."""
    groups: dict[str | None, list[str]] = {}
    for name in outputs:
        groups.setdefault(prepared.data.starts.get(name), []).append(name)
    teams = {start: Team(prepared, names) for start, names in groups.items()}
    return {name: teams[start] for start, names in groups.items() for name in names}
