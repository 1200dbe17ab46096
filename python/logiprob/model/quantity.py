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
from logiprob.model.functions import ARITHMETIC, FUNCTIONS, VARIADIC, slow
from logiprob.model.numerals import respelled
from logiprob.model.units import UNITS, Unit, dimension_name, is_unit

Number: TypeAlias = float | int | str | Decimal
"""A number, or text such as "5 years" or "2 * lam"."""

MAX_NESTING = 1000
MAX_LENGTH = 20_000

TIME = "`time"
"""The name under which `time()` is read. No parameter can have it."""
YEAR_OR_HOUR = "`год"
"""The same for the unit whose meaning depends on the model's language."""

_LEAST = Decimal("1e-307")
_RANGE = "is out of range: numbers must be 0 or lie between 1e-307 and 1e308 in size"


class Value(NamedTuple):
    """An amount, in hours to the power `power`; None where a parameter without a unit hides it."""

    amount: Decimal
    power: int | None = 0


class Operator(NamedTuple):
    """A sign, a function, "negate", or "unit", which multiplies by one."""

    name: str
    arity: int


Step: TypeAlias = Value | Operator | str
"""A step of a postfix program. A string names a parameter."""

_TOKEN = (
    r"\s*(?:((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|([^\W\d]\w*|%|`[^`]+`)|(\*\*|\S))"
)
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "negate": 3, "**": 4}
_ALIASES = {"^": "**", "per": "/"}


def exact(digits: str | int) -> Decimal:
    """The number that `digits` spell, unrounded; NaN if they spell none."""
    try:
        return Decimal(digits, ARITHMETIC)
    except decimal.InvalidOperation:
        return Decimal("nan")


class Quantity:
    """A parsed number. It is evaluated later, under the parameters then in force."""

    __slots__ = ("steps", "text")

    def __init__(self, number: Number) -> None:
        if isinstance(number, bool) or not isinstance(number, str | Decimal | numbers.Real):
            raise ModelError(f"expected a number, or text that gives one, not {quoted(number)}")
        if isinstance(number, str):
            self.text = number
            self.steps = _Parser(number).parse()
            return
        if isinstance(number, numbers.Integral):
            number = exact(int(number))
        elif not isinstance(number, Decimal):
            number = exact(repr(float(number)))
        self.text = str(number)
        if not number.is_finite():
            raise ModelError(f"{self.text} is not a finite number")
        self.steps = [Value(number)]

    def __repr__(self) -> str:
        return f"Quantity({self.text!r})"

    @property
    def names(self) -> list[str]:
        """The names of the parameters that it may read."""
        return [step for step in self.steps if isinstance(step, str)]

    def evaluate(self, parameters: Mapping[str, Value]) -> Value:
        """Its value. Raises ModelError if the arithmetic has none."""
        # A fault is kept as its cause, since the branch of an if that holds it may not be taken.
        stack: list[Value | str] = []
        for step in self.steps:
            if isinstance(step, str):
                stack.append(look_up(step, parameters))
            elif isinstance(step, Value):
                in_range = step.amount.adjusted() <= ARITHMETIC.Emax or not step.amount
                stack.append(step if in_range else _RANGE)
            else:
                stack[-step.arity :] = [_attempt(step.name, stack[-step.arity :])]
        if isinstance(stack[0], str):
            raise ModelError(f"{quoted(self.text)} {stack[0]}")
        return stack[0]

    def amount(self, parameters: Mapping[str, Value], power: int) -> Decimal:
        """Its value, which must not plainly be of another dimension than hours to the `power`."""
        value = self.evaluate(parameters)
        # In "1e-4 * repair_time" the bare number is a rate, as numbers are hours by default.
        excused = power == 0 and self.steps[-1] in (Operator("*", 2), Operator("/", 2))
        if value.power not in (None, 0, power) and not excused:
            found, wanted = dimension_name(value.power or 0), dimension_name(power)
            raise ModelError(f"{quoted(self.text)} is {found}, where {wanted} is needed")
        if 0 < value.amount.copy_abs() < _LEAST:
            raise ModelError(f"{quoted(self.text)} {_RANGE}")
        return value.amount


def one(unit: Unit) -> Value:
    """The value of one of this unit."""
    return Value(ARITHMETIC.divide(unit.numerator, unit.denominator), unit.power)


def spelled_parameter(name: str) -> str:
    """A parameter's name as a number must spell it."""
    is_plain = name.isidentifier() and not is_unit(name) and respelled(name) == name
    return name if is_plain and name.casefold() != "per" else f"`{name}`"


def look_up(name: str, parameters: Mapping[str, Value]) -> Value:
    """The value of a step that is a name."""
    if isinstance(name, _Divisor):
        if name in parameters:
            raise ModelError(
                f"{quoted(name)} could be the unit or the parameter: rename the parameter"
            )
        unit = _unit_step(name)
        return unit if isinstance(unit, Value) else look_up(unit, parameters)
    if name in parameters:
        return Value(parameters[name].amount, parameters[name].power or None)
    if name == TIME:
        raise ModelError("only an element's law may depend on the mission time")
    if name == YEAR_OR_HOUR:
        raise ModelError(
            '"год" is a year in Russian and an hour in Ukrainian: state language = "ru" or "uk" '
            'in the model, pass --language, or write "лет", "рік", "ч" or "годин"'
        )
    if name.casefold() in ("nan", "inf", "infinity"):
        raise ModelError(f"{quoted(name)} is not a finite number")
    hint = suggestion(name, parameters) if len(parameters) <= 200 else ""
    raise ModelError(f"{quoted(name)} is not a parameter.{hint}")


