"""Boolean formulas. Their meanings are those of the specification's table of connectives.

The core walks through a formula, and comes here for all but a plain and or or.
"""

import functools
import re

from logiprob._core import FormulaReader, Tag
from logiprob.errors import quoted
from logiprob.expressions.quantity import Quantity
from logiprob.formats.openpsa.names import Names
from logiprob.formats.openpsa.tags import Checker
from logiprob.logic.boolean import FALSE, TRUE, Expression
from logiprob.text import counted

_COUNT = r"\+?[0-9]{1,9}"
# The least and the most arguments of the connectives that do not take one or more.
_ARGUMENTS = {"not": (1, 1), "imply": (2, 2)}


def formula_reader(names: Names, checker: Checker) -> FormulaReader:
    """What reads the formulas of a model with these names."""
    return FormulaReader(names, (FALSE, TRUE), functools.partial(_connect, checker))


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


def _connect(checker: Checker, tag: Tag, operands: tuple[Expression, ...]) -> Expression:
    least, most = _ARGUMENTS.get(tag.name, (1, None))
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
