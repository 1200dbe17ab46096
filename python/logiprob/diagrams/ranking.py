"""Cuts ranked by what they add to the probability, to the downtime or to the failures."""

import itertools
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from logiprob import _core
from logiprob.errors import ModelError, quoted
from logiprob.record import Record
from logiprob.tables.results import Result
from logiprob.tables.sheet import Sheet

Measure: TypeAlias = Literal["probability", "unavailability", "frequency"]
MEASURES: tuple[Measure, ...] = ("probability", "unavailability", "frequency")


class CutShare(Record):
    """A cut, its probability, unavailability or frequency per hour, and its part of the whole."""

    elements: tuple[str, ...]
    value: float
    share: float
    """Of the sum over all cuts. It is NaN if that sum is 0."""
    cumulative: float
    """The shares of this cut and of those before it."""


class CutShares(list[CutShare], Result):
    """The first cuts by one measure, in falling order."""

    def __init__(
        self,
        by: str,
        ranked: Sequence[tuple[tuple[str, ...], float]],
        total: float,
        is_of_means: bool = False,
    ) -> None:
        self.by = by
        self.is_of_means = is_of_means
        """Whether the values are means over the mission, as they are where elements are tested."""
        self.total = total
        """The sum over all cuts. Cuts overlap, so it is more than the system's own value."""
        shares = [value / total if total else math.nan for _, value in ranked]
        sums = (min(each, 1.0) for each in itertools.accumulate(shares))
        super().__init__(
            CutShare(*cut, *part) for cut, *part in zip(ranked, shares, sums, strict=True)
        )

    def _sheet(self) -> Sheet:
        rows = [(len(c.elements), c.value, c.elements, c.share, c.cumulative) for c in self]
        return Sheet("cuts", ("order", self.by, "elements", "share", "cumulative"), rows)


def checked_measure(by: str) -> Measure:
    for measure in MEASURES:
        if by == measure:
            return measure
    raise ModelError(f"cuts are ranked by {', '.join(MEASURES)}, and not by {quoted(by)}")


class Weighing(NamedTuple):
    """The value of a set is its probability or, with `frequencies`, how often it comes about."""

    probabilities: list[float]
    frequencies: list[float] | None = None

    def value(self, members: Sequence[int]) -> float:
        # Going in sorted order gives sets of equal numbers the very same value.
        if self.frequencies is None:
            factors = sorted((self.probabilities[e] for e in members), reverse=True)
            return math.prod(factors, start=1.0)
        product, frequency = 1.0, 0.0
        for q, w in sorted((self.probabilities[e], self.frequencies[e]) for e in members)[::-1]:
            product, frequency = product * q, frequency * q + product * w
        return frequency

    def total(self, family: _core.Family, limits: _core.Limits) -> float:
        """Over all the sets of a family."""
        if self.frequencies is None:
            return family.rare_event_sum(self.probabilities, limits)
        slopes = family.rare_event_slopes(self.probabilities, limits)
        return sum(w * slope for w, slope in zip(self.frequencies, slopes, strict=True) if w)

    def first(
        self, family: _core.Family, count: int, limits: _core.Limits
    ) -> list[tuple[tuple[int, ...], float]]:
        """The sets of the greatest values, in falling order. The others are never listed."""
        each = self.probabilities
        if self.frequencies is None:
            sets = family.ranking(each, limits).take(count, tuple(range(len(each))), limits)
        else:
            sets = list(map(tuple, family.most_frequent(each, self.frequencies, count, limits)))
        values = list(map(self.value, sets))
        # Where products underflow, only the core's order tells them apart.
        ranks = sorted(
            range(len(sets)),
            key=lambda i: (-values[i], len(sets[i]), sets[i]) if values[i] > 1e-300 else (0, i, ()),
        )
        return [(sets[i], values[i]) for i in ranks]


class MeanWeighing(NamedTuple):
    """The value of a set is its own mean over the mission."""

    means: _core.CutMeans

    def total(self, family: _core.Family, limits: _core.Limits) -> float:
        return self.means.total(family, limits)

    def first(
        self, family: _core.Family, count: int, limits: _core.Limits
    ) -> list[tuple[tuple[int, ...], float]]:
        found = [(tuple(own), value) for own, value in self.means.greatest(family, count, limits)]
        # Sets that are equal by symmetry differ in their last digits.
        return sorted(found, key=lambda own: (-float(f"{own[1]:.11e}"), len(own[0]), own[0]))
