"""The order in which equations read each other, and their values in one state."""

from collections.abc import Container, Iterable, Mapping

from logiprob.model.logic import Expression, names_in, parts_of
from logiprob.model.quantity import Value
from logiprob.model.structure import Structure


def components(structure: Structure, tops: Iterable[str]) -> list[list[str]]:
    """The equations under `tops` by cycle, each group after those that it reads (Gabow, 2000)."""
    equations, found = structure.equations, list[list[str]]()
    places: dict[str, int] = {}
    path: list[str] = []
    starts: list[int] = []
    stack = [(-1, iter(tops))]
    while stack:
        place, reads = stack[-1]
        if (name := next(reads, None)) is None:
            stack.pop()
            if starts[-1:] == [place]:
                found.append(path[starts.pop() :][::-1])
                places |= dict.fromkeys(found[-1], len(equations))
                del path[place:]
        elif name in places:
            while starts and starts[-1] > places[name]:
                starts.pop()
        elif name in equations:
            places[name] = len(path)
            starts.append(len(path))
            stack.append((len(path), iter(names_in(equations[name].expression))))
            path.append(name)
    return found


def threshold(vote: Expression, parameters: Mapping[str, Value]) -> int:
    """The k of a vote, in a model that has no errors."""
    return int(vote.threshold.amount(parameters, 0)) if vote.threshold else 0


def truths(
    structure: Structure, parameters: Mapping[str, Value], failed: Container[str]
) -> dict[str | int, bool]:
    """The value of each name, and of each expression by its `id`, if `failed` have failed."""
    values: dict[str | int, bool] = {name: name not in failed for name in structure.elements}
    for members in components(structure, structure.equations):
        values |= dict.fromkeys(members, False)
        parts = {name: parts_of(structure.equations[name].expression) for name in members}
        is_settled = False
        while not is_settled:
            is_settled = True
            for name in members:
                for part in parts[name]:
                    values[id(part)] = _value(part, values, parameters)
                is_settled &= values[name] == values[id(parts[name][-1])]
                values[name] = values[id(parts[name][-1])]
    return values


def _value(
    part: Expression, values: Mapping[str | int, bool], parameters: Mapping[str, Value]
) -> bool:
    count = sum(values[id(operand)] for operand in part.operands)
    match part.operator:
        case "name":
            return values[part.name]
        case "not":
            return not count
        case "and":
            return count == len(part.operands)
        case "or":
            return count > 0
        case "xor":
            return count % 2 == 1
    return count >= threshold(part, parameters)
