"""What an output with dynamic modules has beside the indices of a static one."""

import contextlib
import math
from collections.abc import Callable

from logiprob.budget import Spending
from logiprob.diagrams.bounds import Bounds
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.importance import Importance, Importances, ratio
from logiprob.errors import BudgetError, ModelError, UndefinedError
from logiprob.expressions.quantity import Number
from logiprob.laws.dynamic import DynamicLaw, Outlook
from logiprob.logic.prepared import Prepared
from logiprob.logic.what_if import what_if

_MOST_STATES_WITHOUT_A_CLOCK = 1_000_000
_CLOSE = 1e-12
"""Bounds that are nearer, as a part of their value, have met."""


def modules_of(compiled: Compiled) -> list[DynamicLaw]:
    """Those that it reads, under its budget."""
    prepared = compiled.prepared
    prepared.laws.curves("mission", compiled.budget)
    names = map(prepared.names.__getitem__, prepared.netlist.variables_under([compiled.name]))
    return [prepared.laws.modules[name] for name in names if name in prepared.laws.modules]


def extremes(compiled: Compiled, steps: int | None = None) -> list[Compiled]:
    """It under the best outlook and under the worst."""
    prepared, found = compiled.prepared, []
    ending = compiled.ended_by_failure(not compiled.success)
    if helping := [prepared.names[v] for v in ending if prepared.names[v] in prepared.laws.modules]:
        raise UndefinedError(f"there are no bounds, as the failure of {helping[0]} can help")
    for is_worst in False, True:
        data = prepared.data.copy()
        data.outlook = Outlook(is_worst, steps)
        found.append(compiled.under(Prepared(data, prepared)))
    return found


def dynamic_bounds(compiled: Compiled, time: Number | None) -> Bounds:
    """From ever deeper explorations, until the bounds meet, nothing is left, or the budget ends."""
    steps, found = 1, Bounds((0.0, 1.0), (0.0, 1.0), ())
    with contextlib.suppress(BudgetError), Spending(compiled.budget):
        while True:
            both = extremes(compiled, steps)
            ends = [own.chance(own.chances("mission", time)) for own in both]
            true, false = ((min(side), max(side)) for side in zip(*ends, strict=True))
            found, courses = Bounds(true, false, ()), [own.course() for own in modules_of(both[0])]
            has_met = all(high - low <= _CLOSE * high for low, high in (true, false))
            is_long = max(own.states for own in courses) > _MOST_STATES_WITHOUT_A_CLOCK
            is_whole = not any(own.is_partial for own in courses)
            if has_met or is_whole or (is_long and compiled.budget.seconds is None):
                break
            steps += 1 + steps // 8
    return found


def add_inner_importance(
    compiled: Compiled, measures: Importances, failure: Callable[[Prepared], float]
) -> None:
    """That of each element in a module: F1 if it is out from the start, F0 if it never fails."""
    prepared, whole = compiled.prepared, failure(compiled.prepared)

    def changed(failed: str | None, working: str | None) -> float:
        try:
            return failure(
                Prepared(what_if(prepared.data, None, failed, working), prepared).check()
            )
        except (ModelError, UndefinedError):
            return math.nan

    inner = prepared.inside_modules(prepared.netlist.variables_under([compiled.name]))
    for name in inner:
        worst, best = changed(name, None), changed(None, name)
        ratios = ratio(worst, whole), ratio(whole, best), ratio(whole - best, whole)
        measures[name] = Importance(worst - best, whole - best, whole - worst, *ratios, math.nan)
    measures.q = {**measures.q, **dict.fromkeys(inner, math.nan)}
