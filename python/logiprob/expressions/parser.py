"""From the text of a number or a condition to postfix steps, by the shunting-yard algorithm.

From the loosest to the tightest: or, and, not, comparisons, sums, products, signs, powers, units.
The rules of an automaton may also be spelled as in ASNA.
"""

import functools
import itertools
import re
from typing import NamedTuple, TypeAlias

from logiprob import _core
from logiprob._core import Formula
from logiprob.errors import ModelError, quoted, suggestion
from logiprob.expressions.numerals import respelled
from logiprob.expressions.units import UNITS, Unit, is_unit
from logiprob.text import counted

MAX_NESTING = 1000
MAX_LENGTH = 20_000
_MAX_RULE_LENGTH = 1_000_000
TIME = "`time"
"""The name under which `time()` is read. No parameter can have it."""
YEAR_OR_HOUR = "`год"
"""The same for the unit whose meaning depends on the model's language."""
FUNCTIONS = frozenset(_core.function_names())
DISTRIBUTIONS = frozenset(_core.distribution_names())
WORDS = frozenset({"and", "or", "not", "true", "false", "per"})


class Operator(NamedTuple):
    """An operation of the core: a sign, a function, "negate", or "unit"."""

    name: str
    arity: int


class Divisor(str):
    """The name of a unit that stands alone after a division, as in "2 / year"."""

    __slots__ = ()


Step: TypeAlias = Formula | Operator | str
"""A constant, an operator, or the name of a parameter or a variable."""

_NUMERAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = rf"\s*(?:({_NUMERAL})|([^\W\d]\w*|%|`[^`]+`)|(\*\*|[<>=!]=|<>|&&|\|\||\S))"
_TIME_TOKEN = "`\0`"
_SPELLINGS = {
    **dict.fromkeys(["and", "&", "&&", "∧"], "all"),
    **dict.fromkeys(["or", "|", "||", "∨"], "any"),
    **dict.fromkeys(["==", "="], "eq"),
    **dict.fromkeys(["!=", "<>", "≠"], "ne"),
    **dict.fromkeys(["<=", "≤"], "le"),
    **dict.fromkeys([">=", "≥"], "ge"),
    "<": "lt",
    ">": "gt",
    "^": "**",
    "per": "/",
    **{sign: sign for sign in ["+", "-", "*", "/", "**"]},
}
COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
_PRECEDENCE = {"any": 1, "all": 2, "not": 3, "chain": 4, **dict.fromkeys(COMPARISONS, 5)}
_PRECEDENCE |= {"+": 6, "-": 6, "*": 7, "/": 7, "negate": 8, "**": 9}
_VARIADIC = [name for name in FUNCTIONS if sum(_core.takes(name, n) for n in range(1, 12)) > 1]


@functools.cache
def one(unit: Unit) -> Formula:
    """The value of one of this unit."""
    numerator = Formula.number(str(unit.numerator), unit.power)
    return Formula([numerator, unit.denominator, ("/", 2)])


def unit_step(name: str) -> Formula | str:
    """One of the unit of this name."""
    return one(UNITS[name.casefold()]) if name.casefold() in UNITS else YEAR_OR_HOUR


class _Operand(NamedTuple):
    first_step: int
    is_condition: bool


