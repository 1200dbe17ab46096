"""From the trials of a model's numbers to those of its indices."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from logiprob import _core
from logiprob._core import Formula
from logiprob.budget import Budget, Spending, thread_count
from logiprob.definitions import numbers_in
from logiprob.diagrams.compiled import ASPECTS, Compiled
from logiprob.diagrams.conditionals import Conditionals, Term
from logiprob.errors import ModelError, Problem
from logiprob.evaluated import Evaluated
from logiprob.expressions.values import PROBABILITY, RATE, Values
from logiprob.indices import HOURS_IN_A_YEAR, MEANS, PER_YEAR
from logiprob.laws.element import description
from logiprob.laws.families import is_foreign
from logiprob.laws.groups import Group
from logiprob.laws.variables import Aspect
from logiprob.logic.prepared import Prepared
from logiprob.studies.points import Points
from logiprob.studies.uncertainty.means import MeanOfTrials
from logiprob.studies.uncertainty.sampling import Sample, Span
from logiprob.workers import Job

Piece = tuple[dict[tuple[str, str], Any], Counter[str]]
"""The values of each output and index, and how many of each number were brought into its range."""
_Way = tuple[_core.Tape, _core.Chances] | MeanOfTrials
"""How the core gives one index of one term."""


class _Uncertain(NamedTuple):
    """An element or a group whose numbers vary, as the core takes it."""

    laws: list[_core.Description]
    group: _core.Group | None
    factors: list[tuple[str, str, Formula]]
    variables: list[tuple[int, int]]
    labels: list[str]
    """What each of its keys and factors is called."""


class _Phase(NamedTuple):
    """What varies in one phase, or in a model that has none."""

    uncertain: list[_Uncertain]
    trials: _core.Trials
    frequencies: dict[str, tuple[str, str, Formula]]
    hours: float


def _uncertain(prepared: Prepared, values: Values) -> list[_Uncertain] | None:
    """None if more varies than the numbers of laws that the core computes."""
    data, found = prepared.data, []

    def varies(part: object) -> bool:
        return any(values.formula(q).varies for q, _ in numbers_in(part) if q.names or q.draws)

    def add(
        names: Sequence[str], owner: str, variables: list[tuple[int, int]], group: Group | None
    ) -> None:
        laws = [description(name, data.elements[name], values) for name in names]
        factors = group.factor_formulas(owner, values) if group else []
        labels = [f"{key} of {n}" for n in names for key in sorted(data.elements[n].data or ())]
        labels += [f"factor of {owner}"] * len(factors)
        ranged = [("factor", PROBABILITY.range, factor) for factor in factors]
        found.append(_Uncertain(laws, group and group.for_core(), ranged, variables, labels))

    if varies(data.time) or (prepared.netlist.reads_parameters and varies(data.equations)):
        return None
    if prepared.derived and prepared.derived.varies(values):
        return None
    is_uneven = (g.changed or g.may_be_staggered(data.elements) for g in data.groups.values())
    if data.dynamic or any(is_uneven):
        return None
    if any(q.draws for name in prepared.laws.nested for q, _ in numbers_in(data.elements[name])):
        return None
    alone = {name for name, own in data.elements.items() if own.has_law and varies(own.data)}
    groups = {
        name: group
        for name, group in data.groups.items()
        if (varies(group.factors) or not alone.isdisjoint(group.members))
        and all(data.elements[member].has_law for member in group.members)
    }
    grouped = {member for group in groups.values() for member in group.members}
    if any(
        name in prepared.laws.nested or is_foreign(data.elements[name].law)
        for name in alone | grouped
    ):
        return None
    for variable, name in enumerate(data.elements):
        if name in alone and name not in grouped:
            add([name], name, [(variable, 0)], None)
    for name, group in groups.items():
        members = group.members[:1] if group.factors else group.members
        add(members, name, prepared.dependence.groups[name], group)
    return found


class Propagation(Job[tuple[int, int], Piece]):
    """All in the core where the laws and the indices allow, and else trial by trial."""

    def __init__(
        self,
        model: Evaluated,
        wanted: Sequence[tuple[str, str]],
        sample: tuple[str, int, int],
        budget: Budget,
    ) -> None:
        self.model, self.wanted, self._sample, self.budget = model, wanted, sample, budget

    @cached_property
    def points(self) -> Points:
        names = list(dict.fromkeys(name for name, _ in self.wanted))
        return Points(self.model, names, self.budget, [key for _, key in self.wanted])

    @cached_property
    def sample(self) -> Sample:
        return Sample(self.model, *self._sample)

    @cached_property
    def _conditionals(self) -> Conditionals:
        assert isinstance(self.model, Prepared)
        return Conditionals(self.model, self.budget, self.points.conditionals)

    @cached_property
    def _terms(self) -> list[list[Term]]:
        """Those of each index that is wanted."""
        return [self._conditionals.terms(name) for name, _ in self.wanted]

    @cached_property
    def _phases(self) -> dict[str | None, _Phase] | None:
        model = self.model
        if not isinstance(model, Prepared):
            return None
        if any(key not in (*ASPECTS, *MEANS, PER_YEAR) for _, key in self.wanted):
            return None
        # The core's trials have each formula of the time at the end of the mission only.
        is_timed = any(law and law.is_timed for law in model.laws.each)
        if any(key in MEANS and (is_timed or model.is_sum(name)) for name, key in self.wanted):
            return None
        found = {}
        for name in model.data.phases or [None]:
            own = self._conditionals.model(Term("", name))
            values = own.values.at(own.time, self.sample.any_trial())
            if (uncertain := _uncertain(own, values)) is None:
                return None
            frequencies = {
                start: ("frequency", RATE.range, values.formula(quantity, RATE.power))
                for start, (quantity, *_) in own.data.frequencies.items()
                if quantity
            }
            found[name] = _Phase(uncertain, _core.Trials(uncertain), frequencies, own.time or 0.0)
        return found

    @property
    def is_batched(self) -> bool:
        """False if it must go trial by trial."""
        return self._phases is not None

    @cached_property
    def built(self) -> dict[tuple[Term, str], _Way]:
        """What all pieces share, so that threads may run them side by side."""
        phases, tapes = self._phases or {}, dict[tuple[Term, str], _Way]()
        if any(own.factors for phase in phases.values() for own in phase.uncertain):
            # The core draws the law of one member, which one whole trial shows to be that of all.
            self._one_by_one(0, 1)
        varying = {
            v for phase in phases.values() for own in phase.uncertain for v, _ in own.variables
        }
        for (_, key), terms in zip(self.wanted, self._terms, strict=True):
            key = "probability" if key == PER_YEAR else key
            for term in (term for term in terms if (term, key) not in tapes):
                known = self._conditionals.compiled(term)
                switches = tuple(each for each in known.switches if each[0] not in varying)
                own = Compiled(known.prepared, known.name, self.budget, known.shared, switches)
                tapes[term, key] = (
                    MeanOfTrials(own, key)
                    if key in MEANS
                    else (own.tape(own.sought(key)), own.chances(ASPECTS[key]))
                )
        return tapes

    def __call__(self, span: tuple[int, int]) -> Piece:
        if self._phases is None:
            return self._one_by_one(*span)
        found = {wanted: np.zeros(span[1] - span[0]) for wanted in self.wanted}
        tapes, moved = self.built, Counter[str]()
        try:
            for name, phase in self._phases.items():
                moved |= self._add_phase(name, phase, self.sample.span(*span), tapes, found)
        except _core.FaultyTrial as fault:
            # Alone, the trial raises the error that says what is wrong with it.
            self._one_by_one(trial := span[0] + fault.args[0], trial + 1)
            raise ModelError(f"the numbers of trial {trial + 1} give no law") from None
        return found, moved

    def _add_phase(
        self,
        name: str | None,
        phase: _Phase,
        sample: Span,
        tapes: Mapping[tuple[Term, str], _Way],
        sums: dict[tuple[str, str], Any],
    ) -> Counter[str]:
        """Each event is drawn once for all the terms that read it."""
        moved, drawn = Counter[str](), dict[Aspect, _core.Drawn]()
        rates, values = {}, dict[tuple[Term, str], Any]()
        if any(key == PER_YEAR for _, key in self.wanted):
            numbers = _core.Trials.numbers(list(phase.frequencies.values()), sample)
            for start, (column, count) in zip(phase.frequencies, numbers, strict=True):
                rates[start] = np.frombuffer(column) * HOURS_IN_A_YEAR
                moved[f"frequency of {start}"] = count
        with Spending(self.budget, "evaluating the trials") as limits:
            for (output, key), terms in zip(self.wanted, self._terms, strict=True):
                side = "probability" if key == PER_YEAR else key
                if (aspect := ASPECTS.get(side, "operation")) not in drawn and side in ASPECTS:
                    drawn[aspect] = phase.trials.draw(sample, aspect, phase.hours, limits)
                for term in (term for term in terms if term.phase == name):
                    if isinstance(way := tapes[term, side], MeanOfTrials):
                        values[term, side], drawn[aspect] = way(phase.trials, sample, limits)
                    elif (term, side) not in values:
                        own = way[0].over_trials(drawn[aspect], way[1], thread_count(), limits)
                        values[term, side] = np.frombuffer(own)
                    rate = rates[term.initiator or ""] if key == PER_YEAR else 1.0
                    sums[output, key] += (
                        self._conditionals.fraction(term) * rate * values[term, side]
                    )
        for each, counts in zip(phase.uncertain, drawn[aspect].moved, strict=True):
            for label, count in zip(each.labels, counts, strict=True):
                moved[label] += count
        return moved

    def _one_by_one(self, first: int, end: int) -> Piece:
        found, moved = {wanted: list[float]() for wanted in self.wanted}, Counter[str]()
        for trial in self.sample.trials(first, end, moved):
            try:
                calculations = self.points.calculations(self.model.data, trial)
            except ModelError as error:
                causes = (
                    Problem(f"in some trial, {p.message}", p.file, p.line) for p in error.problems
                )
                raise ModelError(causes) from None
            for (name, key), values in found.items():
                values.append(calculations[name].defined(key, f"in some trial, {name}"))
        return dict(found), moved
