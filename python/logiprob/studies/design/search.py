"""All the designs of a space, but for those that a partial design already rules out.

A partial design is dropped when the best that its completions could reach breaks a limit, or is
beaten by a whole design that meets the limits. Neither can change the designs that are kept.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from logiprob import _core
from logiprob.budget import Budget, Spending
from logiprob.errors import BudgetError
from logiprob.studies.design.measures import Bound, Measure
from logiprob.studies.design.space import Space

MAX_DESIGNS = 20_000_000
_BEAM = 400


class Found(NamedTuple):
    """Designs, whole or partial, their objectives, and the first bound that each breaks or -1."""

    rows: Any
    values: Any
    breaks: Any

    def where(self, mask: Any) -> "Found":
        return Found(*(column[mask] for column in self))


def joined(parts: Sequence[Found]) -> Found:
    """One after another."""
    return Found(*map(np.concatenate, zip(*parts, strict=True)))


class Search:
    def __init__(
        self, space: Space, objectives: Sequence[Measure], bounds: Sequence[Bound], budget: Budget
    ) -> None:
        self._space, self._objectives = space, objectives
        self._bounds, self._budget = bounds, budget
        self._signs = np.array([measure.sign for measure in objectives], float)
        self._root = np.array([space.sizes], np.int16).reshape(1, -1)

    def _judged(self, rows: Any, is_partial: bool) -> Found:
        values, breaks = self._space.values(rows, is_partial), np.full(len(rows), -1, np.int16)
        for place, bound in reversed(list(enumerate(self._bounds))):
            if not is_partial or bound.limit.relation[0] == "<":
                breaks[~bound.limit.holds(values[bound.measure])] = place
        return Found(rows, np.stack([values[each] for each in self._objectives], axis=1), breaks)

    def _expanded(self, rows: Any, slot: int) -> Any:
        if len(rows) * (size := self._space.sizes[slot]) > MAX_DESIGNS:
            raise BudgetError(
                f"more than {MAX_DESIGNS:,} designs are left open: tighter "
                "limits would rule out more",
                "memory",
            )
        rows = np.repeat(rows, size, axis=0)
        rows[:, slot] = np.resize(np.arange(size), len(rows))
        return rows

    def _good_designs(self) -> Any:
        """The objectives of some that meet the limits, by a beam search."""
        rows, count = self._root, len(self._space.sizes)
        for slot in range(count):
            found = self._judged(self._expanded(rows, slot), slot < count - 1)
            found = found.where(found.breaks < 0)
            with Spending(self._budget, "comparing") as limits:
                best = np.frombuffer(
                    _core.dominators(found.values * self._signs, [0.0] * len(self._signs), limits)
                )
            kept = np.flatnonzero(best == np.arange(len(best)))
            kept = kept[np.argsort(found.values[kept, -1], kind="stable")]
            rows, values, _ = found.where(kept[:: math.ceil(len(kept) / _BEAM) or 1])
        return values * self._signs

    def run(self, prunes: bool) -> Found:
        count, rows, dropped = len(self._space.sizes), self._root, []
        can_compare = prunes and count > 1 and self._space.has_lower_bounds(self._objectives)
        rivals = self._good_designs() if can_compare else None
        for slot in range(count):
            rows = self._expanded(rows, slot)
            if prunes and slot < count - 1:
                found = self._judged(rows, True)
                is_out = found.breaks >= 0
                if rivals is not None:
                    with Spending(self._budget, "comparing") as limits:
                        lowest = found.values * self._signs
                        beaten = _core.beaten(lowest, rivals, len(self._signs), limits)
                    is_out |= np.frombuffer(beaten, bool)
                dropped.append(found.where(is_out))
                rows = rows[~is_out]
        return joined([*dropped, self._judged(rows, False)])
