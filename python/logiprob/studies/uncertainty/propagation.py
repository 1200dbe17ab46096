"""From the trials of a model's numbers to those of its indices."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from logiprob import _core
from logiprob._core import Formula
from logiprob.budget import Budget, Spending, thread_count
from logiprob.definitions import numbers_in
from logiprob.diagrams.compiled import ASPECTS
from logiprob.errors import ModelError, Problem
from logiprob.evaluated import Evaluated
from logiprob.expressions.values import PROBABILITY, Values
from logiprob.indices import MEANS
from logiprob.laws.element import description
from logiprob.laws.families import is_foreign
from logiprob.laws.groups import Group
from logiprob.laws.variables import Aspect
from logiprob.logic.prepared import Prepared
from logiprob.studies.points import Points
from logiprob.studies.uncertainty.means import MeanOfTrials
from logiprob.studies.uncertainty.sampling import Sample
from logiprob.workers import Job

Piece = tuple[dict[tuple[str, str], Any], Counter[str]]
"""The values of each output and index, and how many of each number were brought into its range."""


_AT_ONCE = (*ASPECTS, *MEANS)


class _Uncertain(NamedTuple):
    """An element or a group whose numbers vary, as the core takes it."""

    laws: list[_core.Description]
    group: _core.Group | None
    factors: list[tuple[str, str, Formula]]
    variables: list[tuple[int, int]]
    labels: list[str]
    """What each of its keys and factors is called."""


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
    if any(g.changed or g.may_be_staggered(data.elements) for g in data.groups.values()):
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
    def uncertain(self) -> list[_Uncertain] | None:
        """None if it must go trial by trial."""
        model = self.model
        if not isinstance(model, Prepared) or any(key not in _AT_ONCE for _, key in self.wanted):
            return None
        # The core's trials have each formula of the time at the end of the mission only.
        is_timed = any(law and law.is_timed for law in model.laws.each)
        if is_timed and any(key in MEANS for _, key in self.wanted):
            return None
        return _uncertain(model, model.values.at(model.time, self.sample.any_trial()))

    @cached_property
    def built(self) -> tuple[_core.Trials, list[tuple[_core.Tape, _core.Chances] | MeanOfTrials]]:
        """What all pieces share, so that threads may run them side by side."""
        model, uncertain = self.model, self.uncertain or []
        assert isinstance(model, Prepared)
        if any(own.factors for own in uncertain):
            # The core draws the law of one member, which one whole trial shows to be that of all.
            self._one_by_one(0, 1)
        varying = {variable for own in uncertain for variable, _ in own.variables}
        tapes: list[tuple[_core.Tape, _core.Chances] | MeanOfTrials] = []
        for name, key in self.wanted:
            switches = tuple(each for each in model.switches_under(name) if each[0] not in varying)
            compiled = self.points.compiled(self.points.use(model), name, switches)
            if key in MEANS:
                tapes.append(MeanOfTrials(compiled, key))
                continue
            tapes.append((compiled.tape(compiled.sought(key)), compiled.chances(ASPECTS[key])))
        return _core.Trials(uncertain), tapes

    def __call__(self, span: tuple[int, int]) -> Piece:
        if self.uncertain is None:
            return self._one_by_one(*span)
        (trials, tapes), sample, hours = self.built, self.sample.span(*span), self.model.time or 0.0
        found, drawn = {}, dict[Aspect, _core.Drawn]()
        try:
            with Spending(self.budget, "evaluating the trials") as limits:
                for (name, key), way in zip(self.wanted, tapes, strict=True):
                    if isinstance(way, MeanOfTrials):
                        aspect: Aspect = "operation"
                        found[name, key], drawn[aspect] = way(trials, sample, limits)
                        continue
                    tape, others = way
                    if (aspect := ASPECTS[key]) not in drawn:
                        drawn[aspect] = trials.draw(sample, aspect, hours, limits)
                    values = tape.over_trials(drawn[aspect], others, thread_count(), limits)
                    found[name, key] = np.frombuffer(values)
        except _core.FaultyTrial as fault:
            # Alone, the trial raises the error that says what is wrong with it.
            self._one_by_one(trial := span[0] + fault.args[0], trial + 1)
            raise ModelError(f"the numbers of trial {trial + 1} give no law") from None
        moved = Counter[str]()
        for own, counts in zip(self.uncertain, drawn[aspect].moved, strict=True):
            for label, count in zip(own.labels, counts, strict=True):
                moved[label] += count
        return found, moved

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
