"""Numbers as the analyst writes them: with units, parameters and arithmetic.

Text is parsed by the shunting-yard algorithm and never reaches `eval`. Arithmetic is decimal, to
more digits than a float has powers of ten, so that the complement of "1 - 1e-30" or of
0.999999999 is exact.
"""

import decimal
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from logiprob.errors import ModelError, quoted, suggestion
from logiprob.model.units import UNITS, Unit, dimension_name, unit_named

Number: TypeAlias = float | int | str | Decimal
"""A number, or text such as "5 years" or "2 * lam"."""

MAX_NESTING = 1000
MAX_LENGTH = 20_000

_TRAPS = [decimal.Overflow, decimal.InvalidOperation, decimal.DivisionByZero]
ARITHMETIC = decimal.Context(prec=340, Emax=307, traps=_TRAPS)
_LEAST = Decimal("1e-307")
_RANGE = "is out of range: numbers must be 0 or lie between 1e-307 and 1e308 in size"


class Value(NamedTuple):
    """An amount, in hours to the power `power`; None where a parameter without a unit hides it."""

    amount: Decimal
    power: int | None = 0


class _Operator(NamedTuple):
    name: str
    arity: int


_Step: TypeAlias = Value | _Operator | str
"""A step of a postfix program. A string names a parameter."""

_TOKEN = r"\s*(?:((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|([^\W\d]\w*|%)|(\*\*|\S))"
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "**": 4}
_ALIASES = {"^": "**", "per": "/"}
_FUNCTIONS = ("exp", "ln", "log10", "sqrt")


def exact(digits: str | int) -> Decimal:
    """The number that `digits` spell, unrounded; NaN if they spell none."""
    try:
        return Decimal(digits, ARITHMETIC)
    except decimal.InvalidOperation:
        return Decimal("nan")


class Quantity:
    """A parsed number. It is evaluated later, under the parameters then in force."""

    __slots__ = ("_steps", "text")

    def __init__(self, number: Number) -> None:
        if isinstance(number, bool) or not isinstance(number, str | Decimal | numbers.Real):
            raise ModelError(f"expected a number, or text that gives one, not {quoted(number)}")
        if isinstance(number, str):
            self.text = number
            self._steps = _Parser(number).parse()
            return
        if isinstance(number, numbers.Integral):
            number = exact(int(number))
        elif not isinstance(number, Decimal):
            number = exact(repr(float(number)))
        self.text = str(number)
        if not number.is_finite():
            raise ModelError(f"{self.text} is not a finite number")
        self._steps = [Value(number)]

    def __repr__(self) -> str:
        return f"Quantity({self.text!r})"

    @property
    def names(self) -> list[str]:
        """The names of the parameters that it may read."""
        return [step for step in self._steps if isinstance(step, str)]

    def evaluate(self, parameters: Mapping[str, Value]) -> Value:
        """Its value. Raises ModelError if the arithmetic has none."""
        stack: list[Value] = []
        try:
            for step in self._steps:
                if isinstance(step, str):
                    stack.append(_look_up(step, parameters))
                elif isinstance(step, Value):
                    stack.append(Value(ARITHMETIC.plus(step.amount), step.power))
                else:
                    stack[-step.arity :] = [_apply(step.name, stack[-step.arity :])]
        except decimal.Overflow:
            cause = _RANGE
        except ZeroDivisionError:
            cause = "divides by zero"
        except decimal.InvalidOperation:
            cause = "has no value: it takes a root, power or logarithm that does not exist"
        else:
            return stack[0]
        raise ModelError(f"{quoted(self.text)} {cause}")

    def amount(self, parameters: Mapping[str, Value], power: int) -> Decimal:
        """Its value, which must not plainly be of another dimension than hours to the `power`."""
        value = self.evaluate(parameters)
        # In "1e-4 * repair_time" the bare number is a rate, as numbers are hours by default.
        excused = power == 0 and self._steps[-1] in (_Operator("*", 2), _Operator("/", 2))
        if value.power not in (None, 0, power) and not excused:
            found, wanted = dimension_name(value.power or 0), dimension_name(power)
            raise ModelError(f"{quoted(self.text)} is {found}, where {wanted} is needed")
        if 0 < value.amount.copy_abs() < _LEAST:
            raise ModelError(f"{quoted(self.text)} {_RANGE}")
        return value.amount


def _one(unit: Unit) -> Value:
    return Value(ARITHMETIC.divide(unit.numerator, unit.denominator), unit.power)


def _look_up(name: str, parameters: Mapping[str, Value]) -> Value:
    unit = unit_named(name) if isinstance(name, _Divisor) else None
    if name in parameters:
        if unit:
            raise ModelError(
                f"{quoted(name)} could be the unit or the parameter: rename the parameter"
            )
        return Value(parameters[name].amount, parameters[name].power or None)
    if unit:
        return _one(unit)
    if name.casefold() in ("nan", "inf", "infinity"):
        raise ModelError(f"{quoted(name)} is not a finite number")
    hint = suggestion(name, parameters) if len(parameters) <= 200 else ""
    raise ModelError(f"{quoted(name)} is not a parameter.{hint}")