def _unit_step(name: str) -> Value | str:
    return one(UNITS[name.casefold()]) if name.casefold() in UNITS else YEAR_OR_HOUR


def _attempt(name: str, operands: list[Value | str]) -> Value | str:
    values = [operand for operand in operands if isinstance(operand, Value)]
    if len(values) < len(operands):
        if name == "if" and isinstance(operands[0], Value):
            return operands[1 if operands[0].amount else 2]
        return next(operand for operand in operands if isinstance(operand, str))
    try:
        return _call(name, values) if name in FUNCTIONS else _apply(name, values)
    except decimal.Overflow:
        return _RANGE
    except ZeroDivisionError:
        return "divides by zero"
    except decimal.InvalidOperation:
        return "has no value: it takes a root, power, logarithm or remainder that does not exist"
    except ModelError as error:
        return f"has no value: {error}"


def _call(name: str, operands: list[Value]) -> Value:
    function = FUNCTIONS[name]
    powers = sorted({power for _, power in operands[function.measured] if power})
    if len(powers) > 1:
        raise ModelError(f"{name} cannot mix {' and '.join(map(dimension_name, powers[:2]))}")
    with decimal.localcontext(ARITHMETIC):
        amount = +Decimal(function.compute(*(operand.amount for operand in operands)))
    is_plain = all(operand.power == 0 for operand in operands)
    return Value(amount, powers[0] if powers else 0 if is_plain else None)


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
    return Value(slow("power", a, b), 0 if a_power == 0 else None)


_TIME_TOKEN = "`\0`"


def _time_as_name(match: re.Match[str]) -> str:
    return match[1] or _TIME_TOKEN


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.steps: list[Step] = []
        self.pending: list[str] = []
        self.arguments: list[int] = []
        """For each open bracket, how many it has held so far."""

    def error(self, cause: str) -> ModelError:
        return ModelError(f"{quoted(self.text)} cannot be read: {cause}")

    def parse(self) -> list[Step]:
        if len(self.text) > MAX_LENGTH:
            raise self.error(f"it is longer than {MAX_LENGTH} characters")
        plain = re.sub(r"(?i)(`[^`]*`)|\btime\s*\(\s*\)", _time_as_name, self.text)
        tokens = re.findall(_TOKEN, respelled(plain, VARIADIC).rstrip())
        wants_operand, previous = True, ""
        for place, (digits, name, sign) in enumerate(tokens):
            token = _ALIASES.get(name.casefold() or sign, digits or name or sign)
            if wants_operand:
                is_call = place + 1 < len(tokens) and tokens[place + 1][2] == "("
                wants_operand = self.operand(digits, name, token, is_call, previous)
            else:
                wants_operand = self.operator(name, token, previous)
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
        elif name.startswith("`"):
            self.steps.append(TIME if name == _TIME_TOKEN else name[1:-1])
        elif name and is_call:
            if name.casefold() not in FUNCTIONS:
                hint = suggestion(name, FUNCTIONS)
                raise self.error(f"{quoted(name)} is not among the functions.{hint}")
            self.pending.append(name.casefold())
            return True
        elif name:
            # After a division a unit may stand alone, as in "2 / year".
            self.steps.append(_Divisor(name) if previous == "/" and is_unit(name) else name)
        elif token in ("(", "-", "+"):
            self.pending += {"(": ["("], "-": ["negate"], "+": []}[token]
            self.arguments += [1] * (token == "(")
            return True
        else:
            raise self.error(f"expected a number, not {quoted(token)}")
        return False

    def operator(self, name: str, token: str, previous: str) -> bool:
        """Takes a token that follows an operand, and tells whether another operand is wanted."""
        if token == "**" and is_unit(previous) and not isinstance(self.steps[-1], str):
            raise self.error(
                "a unit can have only the power -1; put brackets around what is raised"
            )
        if token in _PRECEDENCE and token != "negate":
            self.unwind(_PRECEDENCE[token] + (token == "**"))
            self.pending.append(token)
            return True
        if token == ",":
            self.unwind(0)
            if len(self.pending) < 2 or self.pending[-2] not in FUNCTIONS:
                raise self.error("a comma stands outside a number and outside a function")
            self.arguments[-1] += 1
            return True
        if token == ")":
            self.close()
        elif is_unit(name):
            # "10**4 h" and "1e4 h" mean the same: a unit applies to a whole power.
            while "**" in self.pending[-1:] or self.pending[-2:] == ["**", "negate"]:
                self.emit()
            self.steps += [_unit_step(name), Operator("unit", 2)]
        elif name:
            raise self.error(f"{quoted(name)} is not a unit.{suggestion(name, UNITS)}")
        else:
            raise self.error(f"expected an operator or a unit, not {quoted(token)}")
        return False

    def close(self) -> None:
        self.unwind(0)
        if not self.pending:
            raise self.error('a ")" closes nothing')
        self.pending.pop()
        count = self.arguments.pop()
        if self.pending and (function := self.pending[-1]) in FUNCTIONS:
            if count not in FUNCTIONS[function].arities:
                raise self.error(
                    f"{function} does not take {count} argument{'s' * (count > 1)}; "
                    "within a function, decimals take a point"
                )
            self.steps.append(Operator(self.pending.pop(), count))

    def unwind(self, precedence: int) -> None:
        while self.pending and _PRECEDENCE.get(self.pending[-1], -1) >= precedence:
            self.emit()

    def emit(self) -> None:
        name = self.pending.pop()
        self.steps.append(Operator(name, 1 if name == "negate" else 2))


class _Divisor(str):
    """The name of a unit that stands alone after a division."""

    __slots__ = ()
