"""Synthesis: the weakest value of a parameter that still meets a target."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from logiprob.analysis.budget import Budget
from logiprob.analysis.indices import Calculation, OnDemand
from logiprob.analysis.state_indices import STATE_INDICES
from logiprob.analysis.verdicts import judge
from logiprob.errors import ModelError, UndefinedError
from logiprob.model.definitions import Definitions
from logiprob.model.quantity import Number, Quantity
from logiprob.model.requirements import REQUIRABLE, split_comparison
from logiprob.model.states import AutomatonData
from logiprob.model.structure import Structure
from logiprob.record import Record
from logiprob.scheme import Scheme
from logiprob.state_models import StateModel
from logiprob.studies.study import checked_index

_SAMPLES = 9
_RELATIVE = 1e-11


class Solution(Record):
    """If the target is not `met`, `value` is the best that was found in the range."""

    parameter: str
    value: float | int
    met: bool
    achieved: float
    """The target's index at that value."""
    note: str | None = None


def _names_used_as_whole(data: Definitions) -> Iterator[str]:
    if isinstance(data, AutomatonData):
        outcomes = [*data.start, *(outcome for rule in data.rules for outcome in rule.outcomes)]
        formulas = [update for outcome in outcomes for update in outcome.updates.values()]
        formulas += [stated.formula for stated in (data.critical, data.up) if stated]
        formulas += [
            formula for rule in data.rules for formula in (rule.when, rule.erlang) if formula
        ]
        yield from (name for formula in formulas for name in formula.names)
        yield from (
            name for quantity, _ in data.variables.values() if quantity for name in quantity.names
        )
    elif isinstance(data, Structure):
        pending, seen = [equation.expression for equation in data.equations.values()], set()
        while pending:
            if id(expression := pending.pop()) not in seen:
                seen.add(id(expression))
                yield from expression.threshold.names if expression.threshold else ()
                pending += expression.operands
        for element in data.elements.values():
            if isinstance(element.law, Definitions) and element.data:
                whole = _whole_parameters(element.law)
                yield from (
                    name
                    for key, value in element.data.items()
                    if key in whole
                    for name in value.names
                )


def _whole_parameters(data: Definitions) -> set[str]:
    """Those that conditions, assignments, phases or votes read, directly or not."""
    found, pending = set(), list(_names_used_as_whole(data))
    while pending:
        if (name := pending.pop()) in data.parameters and name not in found:
            found.add(name)
            quantity = data.parameters[name].quantity
            pending += quantity.names if quantity else ()
    return found


def _index(model: Scheme | StateModel[Any], subject: str) -> tuple[str, str, int | None]:
    """The output, the index and its dimension that the left side of a target names."""
    if isinstance(model, Scheme):
        output, _, key = subject.rpartition(".")
        output = model._output(output.strip("`") or None)
        return output, checked_index(model, key), REQUIRABLE.get(key)
    key = checked_index(model, subject.removeprefix("system."))
    return "system", key, STATE_INDICES.get(key)


def _calculator(
    model: Scheme | StateModel[Any], output: str, parameter: str, budget: Budget
) -> Callable[[float], OnDemand]:
    if isinstance(model, Scheme):
        system = model.compile(output, budget=budget)
        return lambda x: Calculation(system.with_parameters({parameter: x})._compiled)
    return lambda x: model.with_parameters({parameter: x}).compile(budget=budget)._calculation()


def _between(low: float, high: float, fraction: float, whole: bool) -> float:
    """A range of several decades is divided by ratios."""
    x = (
        low * (high / low) ** fraction
        if 0 < 10 * low < high and not whole
        else low + (high - low) * fraction
    )
    return round(x) if whole else min(max(x, min(low, high)), max(low, high))


def boundary(
    is_met: Callable[[float], bool], good: float, bad: float, whole: bool, relative: float
) -> float:
    """Bisection, which ends on the side that meets the target."""
    for _ in range(200):
        middle = _between(min(good, bad), max(good, bad), 0.5, whole)
        if middle in (good, bad) or (not whole and abs(good - bad) <= relative * abs(good)):
            break
        good, bad = (middle, bad) if is_met(middle) else (good, middle)
    return good


def solve(
    model: Scheme | StateModel[Any],
    parameter: str,
    between: Iterable[Number],
    target: str,
    *,
    whole: bool | None = None,
    budget: Budget | None = None,
) -> Solution:
    """The value in a range at which a target such as "reliability >= 0.95" is only just met.

    The parameter is whole if the model uses it as a count, unless `whole` says otherwise.
    """
    values, data = model._prepare().check().values, model._snapshot()
    data.with_parameters({parameter: 0})
    subject, relation, limit_text = split_comparison(target, "INDEX")
    output, key, power = _index(model, subject)
    limit: Decimal = (
        limit_text.evaluate(values).amount if power is None else limit_text.amount(values, power)
    )
    ends = sorted(float(Quantity(end).evaluate(values).amount) for end in between)
    if whole is None:
        whole = parameter in _whole_parameters(data) and values[parameter].amount % 1 == 0
    if len(ends) != 2 or (whole and math.ceil(ends[0]) > ends[1]):
        raise ModelError(f"the range needs two ends{', with a whole number between them' * whole}")
    low, high = (math.ceil(ends[0]), math.floor(ends[1])) if whole else ends
    calculate = _calculator(model, output, parameter, budget or Budget())
    tried: dict[float, tuple[float, float, bool]] = {}

    def is_met(x: float) -> bool:
        if x not in tried:
            calculation = calculate(x)
            value, margin, met = judge(calculation, key, relation, limit)
            if value is None or margin is None:
                raise UndefinedError(
                    f"{key} is not defined at {parameter} = {x:g}: {calculation.notes[key]}"
                )
            tried[x] = value, margin, met
        return tried[x][2]

    def margin(x: float) -> float:
        is_met(x)
        return tried[x][1]

    samples = sorted(
        {
            low,
            high,
            *(_between(low, high, i / (_SAMPLES - 1), whole) for i in range(1, _SAMPLES - 1)),
        }
    )
    if not any(map(is_met, samples)):
        samples = sorted({*samples, _peak(margin, samples, whole)})
    changes = [(a, b) for a, b in itertools.pairwise(samples) if is_met(a) != is_met(b)]
    if changes:
        good, bad = changes[0] if is_met(changes[0][0]) else changes[0][::-1]
        best = boundary(is_met, good, bad, whole, _RELATIVE)
        note = (
            f"{key} is not monotone in {parameter}; this is the lowest boundary"
            if changes[1:]
            else None
        )
    elif is_met(low):
        best, note = min(samples, key=margin), "the target is met throughout the range"
    else:
        best, note = (
            max(samples, key=margin),
            "the target cannot be met in the range; this is the best value",
        )
    return Solution(parameter, best, is_met(best), tried[best][0], note)


def _peak(margin: Callable[[float], float], samples: list[float], whole: bool) -> float:
    """The best value near the best sample, by ternary search, if that lies inside the range."""
    place = max(range(len(samples)), key=lambda place: margin(samples[place]))
    best = samples[place]
    if 0 < place < len(samples) - 1:
        low, high = samples[place - 1], samples[place + 1]
        for _ in range(30):
            left, right = (_between(low, high, fraction, whole) for fraction in (1 / 3, 2 / 3))
            best = max(best, left, right, key=margin)
            low, high = (left, high) if margin(left) < margin(right) else (low, right)
    return best
