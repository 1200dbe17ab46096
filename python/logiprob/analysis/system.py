"""One compiled criterion or hazard."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal

from logiprob import _core
from logiprob.analysis.budget import Budget, Spending
from logiprob.analysis.prepared import Prepared, with_parameters
from logiprob.analysis.sets import MinimalSets
from logiprob.errors import ModelError, Problem
from logiprob.model.quantity import Number, Quantity
from logiprob.model.structure import Role


class System:
    """A criterion or a hazard as a decision diagram. `Scheme.compile` makes one.

    The diagram holds structure only, so another time or other parameters rebuild nothing.
    """

    def __init__(
        self, prepared: Prepared, name: str, budget: Budget, diagram: _core.Diagram | None = None
    ) -> None:
        self.name = name
        self.kind: Role = prepared.role(name)
        """Either "criterion", true in success, or "hazard", true in failure."""
        self.budget = budget
        self._prepared = prepared
        if diagram is None:
            with self._spending("compiling") as limits:
                diagram = prepared.circuit.compile(prepared.netlist.literals[name], [], limits)
        self._diagram = diagram
        self._families: dict[str, _core.Family] = {}

    def __repr__(self) -> str:
        return (
            f"<System {self.kind} {self.name}: {len(self._support)} elements, {self.nodes} nodes>"
        )

    def _spending(self, verb: str) -> Spending:
        return Spending(self.budget, f"{verb} {self.name}")

    @cached_property
    def _support(self) -> list[int]:
        return self._diagram.support()

    @property
    def elements(self) -> tuple[str, ...]:
        """The elements on which it depends, in the model's order."""
        return tuple(self._prepared.names[element] for element in self._support)

    @property
    def nodes(self) -> int:
        """The size of its diagram."""
        return self._diagram.nodes

    @property
    def constant(self) -> bool | None:
        """Its value, if that depends on no element."""
        return self._diagram.constant

    def with_parameters(self, values: Mapping[str, Number]) -> "System":
        """The same system where some parameters have other values.

        It shares this one's diagram, unless the `k` of a vote changes.
        """
        old = self._prepared
        new = Prepared(with_parameters(old.structure, values), old).check()
        same = new.netlist is old.netlist or new.netlist.gates == old.netlist.gates
        return System(new, self.name, self.budget, self._diagram if same else None)

    def probability(self, time: Number | None = None) -> float:
        """The probability that it is true at `time`, or else at the model's mission time."""
        return self._chance(time)[0]

    def complement(self, time: Number | None = None) -> float:
        """The probability that it is false. It is computed directly, not as 1 - probability."""
        return self._chance(time)[1]

    def _chance(self, time: Number | None) -> tuple[float, float]:
        chances = self._chances(time)
        with self._spending("evaluating") as limits:
            return self._diagram.probability(chances, limits)

    @cached_property
    def _missing(self) -> tuple[list[Problem], list[Problem]]:
        return self._prepared.missing_laws(self._support), self._prepared.missing_time(
            self._support
        )

    def _chances(self, time: Number | None) -> _core.Chances:
        laws, mission_time = self._missing
        if problems := laws + (mission_time if time is None else []):
            raise ModelError(problems)
        hours = self._prepared.time if time is None else self._prepared.hours(Quantity(time))
        return self._prepared.laws.at(hours or 0.0)

    def cuts(
        self,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
    ) -> MinimalSets:
        """The minimal sets of elements whose failure, while all others work, fails the system."""
        return self._sets("cuts", max_order, min_probability, time)

    def paths(
        self,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
    ) -> MinimalSets:
        """The minimal sets of elements whose working, while all others are failed, is enough."""
        return self._sets("paths", max_order, min_probability, time)

    def _sets(
        self,
        kind: Literal["cuts", "paths"],
        max_order: int | None,
        min_probability: float | None,
        time: Number | None,
    ) -> MinimalSets:
        working = kind == "paths"
        if kind not in self._families:
            value = working == (self.kind == "criterion")
            with self._spending(f"finding the {kind} of") as limits:
                self._families[kind] = self._diagram.minimal_sets(working, value, limits)
        return MinimalSets(
            kind,
            self._families[kind],
            self._prepared.names,
            lambda: self._chances(time).side(working),
            self.budget,
            max_order,
            min_probability,
        )
