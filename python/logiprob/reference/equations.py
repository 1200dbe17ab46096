"""What the reference reads of a scheme: its equations, in the order in which they can be solved."""

from collections.abc import Iterator

from logiprob.errors import UndefinedError
from logiprob.logic.boolean import Expression, least_true
from logiprob.logic.prepared import Prepared
from logiprob.models.model import prepared_of
from logiprob.models.scheme import Scheme


def checked(scheme: Scheme) -> Prepared:
    """The scheme's data, if it has no errors and nothing that the reference lacks."""
    prepared = prepared_of(scheme).check()
    prepared.substitutions.refuse(prepared.outputs, "Boolean function")
    prepared.refuse_dynamic("the reference")
    if prepared.derived:
        prepared.derived.refuse("the reference")
    if prepared.data.groups:
        raise UndefinedError("the reference takes only independent elements")
    if prepared.data.phases or prepared.data.totals:
        raise UndefinedError("the reference takes no alignment and no total")
    return prepared


def threshold(expression: Expression, prepared: Prepared) -> int:
    """How many operands of an and, an or or a vote must be true."""
    if expression.threshold:
        return least_true(expression, prepared.values)
    return len(expression.operands) if expression.operator == "and" else 1


def mentions(expression: Expression, value: bool = True) -> Iterator[tuple[str, bool]]:
    """Each name in an expression, with a value of it that can give the expression `value`."""
    if expression.name:
        yield expression.name, value
    values = {"not": [not value], "xor": [True, False]}.get(expression.operator, [value])
    for operand in expression.operands:
        for wanted in values:
            yield from mentions(operand, wanted)


def layers(prepared: Prepared, name: str) -> list[dict[str, Expression]]:
    """The equations that `name` needs, in groups that read only themselves and earlier groups."""
    equations = {key: equation.expression for key, equation in prepared.data.equations.items()}
    reads = {
        key: [n for n, _ in mentions(body) if n in equations] for key, body in equations.items()
    }

    def needs(start: str) -> frozenset[str]:
        found, pending = set(), [start]
        while pending:
            if (current := pending.pop()) not in found:
                found.add(current)
                pending += reads[current]
        return frozenset(found)

    # Equations on one cycle need the same equations, and any other that reads them needs more.
    groups: dict[frozenset[str], dict[str, Expression]] = {}
    for key in sorted(needs(name)) if name in equations else []:
        groups.setdefault(needs(key), {})[key] = equations[key]
    return [groups[needed] for needed in sorted(groups, key=len)]