class Parser:
    """`steps` and `is_condition` are its results. Raises ModelError."""

    def __init__(self, text: str, in_rule: bool) -> None:
        self._text, self._in_rule = text, in_rule
        self.steps: list[Step] = []
        self._operands: list[_Operand] = []
        self._pending: list[str] = []
        self._calls: list[tuple[str | None, int]] = []
        """For each open bracket: its function, and how many operands came before it."""
        if len(text) > (most := _MAX_RULE_LENGTH if in_rule else MAX_LENGTH):
            raise self._error(f"it is longer than {most} characters")
        self._parse()
        self.is_condition = self._operands[0].is_condition

    def _error(self, cause: str) -> ModelError:
        return ModelError(f"{quoted(self._text)} cannot be read: {cause}")

    def _parse(self) -> None:
        plain = re.sub(r"(?i)(`[^`]*`)|\btime\s*\(\s*\)", lambda m: m[1] or _TIME_TOKEN, self._text)
        # Rules count in whole numbers, so there "max(0,1)" has two arguments.
        tokens = re.findall(_TOKEN, respelled(plain, () if self._in_rule else _VARIADIC).rstrip())
        wants_operand, previous = True, ""
        for (digits, name, sign), (*_, following) in itertools.pairwise([*tokens, [""]]):
            token = digits or name or sign
            if not wants_operand:
                wants_operand = self._operator(token, bool(name), previous)
            elif digits:
                wants_operand = self._push(Formula.number(digits))
            elif name and not self._is_prefix(name, following):
                wants_operand = self._name(name, following == "(", previous)
            else:
                self._prefix(token.casefold())
            previous = token.casefold()
            if len(self._pending) > MAX_NESTING or len(self.steps) > _MAX_RULE_LENGTH:
                raise self._error(f"it is nested more than {MAX_NESTING} deep")
        if wants_operand:
            raise self._error("a number is missing at its end")
        self._unwind(0)
        if self._pending:
            raise self._error('a "(" is never closed')

    def _push(self, step: Step, is_condition: bool = False) -> bool:
        self._operands.append(_Operand(len(self.steps), is_condition))
        self.steps.append(step)
        return False

    def _is_prefix(self, name: str, following: str) -> bool:
        """Outside rules, `not(x)` binds as tightly as any other call."""
        return name.casefold() == "not" and (self._in_rule or not following)

    def _name(self, name: str, is_call: bool, previous: str) -> bool:
        """Takes a name where an operand must start, and tells whether one is still wanted."""
        if name.startswith("`"):
            return self._push(TIME if name == _TIME_TOKEN else name[1:-1])
        if is_call:
            if name.casefold() not in FUNCTIONS:
                hint = suggestion(name, FUNCTIONS)
                raise self._error(f"{quoted(name)} is not among the functions.{hint}")
            self._calls.append((name.casefold(), len(self._operands)))
            self._pending.append("call")
            return True
        if self._in_rule and name.casefold() in ("true", "false"):
            return self._push(Formula([name.casefold() == "true"]), is_condition=True)
        return self._push(Divisor(name) if previous in ("/", "per") and is_unit(name) else name)

    def _prefix(self, token: str) -> None:
        if token == "(" and self._pending[-1:] == ["call"]:
            self._pending[-1] = "("
        elif token == "(":
            self._calls.append((None, len(self._operands)))
            self._pending.append("(")
        elif token in ("-", "not", "!", "¬"):
            self._pending.append("negate" if token == "-" else "not")
        elif token != "+":
            raise self._error(f"expected a number, not {quoted(token)}")

    def _operator(self, token: str, is_name: bool, previous: str) -> bool:
        """Takes a token that follows an operand, and tells whether another operand is wanted."""
        if sign := _SPELLINGS.get(token.casefold()):
            if sign == "**" and is_unit(previous) and not isinstance(self.steps[-1], str):
                cause = "a unit can have only the power -1; put brackets around what is raised"
                raise self._error(cause)
            self._unwind(_PRECEDENCE[sign] + (sign == "**" or sign in COMPARISONS))
            if sign in COMPARISONS and self._pending and self._pending[-1] in COMPARISONS:
                self._chain()
            self._pending.append(sign)
            return True
        if token == ",":
            self._unwind(0)
            if not (self._calls and self._calls[-1][0]):
                raise self._error("a comma stands outside a number and outside a function")
            return True
        if token == ")":
            self._close()
        elif is_name and is_unit(token):
            # "10**4 h" and "1e4 h" mean the same: a unit applies to a whole power.
            while "**" in self._pending[-1:] or self._pending[-2:] == ["**", "negate"]:
                self._emit_pending()
            self._push(unit_step(token))
            self._emit("unit", 2)
        elif is_name:
            raise self._error(f"{quoted(token)} is not a unit.{suggestion(token, UNITS)}")
        else:
            raise self._error(f"expected an operator or a unit, not {quoted(token)}")
        return False

    def _chain(self) -> None:
        """0 < a <= b means 0 < a and a <= b."""
        middle = self.steps[self._operands[-1].first_step :]
        if any(isinstance(step, Operator) and step.name in DISTRIBUTIONS for step in middle):
            raise self._error("a distribution between two comparisons must be a parameter")
        self._unwind(_PRECEDENCE["chain"])
        self._pending.append("chain")
        self._push(middle[0])
        self.steps += middle[1:]

    def _close(self) -> None:
        self._unwind(0)
        if not self._pending:
            raise self._error('a ")" closes nothing')
        self._pending.pop()
        function, before = self._calls.pop()
        if function is None:
            return
        if not _core.takes(function, count := len(self._operands) - before):
            arguments = counted(count, "argument")
            hint = "within a function, decimals take a point"
            raise self._error(f"{function} does not take {arguments}; {hint}")
        if self._in_rule and count > 2:
            respelled(self._text, [function] if function in _VARIADIC else ())
        self._emit(function, count)

    def _unwind(self, precedence: int) -> None:
        while self._pending and _PRECEDENCE.get(self._pending[-1], -1) >= precedence:
            self._emit_pending()

    def _emit_pending(self) -> None:
        name = self._pending.pop()
        self._emit("all" if name == "chain" else name, 1 if name in ("negate", "not") else 2)

    def _emit(self, name: str, arity: int) -> None:
        operands = self._operands[-arity:]
        are_conditions = [operand.is_condition for operand in operands]
        if name == "*" and all(are_conditions):
            # The product of two conditions is their conjunction, as in "(a = 1) · (b = 0)".
            name = "all"
        is_logic = name in ("all", "any", "not")
        needed = are_conditions if is_logic else are_conditions[:1] if name == "if" else []
        if self._in_rule and not all(needed):
            raise self._error('it has a number, where a condition such as "x > 0" is needed')
        if name in ("all", "any") and arity == 2:
            # A long run of one connective is one step, however deep it would else be.
            left = self.steps[operands[1].first_step - 1]
            if isinstance(left, Operator) and left.name == name:
                del self.steps[operands[1].first_step - 1]
                arity = left.arity + 1
        self.steps.append(
            Operator("mod in a rule" if self._in_rule and name == "mod" else name, arity)
        )
        is_condition = is_logic or name in COMPARISONS
        self._operands[-len(operands) :] = [_Operand(operands[0].first_step, is_condition)]
