"""Families of minimal cuts and shortest paths, which stay compressed in the core."""

import functools
import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from logiprob import _core
from logiprob.budget import Budget, Spending, paced
from logiprob.errors import ModelError, UndefinedError, whole_number
from logiprob.record import Record
from logiprob.tables.results import LongResult
from logiprob.tables.sheet import Sheet
from logiprob.text import count_text

if TYPE_CHECKING:
    from logiprob.diagrams.importance import Importances


class RankedSet(Record):
    """A cut or a path, and the probability that all its elements are failed, or working."""

    elements: tuple[str, ...]
    probability: float


class Source(NamedTuple):
    """What sets are taken from."""

    family: _core.Family
    """All the sets within the limits, and perhaps others."""
    is_complete: bool
    """Whether it is the family of all the minimal sets."""
    probabilities: Callable[[], list[float]]
    """Of each variable, to be in the state that a set asks."""
    failure_bounds: Callable[[], tuple[float, float]]


def checked_limits(
    max_order: int | None, min_probability: float | None
) -> tuple[int | None, float | None]:
    """Raises ModelError unless they can be limits."""
    if min_probability is not None and not 0 <= min_probability <= 1:
        raise ModelError(f"the least probability must be between 0 and 1, not {min_probability}")
    order = None if max_order is None else whole_number(max_order, "the greatest order")
    return order, min_probability


class MinimalSets(LongResult):
    """The minimal cuts or the shortest paths of a system.

    Iterating lists every set once, in no stated order and in constant memory. A set is a tuple of
    element names, in the model's order.
    """

    def __init__(
        self,
        kind: Literal["cuts", "paths"],
        source: Source,
        names: tuple[str, ...],
        budget: Budget,
        max_order: int | None,
        min_probability: float | None,
    ) -> None:
        self.kind = kind
        self.max_order = max_order
        """The limit on order that was asked for, if any."""
        self.min_probability = min_probability
        """The limit on probability that was asked for, if any."""
        self._source, self._names, self._budget = source, names, budget
        family, self._probabilities = source.family, source.probabilities
        if min_probability is not None:
            each = self._probabilities()
            with self._spending("limiting") as limits:
                family = family.with_probability_at_least(each, min_probability, limits)
        if max_order is not None:
            with self._spending("limiting") as limits:
                family = family.with_order_at_most(max_order, limits)
        self._family = family

    def _spending(self, verb: str) -> Spending:
        return Spending(self._budget, f"{verb} the {self.kind}")

    @cached_property
    def count(self) -> int:
        """The exact number of sets within the limits."""
        with self._spending("counting") as limits:
            return self._family.count(limits)

    @cached_property
    def omitted(self) -> int | None:
        """The exact number of sets that the limits leave out; None if those were never made."""
        if not self._source.is_complete:
            return None
        if self._family is self._source.family:
            return 0
        kept = self.count
        with self._spending("counting") as limits:
            return self._source.family.count(limits) - kept

    def _of_cuts(self, measure: str) -> list[float]:
        if self.kind != "cuts":
            raise UndefinedError(f"{measure} is of cuts, and these are paths")
        return self._probabilities()

    @cached_property
    def rare_event_sum(self) -> float:
        """The sum of the probabilities of these cuts. It is an estimate, and no bound."""
        each = self._of_cuts("the rare-event sum")
        with self._spending("summing") as limits:
            return self._family.rare_event_sum(each, limits)

    @cached_property
    def min_cut_upper_bound(self) -> float:
        """1 less the product of the cuts' complements. It leaves the omitted cuts out."""
        each = self._of_cuts("the min-cut upper bound")
        with self._spending("summing") as limits:
            return self._family.min_cut_upper_bound(each, limits)

    @cached_property
    def failure_bounds(self) -> tuple[float, float]:
        """The least and the greatest that the exact probability of the system's failure can be."""
        self._of_cuts("a bound on the probability")
        return self._source.failure_bounds()

    def importance(self) -> "Importances":
        """An estimate for each element of these cuts, by the rare-event approximation."""
        from logiprob.diagrams.importance import estimated_importance

        each = self._of_cuts("an estimate of importance")
        with self._spending("differentiating") as limits:
            slopes = self._family.rare_event_slopes(each, limits)
        return estimated_importance(self._names, each, self.rare_event_sum, slopes)

    @cached_property
    def by_order(self) -> dict[int, int]:
        """The number of sets of each order that has any."""
        with self._spending("counting") as limits:
            return dict(self._family.count_by_order(limits))

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        batches = iter(functools.partial(self._family.listing().take, self._names), [])
        return paced(batches, self._budget, f"listing the {self.kind}")

    def __bool__(self) -> bool:
        return self.count > 0

    def most_probable(self, k: int) -> list[RankedSet]:
        """The `k` most probable sets, in falling order. The others are never listed."""
        each = self._probabilities()
        numbered = self._first(k, each)
        # Multiplying in sorted order gives sets of equal factors the very same product.
        products = [
            math.prod(sorted((each[e] for e in members), reverse=True), start=1.0)
            for members in numbered
        ]
        # Where products underflow, only the core's order tells them apart.
        ranks = sorted(
            range(len(numbered)),
            key=lambda i: (
                (-products[i], len(numbered[i]), numbered[i])
                if products[i] > 1e-300
                else (0, i, ())
            ),
        )
        return [RankedSet(self._named(numbered[i]), products[i]) for i in ranks]

    def smallest(self, k: int) -> list[tuple[str, ...]]:
        """The `k` sets of lowest order, in rising order. This needs no probabilities."""
        numbered = sorted(self._first(k, None), key=lambda members: (len(members), members))
        return [self._named(members) for members in numbered]

    def _sheet(self, rows: int) -> Sheet:
        try:
            ranked = [
                (len(s.elements), s.probability, s.elements) for s in self.most_probable(rows)
            ]
            return Sheet(self.kind, ("order", "probability", "elements"), ranked)
        except (ModelError, UndefinedError):
            return Sheet(
                self.kind, ("order", "elements"), [(len(s), s) for s in self.smallest(rows)]
            )

    def _first(self, k: int, probabilities: list[float] | None) -> list[tuple[int, ...]]:
        with self._spending("ranking") as limits:
            ranking = self._family.ranking(probabilities, limits)
            return ranking.take(
                whole_number(k, "the number of sets"), tuple(range(len(self._names))), limits
            )

    def _named(self, members: tuple[int, ...]) -> tuple[str, ...]:
        return tuple(map(self._names.__getitem__, members))

    def __repr__(self) -> str:
        noun = "minimal cuts" if self.kind == "cuts" else "shortest paths"
        limits = limits_text(self)
        return f"<{count_text(self.count)} {noun}{' of ' if limits else ''}{limits}>"


def limits_text(sets: MinimalSets) -> str:
    """Its limits in words, or nothing."""
    limits = [f"order at most {sets.max_order}"] if sets.max_order is not None else []
    if sets.min_probability is not None:
        limits.append(f"probability at least {sets.min_probability:g}")
    return " and ".join(limits)
