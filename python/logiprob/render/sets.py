"""Minimal cuts and shortest paths, presented."""

import math
from collections.abc import Iterator
from typing import Any, Literal

from logiprob.diagrams.sets import MinimalSets, limits_text
from logiprob.render.bounds import outwards
from logiprob.render.indices import importance_data, importance_lines
from logiprob.render.table import table
from logiprob.tables.sheet import Sheet, sheet_of
from logiprob.text import count_text, counted, number, printable


class Estimates:
    """What a list of cuts says of the probability, and perhaps of importance."""

    def __init__(self, cuts: MinimalSets, is_hazard: bool, has_importance: bool) -> None:
        self._sums = {
            "rare_event_sum": cuts.rare_event_sum,
            "min_cut_upper_bound": cuts.min_cut_upper_bound,
        }
        self._failure, self._is_hazard = cuts.failure_bounds, is_hazard
        self._importance = cuts.importance() if has_importance else None

    def data(self) -> dict[str, Any]:
        low, high = self._failure
        success = max(math.nextafter(1 - high, 0), 0.0), min(math.nextafter(1 - low, 1), 1.0)
        true, false = (self._failure, success) if self._is_hazard else (success, self._failure)
        data = {**self._sums, "bounds": true, "complement_bounds": false}
        return data if self._importance is None else data | importance_data(self._importance)

    def sheets(self) -> list[Sheet]:
        header = *self._sums, "failure_at_least", "failure_at_most"
        sums = Sheet("estimates", header, [(*self._sums.values(), *self._failure)])
        return [sums] if self._importance is None else [sums, sheet_of(self._importance)]

    def lines(self) -> Iterator[str]:
        rows = [
            ("rare-event sum of these cuts", number(self._sums["rare_event_sum"])),
            ("min-cut upper bound of these cuts", number(self._sums["min_cut_upper_bound"])),
            *zip(
                ("exact value, at least", "exact value, at most"),
                outwards(self._failure),
                strict=True,
            ),
        ]
        yield ""
        yield from table(("probability of failure", "value"), rows, "<<")
        if self._importance:
            yield from importance_lines(self._importance, self._importance)


class SetsView:
    """A family, and the sets of it that were asked for."""

    def __init__(
        self,
        name: str,
        sets: MinimalSets,
        top: int | None,
        by: Literal["probability", "order"],
        estimates: Estimates | None,
    ) -> None:
        """`top` is how many to rank and list; None lists all, as they lie."""
        self._name, self._sets, self._top, self._by = name, sets, top, by
        self._estimates = estimates
        self._by_order, self._omitted = sets.by_order, sets.omitted
        self._count = sum(self._by_order.values())
        self._listed: list[tuple[str, ...]] = []
        self._probabilities: list[float] = []
        if top and by == "probability":
            ranked = sets.most_probable(top)
            self._listed = [found.elements for found in ranked]
            self._probabilities = [found.probability for found in ranked]
        elif top:
            self._listed = sets.smallest(top)

    def data(self) -> dict[str, Any]:
        sets = self._sets
        data: dict[str, Any] = {"count": self._count, "by_order": self._by_order}
        limits = {"max_order": sets.max_order, "min_probability": sets.min_probability}
        if limits := {key: limit for key, limit in limits.items() if limit is not None}:
            data |= {"limits": limits, "omitted": self._omitted}
        if self._estimates:
            data |= self._estimates.data()
        if self._top is None:
            data["sets"] = iter(sets)
        elif self._top:
            data |= {"ranked_by": self._by, "sets": iter(self._listed)}
            if self._by == "probability":
                data["set_probabilities"] = iter(self._probabilities)
        return data

    def sheets(self) -> list[Sheet]:
        return self._set_sheets() + (self._estimates.sheets() if self._estimates else [])

    def _set_sheets(self) -> list[Sheet]:
        counts = Sheet("counts", ("order", "count"), self._by_order.items())
        if self._top == 0:
            return [counts]
        if self._top and self._by == "probability":
            rows = zip(map(len, self._listed), self._probabilities, self._listed, strict=True)
            return [Sheet(self._sets.kind, ("order", "probability", "elements"), rows), counts]
        plain = ((len(each), each) for each in (self._listed if self._top else self._sets))
        return [Sheet(self._sets.kind, ("order", "elements"), plain), counts]

    def omission(self) -> str | None:
        is_short = self._top and len(self._listed) < self._count
        return (
            f"{len(self._listed)} of {count_text(self._count)} {self._sets.kind}"
            if is_short
            else None
        )

    def lines(self) -> Iterator[str]:
        yield from self._set_lines()
        if self._estimates:
            yield from self._estimates.lines()

    def _set_lines(self) -> Iterator[str]:
        noun = "minimal cut" if self._sets.kind == "cuts" else "shortest path"
        title = f"{printable(self._name)}: {counted(self._count, noun)}"
        if limits := limits_text(self._sets):
            if self._omitted is None:
                title += f" of {limits} (those left out were not counted; --count-omitted does)"
            else:
                title += f" of {limits} ({count_text(self._omitted)} more are left out)"
        yield title
        if not self._count:
            return
        yield ""
        counts = [(str(order), count_text(count)) for order, count in self._by_order.items()]
        yield from table(("order", "count"), counts, ">>")
        if self._top is None:
            yield ""
            yield from map(_members, self._sets)
        elif self._top:
            yield ""
            if len(self._listed) < self._count:
                which = "most probable" if self._by == "probability" else "smallest"
                yield f"The {len(self._listed)} {which} (--top N or --all lists more):"
            yield from self._ranked_lines()

    def _ranked_lines(self) -> Iterator[str]:
        orders = [str(len(members)) for members in self._listed]
        columns = {"order": orders, "elements": list(map(_members, self._listed))}
        if self._by == "probability":
            columns = {"probability": list(map(number, self._probabilities)), **columns}
        rows = list(zip(*columns.values(), strict=True))
        return table(list(columns), rows, "<><"[-len(columns) :])


def _members(members: tuple[str, ...]) -> str:
    return ", ".join(members) or "(the empty set)"
