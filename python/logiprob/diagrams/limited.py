"""Cuts and paths from the diagram or, under a limit, without it if that is less work."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from logiprob import _core
from logiprob.budget import part_of
from logiprob.diagrams.building import are_entangled, groups_among
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.ranking import MeanWeighing, Measure, Weighing
from logiprob.diagrams.sets import MinimalSets, Source, checked_limits
from logiprob.errors import BudgetError, ModelError, UndefinedError
from logiprob.expressions.quantity import Number
from logiprob.laws.variables import Aspect

Kind: TypeAlias = Literal["cuts", "paths"]

_ROUNDING = 1e-12
"""The most that an exact probability is taken to be off, as a part of it."""
_STEPS_FOR_BOUNDS = 1 << 19
_STRIDE = 0.01
"""How much the least probability falls from one list of dominant cuts to the next."""
_NEGLIGIBLE = 1e-6
_STEPS_OF_A_LAST_LIST = 1 << 22


class _Sought(NamedTuple):
    """As the core takes it."""

    working: bool
    value: bool
    max_order: int | None
    min_probability: float | None
    probabilities: list[float]


class SetSearch:
    """One kind of sets of an output, with the probabilities of one aspect at one time."""

    def __init__(
        self, compiled: Compiled, kind: Kind, time: Number | None = None, aspect: Aspect = "mission"
    ) -> None:
        self._compiled, self._kind, self._time, self._aspect = compiled, kind, time, aspect
        self.found: _core.Diagram | _core.Truncated
        """What the latest sets came from."""
        self._rules = tuple(compiled.prepared.substitutions.acting_on([compiled.name]))

    def _read(self) -> list[int]:
        """The variables that it depends on, or may while nothing is built."""
        compiled = self._compiled
        if compiled.is_built:
            return compiled.support
        return compiled.prepared.netlist.variables_under([compiled.name])

    def _entangled_groups(self) -> list[list[int]]:
        if not self._compiled.prepared.dependence.exclusive:
            return []
        groups = groups_among(self._compiled.prepared, read := self._read())
        return groups if are_entangled(groups, read) else []

    @property
    def is_tested(self) -> bool:
        """Whether some element is tested, so that cuts have means and no long run."""
        return any(law.is_tested for law in self._compiled.prepared.laws.of(self.variables()))

    def variables(self) -> list[int]:
        """Those whose probabilities it needs."""
        read = self._read() + self._compiled.prepared.substitutions.targets([self._compiled.name])
        return sorted(set(read).union(*groups_among(self._compiled.prepared, read)))

    def _weighing(self, by: Measure, cuts: _core.Family) -> Weighing | MeanWeighing:
        if by == "probability":
            return Weighing(self._probabilities())
        compiled, variables = self._compiled, self.variables()
        if self.is_tested:
            from logiprob.diagrams.means import Mission

            mission = Mission(compiled, self._time, variables)
            return MeanWeighing(mission.cut_means(cuts, by == "frequency"))
        chances = compiled.chances("steady", None, variables)
        down = compiled.prepared.laws.own_probabilities(chances)[1]
        if by == "unavailability":
            return Weighing(down)
        if all(law.is_constant for law in compiled.prepared.laws.of(variables)):
            raise UndefinedError("cuts have no frequency, as no element fails over time")
        return Weighing(down, list(compiled.laws("mission", True, variables).frequencies()))

    def _source(
        self, family: _core.Family, is_complete: bool, bounds: Callable[[], tuple[float, float]]
    ) -> Source:
        return Source(family, is_complete, self._probabilities, bounds, self._weighing, self._rules)

    def _probabilities(self) -> list[float]:
        if self._kind == "paths" and self._entangled_groups():
            raise UndefinedError(
                "the probability of a path is no product where elements exclude each other; "
                "list the paths by order"
            )
        chances = self._compiled.chances(self._aspect, self._time, self.variables())
        return self._compiled.prepared.laws.own_probabilities(chances)[self._kind == "cuts"]

    def _exact_bounds(self) -> tuple[float, float]:
        compiled = self._compiled
        exact = compiled.chance(compiled.chances(self._aspect, self._time))[compiled.success]
        return exact * (1 - _ROUNDING), min(exact * (1 + _ROUNDING), 1.0)

    def _pruned_bounds(self) -> tuple[float, float]:
        from logiprob.diagrams.bounds import bounds

        own = self._compiled
        found = bounds(own.prepared, own.name, own.budget, self._time, 0, _STEPS_FOR_BOUNDS)
        return found.complement if own.success else found.probability

    def _whole(self) -> Source:
        family = self._compiled.family(self._kind)
        self.found = self._compiled.diagrams.plain[False] or self._compiled.logic
        return self._source(family, True, self._exact_bounds)

    def _within(self, order: int | None, least: float | None, may_build: bool) -> Source:
        compiled, is_paths = self._compiled, self._kind == "paths"
        try:
            each = self._probabilities()
        except (ModelError, UndefinedError):
            if least is not None:
                raise
            each = [0.0] * len(compiled.prepared.names)
        sought = _Sought(is_paths, is_paths == compiled.success, order, least, each)
        groups = [] if is_paths else self._entangled_groups()

        def race(
            circuit: _core.Circuit, literal: int, limits: _core.Limits
        ) -> _core.Diagram | _core.Truncated:
            own = sought._replace(value=True) if groups else sought
            return circuit.sets_within(literal, compiled.switches, own, may_build, limits)

        if groups:
            with compiled.spending("finding the cuts of") as limits:
                self.found = found = race(*compiled.possible(sought.value, groups), limits)
                if isinstance(found, _core.Diagram):
                    family = found.minimal_sets(False, True, limits)
                    return self._source(family, True, self._exact_bounds)
        elif isinstance(found := compiled.build(race), _core.Diagram):
            return self._whole()
        self.found, ends = found, found.range
        # The core's own bounds are those of independent variables.
        bounds = self._pruned_bounds if groups else lambda: ends
        return self._source(found.family, found.is_complete, bounds)

    def sets(
        self,
        max_order: int | None = None,
        min_probability: float | None = None,
        count_omitted: bool = False,
        may_build: bool = True,
    ) -> MinimalSets:
        """`count_omitted` asks for the whole diagram, and `may_build` allows it."""
        compiled, limits = self._compiled, checked_limits(max_order, min_probability)
        is_whole = count_omitted or (max_order is None and not min_probability)
        if is_whole or self._rules or (may_build and compiled.diagrams.plain[False]):
            source = self._whole()
        else:
            source = self._within(*limits, may_build)
        return MinimalSets(self._kind, source, compiled.prepared, compiled.budget, *limits)


def least_order(compiled: Compiled) -> float:
    """That of the smallest cut, by lists of rising order. It is infinite if there is no cut."""
    search = SetSearch(compiled, "cuts")
    for order in range(len(compiled.prepared.names) + 1):
        if (sets := search.sets(order, may_build=False)) or sets.omitted == 0:
            return order if sets else math.inf
    return math.inf


def dominant_cuts(compiled: Compiled, aspect: Aspect = "mission") -> MinimalSets:
    """The cuts down to a millionth of their sum, or as far down as the budget allows."""
    # Some of the time is kept for what is then asked of the list.
    share = part_of(compiled.budget, 0.8)
    own = Compiled(compiled.prepared, compiled.name, share, switches=compiled.switches)
    search, least = SetSearch(own, "cuts", None, aspect), _STRIDE
    best = search.sets(min_probability=least, may_build=False)
    try:
        while best.omitted != 0 and least > max(_NEGLIGIBLE * best.rare_event_sum, 1e-290):
            if best and search.found.stats()["steps"] > _STEPS_OF_A_LAST_LIST:
                break
            least *= _STRIDE
            best = search.sets(min_probability=least, may_build=False)
    except BudgetError:
        share.seconds = None
        if not best:
            raise
    share.seconds = None
    return best
