"""The indices of a system without repair and with independent repair."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from logiprob import _core
from logiprob.analysis.compiled import Compiled, thread_count
from logiprob.analysis.tables import Result
from logiprob.errors import UndefinedError
from logiprob.model.quantity import Number
from logiprob.model.requirements import INDICES
from logiprob.record import Record
from logiprob.tabular import Sheet

UNITS = {1: " h", 0: "", -1: " per h"}
"""By the power of time."""


class Indices(Record, Result):
    """All the indices of a system, with times in hours. One that is not defined is None.

    `probability` is that the output is true. The rest speak of the system's success, whether the
    output is a criterion or a hazard.
    """

    probability: float
    complement: float
    mttf: float | None
    availability: float | None
    unavailability: float | None
    failure_frequency: float | None
    mean_up_time: float | None
    mean_down_time: float | None
    repairable_reliability: float | None
    """An estimate: exp(-time / mean_up_time)."""
    notes: dict[str, str]
    """Why each index that is None is not defined, and why one is infinite."""

    def _sheet(self) -> Sheet:
        return index_sheet(self.as_dict(), INDICES)


def index_sheet(fields: Mapping[str, Any], powers: Mapping[str, int]) -> Sheet:
    """A row for each index, which says why if it is not defined."""
    rows = [
        (key, fields[key], UNITS[power].strip() or None, fields["notes"].get(key))
        for key, power in powers.items()
    ]
    return Sheet("indices", ("index", "value", "unit", "note"), rows)


class OnDemand:
    """Works out indices by name, each once. A method raises UndefinedError to say why it cannot."""

    def __init__(self) -> None:
        self.notes: dict[str, str] = {}
        self._values: dict[str, float | None] = {}

    def _compute(self, key: str) -> float:
        method: Callable[[], float] = getattr(self, key)
        return method()

    def value(self, key: str) -> float | None:
        """The index of this name, or None with a note."""
        if key not in self._values:
            try:
                self._values[key] = self._compute(key)
            except UndefinedError as error:
                self._values[key], self.notes[key] = None, str(error)
        return self._values[key]


def fault_tolerance(compiled: Compiled) -> float:
    """The order of the smallest cut, less one."""
    with compiled.spending("counting the cuts of") as limits:
        orders = compiled.family("cuts").count_by_order(limits)
    return min((order for order, _ in orders), default=math.inf) - 1


class Calculation(OnDemand):
    """The indices of a scheme's output."""

    def __init__(self, compiled: Compiled, time: Number | None = None) -> None:
        super().__init__()
        self._compiled, self._time = compiled, time

    def all(self) -> Indices:
        values = {key: self.value(key) for key in INDICES}
        return Indices(**values, notes=dict(self.notes))  # type: ignore[arg-type]

    def only_probability(self, reason: Exception) -> Indices:
        for key in list(INDICES)[2:]:
            self._values[key], self.notes[key] = None, str(reason)
        return self.all()

    @cached_property
    def _mission(self) -> tuple[float, float]:
        return self._compiled.chance(self._compiled.chances("mission", self._time))

    def probability(self) -> float:
        return self._mission[0]

    def complement(self) -> float:
        return self._mission[1]

    def fault_tolerance(self) -> float:
        return fault_tolerance(self._compiled.after_sure_failures())

    def _require_time(self) -> None:
        compiled = self._compiled
        compiled.laws("mission")
        laws = (compiled.prepared.laws[variable] for variable in compiled.variables)
        if all(law.life == law.mission and law.mission.name == "constant" for law in laws):
            raise UndefinedError(
                "no element fails over time"
                if compiled.variables
                else "no element can change the output"
            )

    def mttf(self) -> float:
        compiled = self._compiled
        self._require_time()
        laws = compiled.laws("life")
        compiled.require_monotone()
        tape = compiled.tape(compiled.success)
        with compiled.spending("integrating") as limits:
            mean, lasting = tape.mean_life(laws, thread_count(), limits)
        if mean is None:
            raise UndefinedError(
                "the integral of P(t) does not converge, so the mean may be infinite"
            )
        if lasting:
            self.notes["mttf"] = f"with probability {lasting:.6g} the system never fails"
        return mean

    @cached_property
    def _steady(self) -> tuple[_core.Chances, float, float]:
        self._require_time()
        chances = self._compiled.chances("steady")
        true, false = self._compiled.chance(chances)
        return (chances, true, false) if self._compiled.success else (chances, false, true)

    def availability(self) -> float:
        return self._steady[1]

    def unavailability(self) -> float:
        return self._steady[2]

    @cached_property
    def _frequency(self) -> float:
        compiled, chances = self._compiled, self._steady[0]
        compiled.require_monotone()
        diagram = compiled.numeric
        with compiled.spending("differentiating") as limits:
            slopes = diagram.birnbaum(chances, limits)
            # A mode of failure strikes only while no other of its group has.
            for group in compiled.groups:
                alone = diagram.birnbaum(chances.with_working(group), limits)
                for member in group:
                    slopes[member] = alone[member]
        laws = compiled.prepared.laws
        return math.fsum(
            abs(slopes[variable]) * laws[variable].frequency for variable in compiled.variables
        )

    def failure_frequency(self) -> float:
        return self._frequency

    def _per_failure(self, fraction: float) -> float:
        if not self._frequency:
            raise UndefinedError("the system never passes from working to failed")
        return fraction / self._frequency

    def mean_up_time(self) -> float:
        return self._per_failure(self.availability())

    def mean_down_time(self) -> float:
        return self._per_failure(self.unavailability())

    def repairable_reliability(self) -> float:
        up_time, hours = self.mean_up_time(), self._compiled.hours(self._time)
        if hours is None:
            raise UndefinedError("there is no mission time")
        return math.exp(-hours / up_time) if up_time else float(not hours)
