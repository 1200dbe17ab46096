"""The exact importance of elements for a weighted sum. Each difference is the sum of its terms'."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from logiprob.diagrams.conditionals import Conditionals, Term
from logiprob.diagrams.group_importance import GroupImportances, group_importance
from logiprob.diagrams.importance import Importance, Importances, importance, ratio
from logiprob.diagrams.sum_calculation import SumCalculation
from logiprob.indices import failing_side
from logiprob.logic.initiators import inner_initiators
from logiprob.logic.prepared import Prepared
from logiprob.text import Names

_ROUNDING = 1e-14


class _Effect(NamedTuple):
    """Of one element on one term, times the term's weight."""

    if_failed: float
    if_working: float
    birnbaum: float
    positive: float
    negative: float
    union: float
    error: float


def _effect(own: Importance, whole: float, error: float, weight: float) -> _Effect:
    # The ratios have the digits that a difference would lose.
    failed = whole * own.raw if whole else -own.negative_contribution
    working = whole / own.rrw if whole and own.rrw else -own.positive_contribution
    union = whole * own.fussell_vesely if whole and own.fussell_vesely else 0.0
    changes = own.birnbaum, own.positive_contribution, own.negative_contribution
    return _Effect(*(weight * x for x in (failed, working, *changes, union, error)))


def _sum(parts: Sequence[float]) -> float:
    """It is 0 where the parts cancel, as those of a success and of a failure branch may."""
    total = math.fsum(parts)
    return total if abs(total) > _ROUNDING * math.fsum(map(abs, parts)) else 0.0


def _failing_key(calculation: SumCalculation) -> str:
    is_hazard = calculation.conditionals.prepared.role(calculation.name) == "hazard"
    return failing_side(calculation.leading, is_hazard)


def sum_importance(calculation: SumCalculation, fussell_vesely: bool) -> Importances:
    """Of the elements that some term reads. F is its frequency per year, if it has one."""
    own, key = calculation.conditionals, _failing_key(calculation)
    whole, parts = calculation.defined(key, calculation.name), own.parts(calculation.name, key)
    effects: dict[str, dict[Term, _Effect]] = {}
    errors, initiators = dict[str, float](), set(inner_initiators(own.prepared.data))
    for term, weight in own.weights(calculation.name, key).items():
        compiled = own.compiled(term)
        each = importance(compiled, "mission", None, fussell_vesely, compiled.variables)
        failure, read = own.chance(term)[key == "complement"], set(compiled.variables)
        read_names = {compiled.prepared.names[variable] for variable in read}
        for name, measures in each.items():
            if name not in initiators and (name in read_names or measures.birnbaum):
                error = each.errors.get(name, 0.0)
                effects.setdefault(name, {})[term] = _effect(measures, failure, error, weight)
    phases = _Phases(own, parts)
    found, chances = Importances(), dict[str, float]()
    for variable, name in enumerate(own.prepared.names):
        if name in effects:
            total = _Effect(*map(_sum, zip(*effects[name].values(), strict=True)))
            failed, working, together, chances[name] = phases.given(variable, effects[name])
            found[name] = Importance(
                total.birnbaum,
                total.positive,
                total.negative,
                ratio(failed, whole),
                ratio(whole, working),
                ratio(total.positive, whole),
                ratio(together, whole),
                ratio(total.union, whole) if fussell_vesely else None,
            )
            errors |= {name: total.error} if total.error else {}
    found.q, found.errors = chances, errors
    return found


class _Phases:
    """An element may have another probability in each."""

    def __init__(self, own: Conditionals, parts: Mapping[Term, float]) -> None:
        self._parts, self._values = parts, dict[str | None, list[float]]()
        self._chances: dict[str | None, tuple[float, list[float]]] = {}
        for term, part in parts.items():
            self._values.setdefault(term.phase, []).append(part)
            if term.phase not in self._chances:
                compiled = own.compiled(term)
                fails = compiled.prepared.laws.own_probabilities(compiled.chances("mission"))[1]
                self._chances[term.phase] = own.fraction(term), fails

    def given(self, variable: int, effects: Mapping[Term, _Effect]) -> list[float]:
        """F1, F0, q F1 and the mean of q."""
        rows = []
        for phase, (fraction, fails) in self._chances.items():
            own = {term: effect for term, effect in effects.items() if term.phase == phase}
            # The sum is exact, so the terms that do not read the element keep their digits.
            rest = math.fsum([*self._values[phase], *(-self._parts[term] for term in own)])
            failed = rest + math.fsum(effect.if_failed for effect in own.values())
            working = rest + math.fsum(effect.if_working for effect in own.values())
            rows.append((failed, working, fails[variable] * failed, fails[variable] * fraction))
        return list(map(math.fsum, zip(*rows, strict=True)))


def sum_group_importance(
    calculation: SumCalculation, groups: Mapping[str, Names] | Names
) -> GroupImportances:
    """The same of groups of elements."""
    own, name, key = calculation.conditionals, calculation.name, _failing_key(calculation)
    calculation.defined(key, name)

    def failure(prepared: Prepared) -> float:
        return Conditionals(prepared, own.budget, own).value(name, key)

    return group_importance(own.prepared, groups, failure)
