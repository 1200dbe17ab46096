"""The route for larger models: the diagrams of `dd.autoref`, in the order as written."""

from collections.abc import Mapping
from typing import Any

from logiprob.errors import LogiprobError
from logiprob.logic.boolean import Expression
from logiprob.logic.prepared import Prepared
from logiprob.models.scheme import Scheme
from logiprob.reference.equations import checked, layers, mentions, threshold


def _function(
    expression: Expression, known: dict[str, Any], manager: Any, prepared: Prepared
) -> Any:
    if expression.name:
        return known[expression.name]
    operands = [_function(operand, known, manager, prepared) for operand in expression.operands]
    if expression.operator == "not":
        return ~operands[0]
    if expression.operator != "atleast":
        result = manager.true if expression.operator == "and" else manager.false
        for operand in reversed(operands):
            result = manager.apply(expression.operator, operand, result)
        return result
    reached = [
        manager.true,
        *[manager.false] * min(threshold(expression, prepared), len(operands) + 1),
    ]
    for operand in reversed(operands):
        reached[1:] = [manager.ite(operand, *reached[j : j + 2]) for j in range(len(reached) - 1)]
    return reached[-1]


def with_dd(scheme: Scheme, name: str, manager: Any = None) -> Any:
    """An output as a function of `dd`, whose variables are true while the elements work."""
    if manager is None:
        try:
            from dd.autoref import BDD
        except ImportError:
            raise LogiprobError("this needs the dd package: pip install dd") from None
        manager = BDD()
    prepared = checked(scheme)
    groups = layers(prepared, name)
    met = [n for layer in reversed(groups) for body in layer.values() for n, _ in mentions(body)]
    manager.declare(*(n for n in (*met, name) if n in prepared.data.elements))
    known = {
        element: manager.var(element)
        for element in prepared.data.elements
        if element in manager.vars
    }
    for layer in groups:
        known |= dict.fromkeys(layer, manager.false)
        before = None
        while before != (before := [known[key] for key in layer]):
            for key, body in layer.items():
                known[key] = _function(body, known, manager, prepared)
    return known[name]


def _cofactors(function: Any) -> tuple[Any, Any]:
    return (~function.high, ~function.low) if function.negated else (function.high, function.low)


def _from_the_bottom(function: Any) -> list[Any]:
    """The function and all its cofactors that are not constant, each after its own."""
    found, pending = {}, [function]
    while pending:
        if (current := pending.pop()).var is not None and int(current) not in found:
            found[int(current)] = current
            pending += _cofactors(current)
    return sorted(found.values(), key=lambda each: -each.level)


def dd_probability(function: Any, p: Mapping[str, float]) -> float:
    """The probability that a function is true, by Shannon's expansion."""
    known = {int(function.bdd.true): 1.0, int(function.bdd.false): 0.0}
    for current in _from_the_bottom(function):
        high, low = (known[int(cofactor)] for cofactor in _cofactors(current))
        known[int(current)] = p[current.var] * high + (1 - p[current.var]) * low
    return known[int(function)]


def dd_cuts(failure: Any) -> set[frozenset[str]]:
    """The minimal cuts, listed, of a function that is true in failure."""
    known: dict[int, set[frozenset[str]]] = {
        int(failure.bdd.true): {frozenset()},
        int(failure.bdd.false): set(),
    }
    for current in _from_the_bottom(failure):
        works, failed = (known[int(cofactor)] for cofactor in _cofactors(current))
        new = (cut for cut in failed - works if not any(other <= cut for other in works))
        known[int(current)] = works | {cut | {current.var} for cut in new}
    return known[int(failure)]
