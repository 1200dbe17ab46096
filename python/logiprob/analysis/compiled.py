"""One output's diagrams, and their evaluation under the model's laws."""

import numbers
import os
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from logiprob import _core
from logiprob.analysis.budget import Budget, Spending
from logiprob.analysis.evaluated import Evaluated
from logiprob.analysis.prepared import Aspect, Prepared, Switches
from logiprob.analysis.sharing import Team
from logiprob.errors import ModelError, Problem, UndefinedError
from logiprob.model.quantity import Number, Quantity
from logiprob.model.structure import Structure

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[np.float64]"
Times: TypeAlias = "Sequence[float] | Sequence[str] | NDArray[Any]"


_SETTINGS_KEPT = 8


def thread_count(threads: int | None = None) -> int:
    """`threads`, or else the number of cores that this process may use."""
    if threads is not None and threads < 1:
        raise ModelError(f"the number of threads must be 1 or more, not {threads}")
    return threads or (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )


def is_one_time(time: object) -> "TypeGuard[Number | None]":
    """Whether this is one time, or none, and not an array of them."""
    return time is None or isinstance(time, str | Decimal | numbers.Real)


def hours_array(time: Any, model: Evaluated) -> Array:
    """An array of times, which may be texts with units, in hours."""
    import numpy as np

    try:
        times = np.asarray(time)
    except ValueError as error:
        raise ModelError(f"expected an array of times: {error}") from None
    if times.dtype.kind in "UO":
        hours = [model.hours(Quantity(one)) for one in times.ravel().tolist()]
        times = np.array(hours, float).reshape(times.shape)
    if times.dtype.kind not in "iuf" or not (np.isfinite(times) & (times >= 0)).all():
        raise ModelError("times must be finite numbers of hours, 0 or more")
    return times.astype(float)


def listed_names(names: Sequence[str]) -> str:
    """A few names for a message."""
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


class Diagrams:
    """What does not depend on numbers. Systems that differ only in those share it."""

    def __init__(self, logic: _core.Diagram) -> None:
        self.logic = logic
        self.numeric: _core.Diagram | None = None
        self.tapes: dict[bool, _core.Tape] = {}
        self.families: dict[str, _core.Family] = {}
        self.influences: list[tuple[bool, bool]] | None = None

    @cached_property
    def support(self) -> list[int]:
        return sorted(self.logic.order())


