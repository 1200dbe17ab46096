"""Numbers that hold distributions, worked out for many trials at once."""

import functools
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from logiprob import _core
from logiprob.errors import ModelError, quoted
from logiprob.extras import extra
from logiprob.model.definitions import Definitions
from logiprob.model.functions import COMPARISONS, DISTRIBUTIONS, FUNCTIONS, TRIGONOMETRIC
from logiprob.model.quantity import Operator, Quantity, Value, look_up

METHODS = ("lhs", "sobol")
_NUMPY = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ln": "log", "mod": "fmod"}
_NUMPY |= dict(
    zip(
        COMPARISONS,
        ["equal", "not_equal", "less", "less_equal", "greater", "greater_equal"],
        strict=True,
    )
)
_NUMPY |= {"+": "add", "-": "subtract", "*": "multiply", "unit": "multiply", "/": "divide"}
_NUMPY |= {"**": "power", "negate": "negative", "not": "logical_not"}


def _glm(initial: Any, rate: Any, repair_rate: Any, time: Any) -> Any:
    both = rate + repair_rate
    return initial * np.exp(-both * time) - np.where(both, rate / both, 0) * np.expm1(-both * time)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{
        n: getattr(np, _NUMPY.get(n, n))
        for n in (*TRIGONOMETRIC, *_NUMPY, "exp", "log10", "sqrt", "abs", "floor", "ceil")
    },
    "min": lambda *xs: functools.reduce(np.minimum, xs),
    "max": lambda *xs: functools.reduce(np.maximum, xs),
    "mean": lambda *xs: sum(xs) / len(xs),
    "all": lambda *xs: functools.reduce(np.logical_and, xs, True),
    "any": lambda *xs: functools.reduce(np.logical_or, xs, False),
    "if": np.where,
    "exponential": lambda rate, time: -np.expm1(-rate * time),
    "glm": _glm,
    "weibull": lambda scale, shape, shift, t: (
        -np.expm1(-((np.maximum(t - shift, 0) / scale) ** shape))
    ),
    "periodic_test": np.vectorize(
        lambda *xs: float(FUNCTIONS["periodic_test"].compute(*map(Decimal, xs)))
    ),
}


def _scores(chances: Any) -> Any:
    return np.frombuffer(_core.normal_quantiles(np.atleast_1d(chances)))


_table = functools.lru_cache(maxsize=4096)(_core.Quantiles)


def _shaped(chances: Any, *shapes: Any) -> Any:
    if all(np.ndim(shape) == 0 and 0 < shape < math.inf for shape in shapes):
        return np.frombuffer(_table(tuple(map(float, shapes))).at(chances))
    rows = zip(*(each.tolist() for each in np.broadcast_arrays(chances, *shapes)), strict=True)
    return np.array(
        [
            _core.quantile(own, p) if all(0 < x < math.inf for x in own) else math.nan
            for p, *own in rows
        ]
    )


def _lognormal(chances: Any, mean: Any, factor: Any, level: Any = 0.95) -> Any:
    sigma = np.log(factor) / _scores(level)
    values = _scores(chances)
    values -= sigma / 2
    values *= sigma
    return np.multiply(np.exp(values, out=values), mean, out=values)


def _histogram(chances: Any, start: Any, *pairs: Any) -> Any:
    left, value = chances * sum(pairs[1::2]), start
    for low, high, weight in zip([start, *pairs[::2]], pairs[::2], pairs[1::2], strict=False):
        value = np.where(
            (left > 0) & (weight > 0), low + (high - low) * np.minimum(left / weight, 1), value
        )
        left = left - weight
    return value


_DRAWS: dict[str, Callable[..., Any]] = {
    "uniform": lambda chances, low, high: low + (high - low) * chances,
    "normal": lambda chances, mean, deviation: mean + deviation * _scores(chances),
    "lognormal": _lognormal,
    "exp_normal": lambda chances, mu, sigma: np.exp(mu + sigma * _scores(chances)),
    "gamma": lambda chances, shape, scale: scale * _shaped(chances, shape),
    "beta": _shaped,
    "histogram": _histogram,
}


