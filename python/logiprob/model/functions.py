"""The functions that a number may call, in decimal arithmetic.

A distribution stands for its mean here. `studies/sampling.py` draws from it.
"""

import decimal
import itertools
import math
import operator
from collections.abc import Callable, Container
from decimal import Decimal
from typing import NamedTuple

from logiprob import _core
from logiprob.errors import ModelError

_TRAPS = [decimal.Overflow, decimal.InvalidOperation, decimal.DivisionByZero]
ARITHMETIC = decimal.Context(prec=340, Emax=307, traps=_TRAPS)
_ANY = range(1, 1 << 30)


class Function(NamedTuple):
    """`measured` picks the arguments whose dimension the result has."""

    arities: Container[int]
    compute: Callable[..., Decimal | int]
    measured: slice = slice(0)


def slow(name: str, *operands: Decimal) -> Decimal:
    """A power, root or logarithm, to 40 digits of its distance from 1: all 340 would be slow."""
    near_zero = min(operands[-1].adjusted(), ARITHMETIC.subtract(operands[0], 1).adjusted(), 0)
    context = decimal.Context(min(40 - near_zero, ARITHMETIC.prec), Emax=307, traps=_TRAPS)
    amount: Decimal = getattr(context, name)(*map(context.plus, operands))
    if not amount.is_finite():
        raise decimal.InvalidOperation
    return amount


def _in_floats(function: Callable[[float], float]) -> Function:
    def compute(x: Decimal) -> Decimal:
        try:
            return Decimal(repr(function(float(x))))
        except ValueError:
            raise decimal.InvalidOperation from None
        except OverflowError:
            raise decimal.Overflow from None

    return Function((1,), compute)


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise ModelError(rule)


def _exponential(rate: Decimal, time: Decimal) -> Decimal:
    _require(min(rate, time) >= 0, "exponential needs a rate and a time of 0 or more")
    return 1 - slow("exp", -rate * time)


def _glm(initial: Decimal, rate: Decimal, repair_rate: Decimal, time: Decimal) -> Decimal:
    _require(
        min(initial, 1 - initial, rate, repair_rate, time) >= 0,
        "glm needs a probability, and then two rates and a time of 0 or more",
    )
    settled = _exponential(both := rate + repair_rate, time)
    return initial * (1 - settled) + (rate / both * settled if both else 0)


def _weibull(scale: Decimal, shape: Decimal, shift: Decimal, time: Decimal) -> Decimal:
    _require(
        min(scale, shape) > 0 <= min(shift, time),
        "weibull needs a scale and a shape above 0, and a shift and a time of 0 or more",
    )
    return _exponential(slow("power", max(time - shift, Decimal(0)) / scale, shape), Decimal(1))


PERIODIC_TEST_KEYS = {
    4: ("rate", "interval", "first_test"),
    5: ("rate", "repair_rate", "interval", "first_test"),
    11: (
        *("rate", "test_rate", "repair_rate", "interval", "first_test", "test_q"),
        *("test_duration", "available_in_test", "coverage", "restart_q"),
    ),
}
"""By the number of arguments, the keys of the law "tested" that come before the time."""
FULL_TEST_KEYS = (
    *PERIODIC_TEST_KEYS[5],
    *(k for k in PERIODIC_TEST_KEYS[11] if k not in PERIODIC_TEST_KEYS[5]),
)
"""The numbers of the core's curve "tested", of which the first four may stand alone."""


def _periodic_test(*arguments: Decimal) -> Decimal:
    keys = dict(zip(PERIODIC_TEST_KEYS[len(arguments)], map(float, arguments), strict=False))
    _require(
        min(arguments) >= 0 < keys["interval"] >= keys.get("test_duration", 0)
        and all(keys.get(key, 0) <= 1 for key in ("test_q", "coverage", "restart_q")),
        "periodic_test needs numbers of 0 or more, probabilities of at most 1, "
        "and an interval that is above 0 and holds the test",
    )
    keys.setdefault("repair_rate", math.inf)
    numbers = [keys[key] for key in FULL_TEST_KEYS if key in keys]
    chances = _core.Laws([("tested", numbers, (1.0, 0.0), None)]).at(float(arguments[-1]))
    return Decimal(repr(chances.side(False)[0]))


