"""The text of a Boolean expression. From tightest to loosest: not, and, xor, or."""

import re

from logiprob.errors import ModelError, quoted
from logiprob.expressions.parser import MAX_NESTING
from logiprob.expressions.quantity import Quantity
from logiprob.logic.boolean import FALSE, TRUE, Connective, Expression

_TOKEN = r"(?i:atleast)\s*\([^,]{0,1000},|\w[\w.\-]*|`[^`]+`|\S"
_SIGNS = {
    **dict.fromkeys(["!", "~", "¬", "not"], "not"),
    **dict.fromkeys(["&", "∧", "·", "and"], "and"),
    **dict.fromkeys(["|", "∨", "or"], "or"),
    **dict.fromkeys(["^", "⊕", "xor"], "xor"),
    **{word: word for word in ["(", ")", ",", "true", "false", "atleast"]},
}
_LEVELS: tuple[Connective, ...] = ("and", "xor", "or")
_ENDS = {"xor": 1, "or": 2, ",": 3, ")": 3}


class _Bracket:
    """What has been read since an opening bracket."""

    __slots__ = ("negated", "runs", "threshold")

    def __init__(self, negated: bool, threshold: Quantity | None) -> None:
        self.negated = negated
        self.threshold = threshold
        # The operands so far of an and, a xor, an or, and of the bracket itself.
        self.runs: list[list[Expression]] = [[], [], [], []]

    def end(self, levels: int) -> None:
        """Ends the tightest runs, each of which becomes an operand of the next."""
        for level in range(levels):
            run = self.runs[level]
            self.runs[level + 1].append(
                run[0] if len(run) == 1 else Expression(_LEVELS[level], tuple(run))
            )
            run.clear()

    def result(self) -> Expression:
        operands = self.runs[3]
        whole = (
            Expression("atleast", tuple(operands), "", self.threshold)
            if self.threshold
            else operands[0]
        )
        return ~whole if self.negated else whole


def parse_expression(text: str) -> Expression:
    """The expression that `text` states. Raises ModelError, with the column, if it states none."""
    brackets = [_Bracket(False, None)]
    wants_operand, negated = True, False
    for place, token in enumerate(re.findall(_TOKEN, text)):
        sign, bracket = _SIGNS.get(token.casefold()), brackets[-1]
        operand = None
        if not wants_operand:
            if sign not in _ENDS and sign != "and":
                raise _error(text, place, f"expected &, | or ^ before {quoted(token)}")
            if sign == "," and not bracket.threshold:
                raise _error(text, place, "a comma stands outside atleast(...)")
            if sign == ")" and len(brackets) == 1:
                raise _error(text, place, 'a ")" closes nothing')
            bracket.end(_ENDS.get(sign, 0))
            if sign == ")":
                brackets[-2].runs[0].append(bracket.result())
                brackets.pop()
            wants_operand = sign != ")"
        elif sign == "not":
            negated = not negated
        elif sign == "(" or (token[-1] == "," and len(token) > 1):
            if len(brackets) > MAX_NESTING:
                raise _error(text, place, f"brackets are nested more than {MAX_NESTING} deep")
            threshold = None if sign else Quantity(token[token.index("(") + 1 : -1].strip())
            brackets.append(_Bracket(negated, threshold))
            negated = False
        elif sign in ("true", "false"):
            operand = TRUE if sign == "true" else FALSE
        elif sign == "atleast":
            raise _error(text, place, "atleast is written atleast(k, a, b, ...)")
        elif sign is None and (len(token) > 1 or token.isalnum() or token == "_"):
            operand = Expression("name", (), token.strip("`"))
        else:
            raise _error(text, place, f"expected a name, not {quoted(token)}")
        if operand is not None:
            bracket.runs[0].append(~operand if negated else operand)
            wants_operand = negated = False
    if wants_operand:
        cause = "a name is missing at its end" if text.strip() else "it is empty"
        raise ModelError(f"{quoted(text)} cannot be read: {cause}")
    if len(brackets) > 1:
        raise ModelError(f'{quoted(text)} cannot be read: a "(" is never closed')
    brackets[0].end(3)
    return brackets[0].result()


def _error(text: str, token: int, cause: str) -> ModelError:
    starts = (
        match.start() for place, match in enumerate(re.finditer(_TOKEN, text)) if place == token
    )
    return ModelError(f"{quoted(text)} cannot be read at character {next(starts) + 1}: {cause}")
