"""Samples of a model's distributions. Each declaration is one dimension, however many read it."""

import itertools
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from logiprob import _core
from logiprob._core import Formula
from logiprob.definitions import numbers_in
from logiprob.errors import ModelError
from logiprob.evaluated import Evaluated
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Trial
from logiprob.extras import extra
from logiprob.logic.structure import Structure

METHODS = ("lhs", "sobol")


def dimensions_of(prepared: Evaluated) -> dict[Quantity, list[int]]:
    """The dimension of each distribution in each number on which the indices depend."""
    data, counter = prepared.data, itertools.count()
    parameters = [data.parameters[name] for name in prepared.values]
    found: dict[Quantity, list[int]] = {}
    derived = [data.mission, data.capacities] if isinstance(data, Structure) else []
    for quantity, _ in numbers_in([parameters, data.analysed(), derived]):
        if quantity.draws and quantity not in found:
            found[quantity] = list(itertools.islice(counter, quantity.draws))
    if isinstance(data, Structure):
        # The members of a common-cause group have one law, and so one draw.
        for group in (group for group in data.groups.values() if group.factors):
            own = [(data.elements[name].data or {}).items() for name in sorted(group.members)]
            first, *others = ([q for _, q in sorted(keys) if q.draws] for keys in own)
            for pairs in (zip(first, other, strict=False) for other in others):
                found |= {twin: found[q] for q, twin in pairs if q.draws == twin.draws}
    return found


class Span(NamedTuple):
    """The trials from `first` up to `end`, as the core takes them."""

    seed: int
    total: int
    first: int
    end: int
    chances: Any = None
    """A row for each dimension; with none, they are those of a Latin hypercube."""


class Sample:
    """Which trials a span holds never depends on how the sample is divided."""

    def __init__(self, prepared: Evaluated, method: str, seed: int, total: int) -> None:
        self._dimensions, self._method = dimensions_of(prepared), method
        self._seed, self._total = seed, total
        self.width = max((max(own) + 1 for own in self._dimensions.values()), default=0)

    def span(self, first: int, end: int) -> Span:
        if self._method == "lhs":
            return Span(self._seed, self._total, first, end)
        qmc = extra("scipy.stats", "Sobol sampling").qmc
        if self.width > qmc.Sobol.MAXDIM:
            raise ModelError(f"Sobol sampling takes at most {qmc.Sobol.MAXDIM:,} distributions")
        with warnings.catch_warnings(action="ignore"):
            engine = qmc.Sobol(self.width, seed=self._seed)
            if first:
                engine.fast_forward(first)
            # Its points lie on a grid that starts at 0, which no quantile can take.
            chances = np.ascontiguousarray(engine.random(end - first).T) + 2.0**-31
        return Span(self._seed, self._total, first, end, chances)

    def _trial(self, chances: Sequence[Formula], moved: Counter[str] | None) -> Trial:
        return Trial({q: [chances[d] for d in own] for q, own in self._dimensions.items()}, moved)

    def any_trial(self) -> Trial:
        """The chance of each dimension is the variable of its number."""
        return self._trial(list(map(Formula.variable, range(self.width))), None)

    def trials(self, first: int, end: int, moved: Counter[str]) -> Iterator[Trial]:
        """Some of them, one by one."""
        rows = self.span(first, end).chances
        if rows is None:
            drawn = (
                _core.hypercube(self._seed, d, self._total, first, end) for d in range(self.width)
            )
            rows = np.array(list(map(np.frombuffer, drawn)))
        for chances in rows.T.tolist():
            yield self._trial([Formula([chance]) for chance in chances], moved)
