"""The importance of every element, from the core's passes up and down the diagram."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from logiprob import _core
from logiprob.diagrams.compiled import Compiled
from logiprob.errors import UndefinedError
from logiprob.expressions.quantity import Number
from logiprob.laws.variables import Aspect
from logiprob.record import Record, fields_of
from logiprob.tables.results import Result
from logiprob.tables.sheet import Sheet


class Importance(Record):
    """The measures of one element, whose probability to have failed is q.

    F is the probability that the system fails, F1 the same given that the element has failed, and
    F0 given that it works. A ratio of 0 to 0 is NaN.
    """

    birnbaum: float
    """F1 - F0, also called significance."""
    positive_contribution: float
    """F - F0."""
    negative_contribution: float
    """F - F1."""
    raw: float
    """Risk achievement worth, F1 / F."""
    rrw: float
    """Risk reduction worth, F / F0."""
    criticality: float
    """q (F1 - F0) / F."""
    diagnostic: float
    """q F1 / F."""
    fussell_vesely: float | None = None
    """The probability that some minimal cut which holds the element has occurred, over F."""


class Importances(dict[str, Importance], Result):
    """The measures of each element, by its name. As a table, the greatest contribution is first."""

    def _sheet(self) -> Sheet:
        has_all = any(each.fussell_vesely is not None for each in self.values())
        keys = fields_of(Importance)[: None if has_all else -1]
        ranked = sorted(self.items(), key=lambda item: -abs(item[1].positive_contribution))
        rows = [(name, *(getattr(each, key) for key in keys)) for name, each in ranked]
        return Sheet("importance", ("element", *keys), rows)


class _Effect(NamedTuple):
    if_failed: float
    if_working: float
    difference: float


def _ratio(numerator: float, denominator: float) -> float:
    if denominator:
        return numerator / denominator + 0.0
    return math.copysign(math.inf, numerator) if numerator else math.nan


def _effects(
    compiled: Compiled, chances: _core.Chances, variables: Iterable[int]
) -> dict[int, _Effect]:
    diagram, failure = compiled.numeric, int(compiled.success)
    with compiled.spending("differentiating") as limits:
        slopes, given = diagram.birnbaum(chances, limits), diagram.conditionals(chances, limits)
    sign = 1 if compiled.success else -1
    return {
        v: _Effect(given[v][1][failure], given[v][0][failure], sign * slopes[v] + 0.0)
        for v in variables
    }


def _effects_of_switches(
    compiled: Compiled, aspect: Aspect, time: Number | None
) -> dict[int, _Effect]:
    """Each from a diagram in which it is a variable, and the other switches are still constants."""
    effects, switches = dict[int, _Effect](), compiled.switches
    for place, (variable, _) in enumerate(switches):
        others = switches[:place] + switches[place + 1 :]
        freed = Compiled(compiled.prepared, compiled.name, compiled.budget, None, others)
        effects |= _effects(freed, freed.chances(aspect, time), [variable])
    return effects


def _effects_of_modes(
    alone: dict[int, _Effect], none: float, fails: list[float]
) -> dict[int, _Effect]:
    """An element of an exclusive group works when none of the group has failed, or another has.

    The sums over the group are exact, so taking a member's own term out of them loses no digit.
    """
    from fractions import Fraction

    terms = {
        member: [Fraction(fails[member]) * Fraction(x) for x in (1, own.if_failed, own.difference)]
        for member, own in alone.items()
    }
    totals = [sum(column) for column in zip(*terms.values(), strict=True)]
    effects = dict(alone)
    for member, own in alone.items():
        others, failed, changed = (a - b for a, b in zip(totals, terms[member], strict=True))
        if works := none + float(others):
            if_working = none * own.if_working + float(failed)
            difference = none * own.difference + float(others * Fraction(own.difference) - changed)
            effects[member] = _Effect(own.if_failed, if_working / works, difference / works)
    return effects


def importance(
    compiled: Compiled, aspect: Aspect, time: Number | None, fussell_vesely: bool
) -> Importances:
    """The measures of each variable whose own probability is known."""
    chances, prepared = compiled.chances(aspect, time), compiled.prepared
    has_time = aspect == "steady" or prepared.hours(time) is not None
    whole = compiled.chance(chances)[compiled.success]
    works, fails = compiled.prepared.laws.own_probabilities(chances)
    effects = _effects(compiled, chances, range(len(prepared.names)))
    effects |= _effects_of_switches(compiled, aspect, time)
    for group in compiled.groups:
        alone = _effects(compiled, chances.given(group, True), group)
        given_earlier = chances.side(True)
        none = math.prod(given_earlier[member] for member in group)
        effects |= _effects_of_modes(alone, none, fails)
    unions = _cut_unions(compiled.whole, aspect, time) if fussell_vesely else None
    measures = Importances()
    for variable, (if_failed, if_working, difference) in effects.items():
        if prepared.laws.is_known(variable, aspect, has_time):
            p, q = works[variable], fails[variable]
            measures[prepared.names[variable]] = Importance(
                difference,
                q * difference + 0.0,
                -p * difference + 0.0,
                _ratio(if_failed, whole),
                _ratio(whole, if_working),
                _ratio(q * difference, whole),
                _ratio(q * if_failed, whole),
                _ratio(unions[variable], whole) if unions else None,
            )
    return measures


def _cut_unions(compiled: Compiled, aspect: Aspect, time: Number | None) -> list[float]:
    chances = compiled.chances(aspect, time)
    if compiled.groups:
        raise UndefinedError("the Fussell-Vesely measure is not available with exclusive groups")
    with compiled.spending("uniting the cuts of") as limits:
        return compiled.logic.cut_unions(not compiled.success, chances, limits)