def _uniform(low: Decimal, high: Decimal) -> Decimal:
    _require(low <= high, "uniform needs its lower end first")
    return (low + high) / 2


def _normal(mean: Decimal, deviation: Decimal) -> Decimal:
    _require(deviation >= 0, "normal needs a deviation of 0 or more")
    return mean


def _lognormal(mean: Decimal, factor: Decimal, level: Decimal = Decimal("0.95")) -> Decimal:
    _require(
        mean > 0 and factor >= 1 and 0.5 < level < 1,
        "lognormal needs a mean above 0, an error factor of 1 or more, "
        "and a level between 0.5 and 1",
    )
    return mean


def _exp_normal(mu: Decimal, sigma: Decimal) -> Decimal:
    _require(sigma >= 0, "exp_normal needs a deviation of 0 or more")
    return slow("exp", mu + sigma * sigma / 2)


def _gamma(shape: Decimal, scale: Decimal) -> Decimal:
    _require(min(shape, scale) > 0, "gamma needs a shape and a scale above 0")
    return shape * scale


def _beta(alpha: Decimal, beta: Decimal) -> Decimal:
    _require(min(alpha, beta) > 0, "beta needs two shapes above 0")
    return alpha / (alpha + beta)


def _histogram(start: Decimal, *pairs: Decimal) -> Decimal:
    bins, weights = list(itertools.pairwise([start, *pairs[::2]])), pairs[1::2]
    _require(
        all(low < high for low, high in bins) and min(weights) >= 0 < max(weights),
        "histogram needs rising bounds, and weights of 0 or more that are not all 0",
    )
    middles = (weight * (low + high) / 2 for weight, (low, high) in zip(weights, bins, strict=True))
    return sum(middles, Decimal(0)) / sum(weights)


_ALL = slice(None)
DISTRIBUTIONS = {
    "uniform": Function((2,), _uniform, _ALL),
    "normal": Function((2,), _normal, _ALL),
    "lognormal": Function((2, 3), _lognormal, slice(1)),
    "exp_normal": Function((2,), _exp_normal),
    "gamma": Function((2,), _gamma, slice(1, 2)),
    "beta": Function((2,), _beta),
    "histogram": Function(range(3, 1 << 30, 2), _histogram, slice(1, None, 2)),
}
TRIGONOMETRIC = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
FUNCTIONS = {
    **{n: Function((1,), lambda x, n=n: slow(n, x)) for n in ("exp", "ln", "log10", "sqrt")},
    **{name: _in_floats(getattr(math, name)) for name in TRIGONOMETRIC},
    **{name: Function((2,), getattr(operator, name)) for name in COMPARISONS},
    "abs": Function((1,), abs, _ALL),
    "floor": Function((1,), math.floor),
    "ceil": Function((1,), math.ceil),
    "mod": Function((2,), operator.mod, _ALL),
    "min": Function(_ANY, lambda *xs: min(xs), _ALL),
    "max": Function(_ANY, lambda *xs: max(xs), _ALL),
    "mean": Function(_ANY, lambda *xs: sum(xs, Decimal(0)) / len(xs), _ALL),
    "all": Function(_ANY, lambda *xs: all(xs)),
    "any": Function(_ANY, lambda *xs: any(xs)),
    "not": Function((1,), operator.not_),
    "if": Function((3,), lambda test, then, otherwise: then if test else otherwise, slice(1, 3)),
    "exponential": Function((2,), _exponential),
    "glm": Function((4,), _glm),
    "weibull": Function((4,), _weibull),
    "periodic_test": Function(tuple(PERIODIC_TEST_KEYS), _periodic_test),
    **DISTRIBUTIONS,
}
VARIADIC = ("min", "max", "mean", "all", "any", "periodic_test", "lognormal", "histogram")
"""Those that take more than one number of arguments."""