def _apply(name: str, operands: list[Value]) -> Value:
    (a, a_power), (b, b_power) = operands[0], operands[-1]
    known = a_power is not None and b_power is not None
    if name == "negate":
        return Value(ARITHMETIC.minus(a), a_power)
    if name == "unit":
        if a_power and b_power:
            raise ModelError("a unit follows a number that has one already")
        return Value(ARITHMETIC.multiply(a, b), b_power)
    if name in "+-":
        if a_power and b_power and a_power != b_power:
            raise ModelError(f"cannot add {dimension_name(a_power)} and {dimension_name(b_power)}")
        total = ARITHMETIC.add(a, b) if name == "+" else ARITHMETIC.subtract(a, b)
        return Value(total, (a_power or b_power) if known and a_power == b_power else None)
    if name in "*/":
        if name == "/" and not b:
            raise ZeroDivisionError
        amount = ARITHMETIC.multiply(a, b) if name == "*" else ARITHMETIC.divide(a, b)
        power = (a_power or 0) + (b_power or 0) * (1 if name == "*" else -1)
        return Value(amount, power if known else None)
    # These are slow at full length. They keep 40 digits of the result's distance from 1.
    near_zero = min(b.adjusted(), ARITHMETIC.subtract(a, 1).adjusted(), 0)
    context = decimal.Context(min(40 - near_zero, ARITHMETIC.prec), Emax=307, traps=_TRAPS)
    a, b = context.plus(a), context.plus(b)
    amount = context.power(a, b) if name == "**" else getattr(context, name)(a)
    if not amount.is_finite():
        raise decimal.InvalidOperation
    return Value(amount, 0 if a_power == 0 else None)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.steps: list[_Step] = []
        self.pending: list[str] = []

    def error(self, cause: str) -> ModelError:
        return ModelError(f"{quoted(self.text)} cannot be read: {cause}")

    def parse(self) -> list[_Step]:
        if len(self.text) > MAX_LENGTH:
            raise self.error(f"it is longer than {MAX_LENGTH} characters")
        tokens = re.findall(_TOKEN, self.text.rstrip())
        wants_operand, previous = True, ""
        for place, (digits, name, sign) in enumerate(tokens):
            token = _ALIASES.get(name.casefold() or sign, digits or name or sign)
            if wants_operand:
                is_call = place + 1 < len(tokens) and tokens[place + 1][2] == "("
                wants_operand = self.operand(digits, name, token, is_call, previous)
            else:
                wants_operand = self.operator(name, token)
            previous = token
            if len(self.pending) > MAX_NESTING:
                raise self.error(f"it is nested more than {MAX_NESTING} deep")
        if wants_operand:
            raise self.error("a number is missing at its end")
        self.unwind(0)
        if self.pending:
            raise self.error('a "(" is never closed')
        return self.steps

    def operand(self, digits: str, name: str, token: str, is_call: bool, previous: str) -> bool:
        """Takes a token where an operand must start, and tells whether one is still wanted."""
        if digits:
            if not (number := exact(digits)).is_finite():
                raise self.error(f"{quoted(digits)} is out of range")
            self.steps.append(Value(number))
        elif name and is_call:
            if name not in _FUNCTIONS:
                raise self.error(f"the functions are {', '.join(_FUNCTIONS)}, not {quoted(name)}")
            self.pending.append(name)
            return True
        elif name:
            # After a division a unit may stand alone, as in "2 / year".
            self.steps.append(_Divisor(name) if previous == "/" and unit_named(name) else name)
        elif token in ("(", "-", "+"):
            self.pending += {"(": ["("], "-": ["negate"], "+": []}[token]
            return True
        else:
            raise self.error(f"expected a number, not {quoted(token)}")
        return False

    def operator(self, name: str, token: str) -> bool:
        """Takes a token that follows an operand, and tells whether another operand is wanted."""
        if token in _PRECEDENCE and token != "negate":
            self.unwind(_PRECEDENCE[token] + (token == "**"))
            self.pending.append(token)
            return True
        if token == ")":
            self.unwind(0)
            if not self.pending:
                raise self.error('a ")" closes nothing')
            self.pending.pop()
            if self.pending and self.pending[-1] in _FUNCTIONS:
                self.steps.append(_Operator(self.pending.pop(), 1))
        elif unit := unit_named(name):
            # "10**4 h" and "1e4 h" mean the same: a unit applies to a whole power.
            while "**" in self.pending[-1:] or self.pending[-2:] == ["**", "negate"]:
                self.emit()
            self.steps += [_one(unit), _Operator("unit", 2)]
        elif name:
            raise self.error(f"{quoted(name)} is not a unit.{suggestion(name, UNITS)}")
        elif token == ",":
            raise self.error("write decimals with a point, and no commas between thousands")
        else:
            raise self.error(f"expected an operator or a unit, not {quoted(token)}")
        return False

    def unwind(self, precedence: int) -> None:
        while self.pending and _PRECEDENCE.get(self.pending[-1], -1) >= precedence:
            self.emit()

    def emit(self) -> None:
        name = self.pending.pop()
        self.steps.append(_Operator(name, 1 if name == "negate" else 2))


class _Divisor(str):
    """The name of a unit that stands alone after a division."""

    __slots__ = ()
