"""Numbers as the analyst writes them: with units, parameters and arithmetic.

Their text never reaches `eval`. The core works them out, to about 31 digits.
"""

import decimal
import functools
import numbers
from collections.abc import Container, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from logiprob._core import Formula
from logiprob.errors import ModelError, quoted
from logiprob.expressions.numerals import respelled
from logiprob.expressions.parser import DISTRIBUTIONS, WORDS, Operator, Parser, Step
from logiprob.expressions.units import is_unit

Number: TypeAlias = float | int | str | Decimal
"""A number, or text such as "5 years" or "2 * lam"."""

_READ_AS_THEY_ARE = Decimal, str, Formula
_SHORT_TEXT = 100
_NO_TRAPS = decimal.Context(traps=[])
_NUMPY_UNITS = {"Y": "years", "M": "months", "W": "weeks", "D": "d", "h": "h", "m": "min", "s": "s"}
_NUMPY_UNITS |= {"ms": "ms", "us": "ms / 1e3", "ns": "ms / 1e6"}


def exact(digits: str | int) -> Decimal:
    """The number that `digits` spell, whatever the caller's context; NaN if they spell none."""
    return Decimal(digits, _NO_TRAPS)


def duration_text(value: object) -> str | None:
    """A `timedelta` of Python, NumPy or pandas, as a number with its unit."""
    if hasattr(value, "total_seconds"):
        return f"{value.total_seconds()!r} s"
    if type(value).__name__ != "timedelta64":
        return None
    import numpy as np

    duration: Any = value
    unit, size = np.datetime_data(duration.dtype)
    if unit not in _NUMPY_UNITS or np.isnat(duration):
        raise ModelError(f"{value!r} is not a time in a known unit")
    return f"{size * int(duration.astype('int64'))} {_NUMPY_UNITS[unit]}"


class Quantity:
    """A parsed number, or with `in_rule` a formula of an automaton. `Values` works it out.

    Each is one declaration: a distribution in it is drawn once, however many numbers share it.
    """

    __slots__ = ("draws", "in_rule", "is_condition", "names", "steps", "text")

    def __init__(self, number: "Number | Formula", in_rule: bool = False) -> None:
        self.in_rule, self.is_condition = in_rule, False
        self.names: Sequence[str] = ()
        """Those of the parameters and the variables that it may read."""
        self.draws = 0
        """How many distributions its own text holds."""
        self.steps: Sequence[Step]
        if not isinstance(number, _READ_AS_THEY_ARE):
            number = _converted(number, in_rule)
        if isinstance(number, Decimal):
            if not number.is_finite():
                raise ModelError(f"{number} is not a finite number")
            self.text = str(number).upper()
            self.steps = (Formula.number(self.text),)
        elif isinstance(number, str):
            self.text = number
            parse = _parsed_lately if len(number) <= _SHORT_TEXT else _parsed
            self.steps, self.is_condition, self.names, self.draws = parse(number, in_rule)
        else:
            self.text, self.steps = repr(number.value), (number,)

    def __reduce__(self) -> tuple[object, ...]:
        return Quantity, (self.text, self.in_rule)

    def __repr__(self) -> str:
        return f"Quantity({self.text!r})"

    def calls(self, functions: Container[str]) -> int:
        """How often its own text calls any of these."""
        return _calls(self.steps, functions)

    @property
    def is_numeral(self) -> bool:
        """Whether it is one number, with no unit, name or arithmetic."""
        return len(self.steps) == 1 and not self.names

    @property
    def stated(self) -> float | str:
        """It as a number, if that says the same; or else its text."""
        try:
            is_plain = self.is_numeral and exact(repr(float(self.text))) == exact(self.text)
        except ValueError:
            return self.text
        return float(self.text) if is_plain else self.text

    @property
    def is_bare(self) -> bool:
        """Whether it has no unit of time and reads nothing."""
        return not self.names and not any(isinstance(s, Formula) and s.power for s in self.steps)

    def followed_by(self, suffix: str) -> "Quantity":
        """The same with a unit or a factor, such as " / h", after it."""
        tail, longer = Quantity(f"1{suffix}"), Quantity(0)
        longer.text, longer.steps = f"({self.text}){suffix}", (*self.steps, *tail.steps[1:])
        longer.names, longer.draws = [*self.names, *tail.names], self.draws
        return longer


def _calls(steps: Sequence[Step], functions: Container[str]) -> int:
    return sum(isinstance(step, Operator) and step.name in functions for step in steps)


def _parsed(text: str, in_rule: bool) -> tuple[Sequence[Step], bool, Sequence[str], int]:
    """Its steps, whether it is a condition, its names and its number of distributions."""
    parser = Parser(text, in_rule)
    steps = tuple(parser.steps)
    names = tuple(step for step in steps if isinstance(step, str))
    return steps, parser.is_condition, names, _calls(steps, DISTRIBUTIONS)


_parsed_lately = functools.lru_cache(1024)(_parsed)


def _fraction_text(number: object) -> str | None:
    is_fraction = isinstance(number, numbers.Rational) and not isinstance(number, numbers.Integral)
    return str(number).replace("/", " / ") if is_fraction else None


def _converted(number: object, in_rule: bool) -> Decimal | str:
    if not isinstance(number, (float, int)):
        if text := duration_text(number) or _fraction_text(number):
            return text
    elif in_rule and isinstance(number, bool):
        return str(number).lower()
    if isinstance(number, bool) or not isinstance(number, numbers.Real):
        raise ModelError(f"expected a number, or text that gives one, not {quoted(number)}")
    return exact(int(number) if isinstance(number, numbers.Integral) else repr(float(number)))


def spelled_parameter(name: str) -> str:
    """A parameter's name as a number must spell it."""
    is_plain = name.isidentifier() and not is_unit(name) and respelled(name) == name
    return name if is_plain and name.casefold() not in WORDS else f"`{name}`"