class Compiled:
    """The inside of a `System`.

    Elements that surely work or have surely failed are *switches*. They are put in as constants,
    which can save nearly all the work. What needs the logic itself is asked of `whole`.
    """

    def __init__(
        self,
        prepared: Prepared,
        name: str,
        budget: Budget,
        shared: dict[Switches, Diagrams] | None = None,
        switches: Switches | None = None,
        team: Team | None = None,
    ) -> None:
        self._team = team
        self.prepared, self.name, self.budget = prepared, name, budget
        self.kind = prepared.role(name)
        self.success = self.kind == "criterion"
        """The output's value when all is well."""
        self.switches = prepared.switches_under(name) if switches is None else switches
        self.shared = {} if shared is None else shared
        if self.switches not in self.shared:
            for old in [key for key in self.shared if key][:-_SETTINGS_KEPT]:
                del self.shared[old]
            self.shared[self.switches] = Diagrams(self._logic(switches is None))
        self.diagrams = self.shared[self.switches]
        self.logic, self.support = self.diagrams.logic, self.diagrams.support
        read = set(self.support) if prepared.dependence.exclusive else set()
        self.groups = [
            group for group in prepared.dependence.exclusive if not read.isdisjoint(group)
        ]
        """The exclusive groups that it reads."""
        self.variables = sorted(read.union(*self.groups)) if self.groups else self.support
        """Those that its probability depends on."""
        self.is_entangled = any(len(read.intersection(group)) > 1 for group in self.groups)
        """Whether it reads elements that exclude each other."""

    def _logic(self, has_switches: bool) -> _core.Diagram:
        prepared = self.prepared
        sharing = self._team and self._team.sharing(has_switches)
        with self.spending("compiling") as limits:
            logic = sharing.diagram(self.name, limits) if sharing else None
        if logic is None:
            logic = self.compile(prepared.circuit, prepared.netlist.literals[self.name])
            if sharing:
                sharing.built_alone(logic)
        return logic

    @property
    def whole(self) -> "Compiled":
        """The same with every element as a variable."""
        if not self.switches:
            return self
        return Compiled(self.prepared, self.name, self.budget, self.shared, (), self._team)

    def after_sure_failures(self) -> "Compiled":
        """The same with only those switches that have failed: the others are not beyond failing."""
        failed = tuple(switch for switch in self.switches if not switch[1])
        return Compiled(self.prepared, self.name, self.budget, self.shared, failed)

    def __reduce__(self) -> tuple[object, ...]:
        built = {key: (own.logic, own.numeric) for key, own in self.shared.items()}
        return _restored, (_core.VERSION, self.prepared.structure, self.name, self.budget, built)

    def spending(self, verb: str) -> Spending:
        return Spending(self.budget, f"{verb} {self.name}")

    def compile(self, circuit: _core.Circuit, literal: int) -> _core.Diagram:
        with self.spending("compiling") as limits:
            return circuit.compile(literal, self.switches, limits)

    @property
    def numeric(self) -> _core.Diagram:
        """The diagram over independent variables."""
        if self.diagrams.numeric is None:
            circuit, literal = (
                self.prepared.numeric_circuit,
                self.prepared.netlist.literals[self.name],
            )
            self.diagrams.numeric = self.compile(circuit, literal) if self.groups else self.logic
        return self.diagrams.numeric

    def tape(self, value: bool) -> _core.Tape:
        if value not in self.diagrams.tapes:
            diagram = self.numeric
            with self.spending("preparing") as limits:
                self.diagrams.tapes[value] = diagram.tape(value, limits)
        return self.diagrams.tapes[value]

    def family(self, kind: str) -> _core.Family:
        """The "cuts", the "paths" or the "prime implicants"."""
        families = self.diagrams.families
        if kind not in families:
            diagram, value = self.logic, (kind == "paths") == self.success
            if kind == "cuts" and self.is_entangled:
                gates, literal = self.prepared.netlist.possible(self.name, value, self.groups)
                circuit = _core.Circuit(len(self.prepared.names), gates)
                diagram, value = self.compile(circuit, literal), True
            with self.spending(f"finding the {kind} of") as limits:
                if kind == "prime implicants":
                    families[kind] = diagram.prime_implicants(limits)
                else:
                    families[kind] = diagram.minimal_sets(kind == "paths", value, limits)
        return families[kind]

    def require_monotone(self) -> None:
        """Raises UndefinedError if some element's failure can restore the system."""
        if self.diagrams.influences is None:
            with self.spending("examining") as limits:
                self.diagrams.influences = self.logic.influences(limits)
        pairs = zip(self.prepared.names, self.diagrams.influences, strict=True)
        if adverse := [
            name for name, (raises, lowers) in pairs if (lowers if self.success else raises)
        ]:
            raise UndefinedError(
                f"the function is not monotone: a failure of {listed_names(adverse)} can restore it"
            )

    @cached_property
    def _missing(self) -> tuple[list[Problem], list[Problem]]:
        return self.prepared.missing_laws(self.variables), self.prepared.missing_time(
            self.variables
        )

    def laws(self, aspect: Aspect) -> _core.Laws:
        """Raises an error that says why, if a variable lacks this curve."""
        if self._missing[0]:
            raise ModelError(self._missing[0])
        if aspect != "mission":
            for variable in self.variables:
                if isinstance(reason := getattr(self.prepared.laws[variable], aspect), str):
                    raise UndefinedError(f"element {self.prepared.names[variable]} {reason}")
        return self.prepared.core_laws(aspect)

    def hours(self, time: Number | None) -> float | None:
        return self.prepared.time if time is None else self.prepared.hours(Quantity(time))

    def chances(self, aspect: Aspect, time: Number | None = None) -> _core.Chances:
        if time is None and aspect != "steady" and self._missing[1]:
            raise ModelError(self._missing[0] + self._missing[1])
        return self.laws(aspect).at(self.hours(time) or 0.0)

    def chance(self, chances: _core.Chances) -> tuple[float, float]:
        """The probabilities that the output is true and false."""
        diagram = self.numeric
        with self.spending("evaluating") as limits:
            return diagram.probability(chances, limits)

    def probability(
        self, aspect: Aspect, value: bool, time: "Number | Times | None"
    ) -> "float | Array":
        """The probability that the output has `value`, at one time or at each of an array."""
        if is_one_time(time):
            return self.chance(self.chances(aspect, time))[not value]
        import numpy as np

        times = hours_array(time, self.prepared)
        laws, tape = self.laws(aspect), self.tape(value)
        with self.spending("evaluating") as limits:
            values = tape.over_times(laws, times.ravel(), thread_count(), limits)
        return np.frombuffer(values).reshape(times.shape)


def _restored(
    version: str,
    structure: Structure,
    name: str,
    budget: Budget,
    built: dict[Switches, tuple[_core.Diagram, _core.Diagram | None]],
) -> Compiled:
    if version != _core.VERSION:
        raise ModelError(f"a system of logiprob {version} cannot be unpickled by {_core.VERSION}")
    shared = {key: Diagrams(logic) for key, (logic, _) in built.items()}
    for key, (_, numeric) in built.items():
        shared[key].numeric = numeric
    return Compiled(Prepared(structure).check(), name, budget, shared)
