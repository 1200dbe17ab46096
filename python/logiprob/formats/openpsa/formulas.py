"""Boolean formulas. Their meanings are those of the specification's table of connectives."""

import re
from collections.abc import Callable

from logiprob.errors import quoted
from logiprob.expressions.quantity import Quantity
from logiprob.formats.openpsa.tags import EVENTS, Checker
from logiprob.formats.xml_tree import Tag
from logiprob.logic.boolean import FALSE, TRUE, Expression
from logiprob.text import counted

REFERENCES = frozenset({*EVENTS, "event"})
_COUNT = r"\+?[0-9]{1,9}"
# The least and the most arguments of each connective.
_CONNECTIVES: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(
        ["and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality"], (1, None)
    ),
    "not": (1, 1),
    "imply": (2, 2),
}


def formula(top: Tag, checker: Checker, event: Callable[[Tag], Expression]) -> Expression:
    """The expression of a formula. `event` gives that of each reference."""
    done: list[Expression] = []
    stack = [(top, False)]
    while stack:
        tag, ready = stack.pop()
        if ready:
            first = len(done) - len(tag.children)
            done[first:] = [_connect(tag, tuple(done[first:]), checker)]
        elif tag.name in REFERENCES:
            done.append(event(tag))
        elif tag.name in _CONNECTIVES:
            if REFERENCES.issuperset([child.name for child in tag.children]):
                done.append(_connect(tag, tuple(map(event, tag.children)), checker))
                continue
            stack.append((tag, True))
            stack += [(child, False) for child in reversed(tag.children)]
        elif tag.name in ("constant", "bool"):
            done.append(TRUE if checker.truth(tag) else FALSE)
        else:
            checker.report(tag, f"<{tag.name}> is not supported in a formula")
            done.append(FALSE)
    return done[0]


def _vote(
    tag: Tag, key: str, operands: tuple[Expression, ...], checker: Checker, more: int = 0
) -> Expression:
    value = checker.attribute(tag, key) or "0"
    if not re.fullmatch(_COUNT, value):
        checker.report(
            tag, f"{key} of <{tag.name}> must be a whole number, 0 or more, not {quoted(value)}"
        )
        return FALSE
    if more and int(value) >= len(operands):
        return FALSE
    return Expression("atleast", operands, threshold=Quantity(int(value) + more))


def _connect(tag: Tag, operands: tuple[Expression, ...], checker: Checker) -> Expression:
    if tag.attributes or tag.text:
        checker.check(tag)
    if operands and (tag.name == "or" or tag.name == "and"):
        return Expression(tag.name, operands)  # type: ignore[arg-type]
    least, most = _CONNECTIVES[tag.name]
    if not least <= len(operands) <= (most or len(operands)):
        wanted = f"{counted(least, 'argument')}{'' if most else ' or more'}"
        checker.report(tag, f"<{tag.name}> takes {wanted}, not {len(operands)}")
        return FALSE
    match tag.name:
        case "not" | "nand":
            return ~(operands[0] if len(operands) == 1 else Expression("and", operands))
        case "nor":
            return ~Expression("or", operands)
        case "imply":
            return ~operands[0] | operands[1]
        case "xor" | "iff":
            # iff is associative: each of its n - 1 steps is a negated xor.
            parity = Expression("xor", operands)
            return ~parity if tag.name == "iff" and len(operands) % 2 == 0 else parity
        case "atleast":
            return _vote(tag, "min", operands, checker)
    limits = [tag.attributes.get(key, "").strip() for key in ("min", "max")]
    if all(re.fullmatch(_COUNT, text) for text in limits) and int(limits[0]) > int(limits[1]):
        checker.report(tag, f"min of <cardinality> is {limits[0]}, above its max of {limits[1]}")
    return _vote(tag, "min", operands, checker) & ~_vote(tag, "max", operands, checker, more=1)
