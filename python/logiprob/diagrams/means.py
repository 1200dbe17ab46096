"""One output over the whole mission: its means, and what elements and cuts add to them."""

import contextlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TypeAlias, TypeVar

from logiprob import _core
from logiprob.budget import thread_count
from logiprob.diagrams.building import groups_among
from logiprob.diagrams.compiled import Compiled
from logiprob.errors import UndefinedError
from logiprob.expressions.quantity import Number
from logiprob.indices import NEEDS_TIME
from logiprob.laws.variables import Aspect

_Found = TypeVar("_Found")
Crossing: TypeAlias = tuple[bool, list[tuple[bool, bool]], _core.Diagram | None]
"""A value, whether each variable's coming to work can make the output true and false, and the
diagram if there is one."""

_QUICK_WORK = 1e9
"""Steps of a tape, which take about a second. `_WORK` is in such steps, at one point in time."""
_WORK = {"law": 100.0, "formula": 2000, "transition": 100, "modes": 100}
_WORK |= {"product": 0.25, "slope": 2.0, "pair": 20, "pair at tests": 1}
_POINTS_TO_LAY_OUT = 200
"""Those at which a law is looked at, just to find where it is smooth."""


def _converged(found: _Found | None) -> _Found:
    if found is None:
        raise UndefinedError("there are over a million tests, or the integral does not converge")
    return found


class Mission:
    """The elements follow one `aspect` of their laws: by default, with all repair that is stated.

    `variables` are those that it follows, if not the output's own.
    """

    def __init__(
        self,
        compiled: Compiled,
        time: Number | None = None,
        variables: list[int] | None = None,
        aspect: Aspect = "operation",
    ) -> None:
        self._compiled, self._aspect = compiled, aspect
        self.laws = compiled.laws(aspect, time is not None, variables)
        self.variables = compiled.variables if variables is None else variables
        self.hours = compiled.prepared.hours(time) or 0.0
        if not self.hours:
            raise UndefinedError(NEEDS_TIME)

    @cached_property
    def core(self) -> _core.Mission:
        with self._compiled.spending("integrating") as limits:
            return _converged(_core.Mission.of(self.laws, self.variables, self.hours, limits))

    @contextlib.contextmanager
    def _on_tape(self, value: bool | None = None) -> Iterator[tuple[_core.Tape, _core.Limits]]:
        """That of failure, unless a value is given."""
        compiled, _ = self._compiled, self.core
        tape = compiled.tape(not compiled.success if value is None else value)
        with compiled.spending("integrating") as limits:
            yield tape, limits

    def _work_of_laws(self) -> float:
        """At one point in time."""
        prepared, work = self._compiled.prepared, 0.0
        for variable in self.variables:
            law, model = (
                prepared.laws.each[variable],
                prepared.laws.nested.get(prepared.names[variable]),
            )
            work += _WORK["formula" if law and law.is_timed else "law"]
            work += _WORK["transition"] * model.solver().graph.chain.transitions if model else 0
        for group in self._compiled.groups:
            if any(
                law.mttr is not None for law in filter(None, (prepared.laws.own[v] for v in group))
            ):
                work += _WORK["modes"] * (len(group) + 1) ** 4
        return work

    def is_slow(self, is_frequency: bool) -> bool:
        """Whether a mean may take more than about a second."""
        compiled, work = self._compiled, self._work_of_laws()
        if _POINTS_TO_LAY_OUT * work > _QUICK_WORK:
            return True
        solved = compiled.numeric
        if is_summed := isinstance(solved, _core.Composite):
            work += _WORK["slope" if is_frequency else "product"] * solved.work
        if is_frequency:
            laws = compiled.prepared.laws.of(self.variables)
            is_binate = any(map(all, compiled.influences().values()))
            # One test may then fail an element as another restores one.
            if is_binate or any(law.is_tested_imperfectly for law in laws):
                if is_summed:
                    return True
                work += _WORK["pair" if is_binate else "pair at tests"] * solved.nodes**1.5
        return self.core.points * (work + solved.nodes) > _QUICK_WORK

    def unavailability(self) -> float:
        with self._on_tape() as (tape, limits):
            return _converged(self.core.mean(tape, thread_count(), limits))

    def time_between(self, levels: Sequence[float]) -> list[float]:
        """The parts of the mission that the unavailability spends below, between and above them."""
        with self._on_tape() as (tape, limits):
            return _converged(self.core.time_between(tape, levels, limits))

    def _require_intensities(self) -> None:
        prepared = self._compiled.prepared
        for variable in self.variables:
            law = prepared.laws.each[variable]
            if law and law.is_timed and law.is_restored(self.hours):
                cause = "may be restored by a formula of the time, and not by a law"
                raise UndefinedError(f"element {prepared.names[variable]} {cause}")

    def crossing(self, value: bool) -> Crossing:
        """What the core needs to count a value. Raises UndefinedError if it cannot."""
        self._require_intensities()
        compiled, prepared = self._compiled, self._compiled.prepared
        laws = {
            v: law.under(self._aspect) for v in self.variables if (law := prepared.laws.each[v])
        }
        found = dict(compiled.influences())
        moving = [v for v, own in found.items() if not laws[v].is_constant and own[not value]]
        for group in compiled.groups:
            if helping := [prepared.names[variable] for variable in moving if variable in group]:
                cause = "is in an exclusive group, and its failure can help"
                raise UndefinedError(f"element {helping[0]} {cause}")
            if laws[group[0]].is_restored(self.hours):
                if both := [
                    prepared.names[variable] for variable in moving if all(found[variable])
                ]:
                    cause = "can both help and harm, beside an exclusive group under repair"
                    raise UndefinedError(f"a failure of element {both[0]} {cause}")
                # The repair of one mode changes the variables of all.
                found |= dict.fromkeys(group, (not value, value))
        influences = [found.get(v, (False, False)) for v in range(len(prepared.names))]
        return value, influences, compiled.diagrams.plain[bool(compiled.groups)]

    def occurrences(self, value: bool) -> float:
        """How often the output is expected to take `value`, or to start with it."""
        crossing = self.crossing(value)
        with self._on_tape(value) as (tape, limits):
            count, needs_diagram = self.core.occurrences(tape, crossing, limits)
        if needs_diagram:
            crossing = *crossing[:2], self._compiled.numeric_diagram
            with self._on_tape(value) as (tape, limits):
                count, _ = self.core.occurrences(tape, crossing, limits)
        return _converged(count)

    def failure_frequency(self) -> float:
        return self.occurrences(not self._compiled.success) / self.hours

    def detected_frequency(self) -> float:
        """The part of that in which diagnostics find the last failure at once."""
        self._compiled.require_monotone()
        with self._on_tape() as (tape, limits):
            return _converged(self.core.detected_failures(tape, limits)) / self.hours

    def effects(self) -> list[list[float]]:
        """For each variable, the means of F1, F0, B = F1 - F0, q, q B, (1 - q) B and q F1."""
        compiled = self._compiled
        solved, groups = compiled.numeric, groups_among(compiled.prepared, self.variables)
        with self._on_tape() as (tape, limits):
            return _converged(self.core.effects(tape, solved, compiled.success, groups, limits))

    def cut_means(self, cuts: _core.Family, is_frequency: bool) -> _core.CutMeans:
        """What gives the mean unavailability of each of some cuts, or its mean frequency."""
        prepared, core = self._compiled.prepared, self.core
        if is_frequency:
            self._require_intensities()
        groups = groups_among(prepared, self.variables)
        with self._compiled.spending("integrating") as limits:
            return _converged(core.cut_means(cuts, groups, is_frequency, limits))