def draws_in(quantity: Quantity) -> int:
    """How many distributions its own text holds."""
    return sum(isinstance(s, Operator) and s.name in DISTRIBUTIONS for s in quantity.steps)


class Dimensions:
    """Each distribution of a model is one dimension of the sample, however many numbers read it."""

    def __init__(self, data: Definitions, order: Iterable[str], others: Iterable[Quantity]) -> None:
        """`order` has each parameter after those that it reads."""
        self.parameters: dict[str, Quantity] = {}
        """The uncertain ones, in that order."""
        self.firsts: dict[int, int] = {}
        """The first dimension of each number, by its `id`."""
        self.count = 0
        for name in order:
            if (quantity := data.parameters[name].quantity) and self.is_uncertain(quantity):
                self.parameters[name] = quantity
        for quantity in (*self.parameters.values(), *others):
            if id(quantity) not in self.firsts:
                self.firsts[id(quantity)], self.count = self.count, self.count + draws_in(quantity)

    def is_uncertain(self, quantity: Quantity) -> bool:
        return bool(draws_in(quantity)) or not self.parameters.keys().isdisjoint(quantity.names)


class Trials:
    """The trials from `span[0]` up to `span[1]` of a sample of `total`."""

    def __init__(
        self,
        dimensions: Dimensions,
        values: Mapping[str, Value],
        sample: tuple[str, int, int],
        span: tuple[int, int],
    ) -> None:
        self._dimensions, self._values, self._span = dimensions, values, span
        self._method, self._seed, self._total = sample
        self.count = span[1] - span[0]
        self._known: dict[int, Any] = {}
        self.parameters: dict[str, Any] = {}
        for name, quantity in dimensions.parameters.items():
            self.parameters[name] = self.of(quantity)

    @functools.cached_property
    def _sobol(self) -> Any:
        qmc = extra("scipy.stats", "Sobol sampling").qmc
        if self._dimensions.count > qmc.Sobol.MAXDIM:
            raise ModelError(f"Sobol sampling takes at most {qmc.Sobol.MAXDIM:,} distributions")
        with warnings.catch_warnings(action="ignore"):
            engine = qmc.Sobol(self._dimensions.count, seed=self._seed)
            if self._span[0]:
                engine.fast_forward(self._span[0])
            # Its points lie on a grid that starts at 0, which no quantile can take.
            return np.ascontiguousarray(engine.random(self.count).T) + 2.0**-31

    def _chances(self, dimension: int) -> Any:
        if self._method == "sobol":
            return self._sobol[dimension]
        return np.frombuffer(_core.hypercube(self._seed, dimension, self._total, *self._span))

    def of(self, quantity: Quantity) -> Any:
        """Its value in each trial, or one value for all."""
        if id(quantity) not in self._known:
            is_uncertain = self._dimensions.is_uncertain(quantity)
            with np.errstate(all="ignore"):
                value = (
                    self._evaluate(quantity)
                    if is_uncertain
                    else float(quantity.evaluate(self._values).amount)
                )
            if not np.isfinite(value).all():
                raise ModelError(f"{quoted(quantity.text)} has no finite value in some trial")
            self._known[id(quantity)] = value
        return self._known[id(quantity)]

    def _evaluate(self, quantity: Quantity) -> Any:
        stack: list[Any] = []
        dimension = self._dimensions.firsts[id(quantity)]
        for step in quantity.steps:
            if isinstance(step, Value):
                stack.append(np.float64(step.amount))
            elif isinstance(step, str):
                known = self.parameters.get(step)
                stack.append(
                    np.float64(look_up(step, self._values).amount) if known is None else known
                )
            elif step.name in _DRAWS:
                stack[-step.arity :] = [
                    _DRAWS[step.name](self._chances(dimension), *stack[-step.arity :])
                ]
                dimension += 1
            else:
                stack[-step.arity :] = [
                    np.asarray(_OPERATIONS[step.name](*stack[-step.arity :]), float)
                ]
        return stack[0]
