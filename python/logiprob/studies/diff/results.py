"""The numbers of an output in one version of a model."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from logiprob.budget import Budget
from logiprob.diagrams.calculation import Calculation
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.conditionals import Conditionals
from logiprob.diagrams.sum_calculation import SumCalculation
from logiprob.errors import ModelError
from logiprob.indices import INDICES, PER_YEAR, TABLE, failing_side
from logiprob.limits import Verdict
from logiprob.logic.prepared import Prepared

_ROUNDING = 1e-12
"""The part of a number within which two diagrams of one function agree."""


class Solver:
    """The outputs of one version. Every number of a diff comes from `calculation`."""

    def __init__(self, prepared: Prepared, budget: Budget, like: "Solver | None" = None) -> None:
        """`like` may be of a version that differs only in its numbers."""
        self.prepared = prepared
        self.conditionals: Conditionals = Conditionals(
            prepared, budget, like.conditionals if like else None
        )

    def systems(self, name: str) -> list[Compiled]:
        """Those that the numbers of an output or a total come from."""
        return list(map(self.conditionals.compiled, self.conditionals.terms(name)))

    def logic(self, name: str) -> Compiled:
        """That of an output, with any initiating events in it as elements."""
        if self.prepared.is_sum(name):
            return Compiled(self.prepared, name, self.conditionals.budget)
        return self.systems(name)[0]

    def calculation(self, name: str) -> Calculation | SumCalculation:
        """What gives the indices of an output or a total by their names."""
        if self.prepared.is_sum(name):
            return SumCalculation(self.conditionals, name)
        return Calculation(self.logic(name))

    def names_under(self, name: str) -> set[str]:
        """It, its sequences and initiating events, and all that those read."""
        netlist, outputs = self.prepared.netlist, self.prepared.totals.get(name, [name])
        nodes = netlist.circuit.reached([netlist.literals[own] for own in outputs])
        own = {name, *outputs, *(self.prepared.data.starts.get(own, own) for own in outputs)}
        return own.union(netlist.names[node] for node in nodes if node < len(netlist.names))


class Solution(NamedTuple):
    """`lack` says why some numbers are missing."""

    values: dict[str, float]
    verdicts: list[Verdict]
    lack: str | None = None


def solved(solver: Solver, name: str, asked: Sequence[str]) -> Solution:
    """With the indices that are `asked`, or else with the usual and the required ones."""
    try:
        calculation, keys = solver.calculation(name), list(asked)
        is_sum = solver.prepared.is_sum(name)
        if not asked:
            slow = ["mttf"] if not is_sum and solver.logic(name).is_slow else []
            usual = (key for key in TABLE if key in INDICES or key.endswith("_per_year"))
            keys += (key for key in usual if key not in slow)
            keys += (own.key for each, own in solver.prepared.requirements if each.output == name)
        values = {key: value for key in keys if (value := calculation.value(key)) is not None}
        wanted = asked or ([PER_YEAR] if solver.prepared.has_frequency(name) else [])
        lacks = (f"{key}: {calculation.notes[key]}" for key in wanted if key not in values)
        return Solution(values, list(calculation.verdicts()), next(lacks, None))
    except ModelError as error:
        return Solution({}, [], error.problems[0].message)


def growth(key: str, old: Mapping[str, float], new: Mapping[str, float]) -> float:
    """How much an index has grown. What only rounding makes is 0."""
    opposite = TABLE[key].opposite or key
    # Near 1, the opposite has the digits.
    if opposite in old and opposite in new and old[key] + new[key] > old[opposite] + new[opposite]:
        return 0.0 - growth(opposite, old, new)
    return 0.0 if math.isclose(old[key], new[key], rel_tol=_ROUNDING) else new[key] - old[key]


def explained(keys: Sequence[str], is_hazard: bool) -> list[str]:
    """Those whose changes are traced to their causes unasked: the chances and counts of failure."""
    if PER_YEAR in keys:
        return [PER_YEAR]
    return [
        key
        for key in keys
        if TABLE[key].is_probability and not TABLE[key].is_better_high
        if failing_side(key, is_hazard) == key
    ]
