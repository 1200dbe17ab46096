"""Minimal cuts and shortest paths, presented."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, Literal

from logiprob.diagrams.ranking import Measure
from logiprob.diagrams.sets import MinimalSets, filters_text, limits_text
from logiprob.logic.structure import Structure
from logiprob.render.bounds import outwards
from logiprob.render.importance import ImportanceView
from logiprob.render.table import table
from logiprob.tables.sheet import Sheet
from logiprob.text import count_text, counted, number, printable

_FIRST = {
    "probability": "most probable",
    "unavailability": "that cause most downtime",
    "frequency": "most frequent",
    "order": "smallest",
}
_LONG_RUN, _MEAN = ", in the long run, under repair", ", as a mean over the mission"
_KEYS = {
    "probability": "set_probabilities",
    "unavailability": "set_unavailabilities",
    "frequency": "set_frequencies",
    "share": "set_shares",
    "cumulative": "cumulative_shares",
}
"""In JSON."""


class Estimates:
    """What a list of cuts says of the probability, and perhaps of importance."""

    def __init__(
        self, cuts: MinimalSets, is_hazard: bool, importance: ImportanceView | None
    ) -> None:
        self._sums = {
            "rare_event_sum": cuts.rare_event_sum,
            "min_cut_upper_bound": cuts.min_cut_upper_bound,
        }
        self._failure, self._is_hazard = cuts.failure_bounds, is_hazard
        self._importance = importance

    def data(self) -> dict[str, Any]:
        low, high = self._failure
        success = max(math.nextafter(1 - high, 0), 0.0), min(math.nextafter(1 - low, 1), 1.0)
        true, false = (self._failure, success) if self._is_hazard else (success, self._failure)
        data = {**self._sums, "bounds": true, "complement_bounds": false}
        return data if self._importance is None else data | self._importance.data()

    def sheets(self) -> list[Sheet]:
        header = *self._sums, "failure_at_least", "failure_at_most"
        sums = Sheet("estimates", header, [(*self._sums.values(), *self._failure)])
        return [sums] if self._importance is None else [sums, *self._importance.sheets()]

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
            yield from self._importance.lines()


class SetsView:
    """A family, and the sets of it that were asked for."""

    def __init__(
        self,
        name: str,
        data: Structure,
        sets: MinimalSets,
        top: int | None,
        by: Measure | Literal["order"],
        estimates: Estimates | None,
        moment: str = "",
    ) -> None:
        """`top` is how many to rank and list; None lists all, as they lie."""
        self._name, self._data, self._sets, self._top, self._by = name, data, sets, top, by
        self._estimates, self._moment = estimates, moment
        self._by_order, self._omitted = sets.by_order, sets.omitted
        self._count = sum(self._by_order.values())
        self._listed: list[tuple[str, ...]] = []
        self._numbers: dict[str, list[float]] = {}
        """The columns that rank the listed sets."""
        if top and by == "order":
            self._listed = sets.smallest(top)
        elif top and by != "order" and sets.kind == "cuts":
            cuts = sets.ranked(top, by)
            self._listed, self._total = [cut.elements for cut in cuts], cuts.total
            if by != "probability":
                self._moment = _MEAN if cuts.is_of_means else _LONG_RUN
            self._numbers[by] = [cut.value for cut in cuts]
            for key in "share", "cumulative":
                self._numbers[key] = [getattr(cut, key) for cut in cuts]
        elif top:
            paths = sets.most_probable(top)
            self._listed = [path.elements for path in paths]
            self._numbers[by] = [path.probability for path in paths]
        names = dict.fromkeys(name for each in self._listed for name in each)
        self._labels = {name: label for name in names if (label := data.label_of(name))}

    def data(self) -> dict[str, Any]:
        sets = self._sets
        data: dict[str, Any] = {"count": self._count, "by_order": self._by_order}
        limits: dict[str, Any] = {
            "max_order": sets.max_order,
            "min_probability": sets.min_probability,
        }
        for key, wanted in ("holding", True), ("without", False):
            limits[key] = [names for holds, names in sets.filters if holds == wanted] or None
        if limits := {key: limit for key, limit in limits.items() if limit is not None}:
            data |= {"limits": limits, "omitted": self._omitted}
        if self._estimates:
            data |= self._estimates.data()
        if self._top is None:
            data["sets"] = iter(sets)
        elif self._top:
            data |= {"ranked_by": self._by, "sets": iter(self._listed)}
            data |= {_KEYS[key]: iter(column) for key, column in self._numbers.items()}
        return data | ({"labels": self._labels} if self._labels else {})

    def sheets(self) -> list[Sheet]:
        return self._set_sheets() + (self._estimates.sheets() if self._estimates else [])

    def _set_sheets(self) -> list[Sheet]:
        counts = Sheet("counts", ("order", "count"), self._by_order.items())
        if self._top == 0:
            return [counts]
        has_labels = any(own.label for own in self._data.elements.values())
        measure, *shares = list(self._numbers) or [""]
        header = ["order", measure, "elements", *shares, "labels" if has_labels else ""]

        def row(place: int, members: tuple[str, ...]) -> list[object]:
            numbers = [column[place] for column in self._numbers.values()]
            labels = [self._described(members)] if has_labels else []
            return [len(members), *numbers[:1], members, *numbers[1:], *labels]

        rows = itertools.starmap(row, enumerate(self._listed if self._top else self._sets))
        return [Sheet(self._sets.kind, list(filter(None, header)), rows), counts]

    def _described(self, members: tuple[str, ...]) -> str:
        labels = [self._data.label_of(name) for name in members]
        pairs = zip(labels, members, strict=True)
        return "; ".join(label or name for label, name in pairs) if any(labels) else ""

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

    def _title(self) -> str:
        noun = "minimal cut" if self._sets.kind == "cuts" else "shortest path"
        label, limits = self._data.output_label(self._name), limits_text(self._sets)
        title = f"{self._name}{f' ({label})' if label else ''}: {counted(self._count, noun)}"
        title += f"{' of ' if limits else ''}{limits}{filters_text(self._sets)}"
        if self._omitted is None:
            return f"{title} (those left out were not counted; --count-omitted does)"
        if limits or self._sets.filters:
            return f"{title} ({count_text(self._omitted)} more are left out)"
        return title

    def _set_lines(self) -> Iterator[str]:
        yield printable(self._title())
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
                yield f"The {len(self._listed)} {_FIRST[self._by]} (--top N or --all lists more):"
            yield from self._ranked_lines()

    def _ranked_lines(self) -> Iterator[str]:
        columns = {
            key: list(map(number if key == self._by else percent, column))
            for key, column in self._numbers.items()
        }
        columns["order"] = [str(len(members)) for members in self._listed]
        columns["elements"] = list(map(_members, self._listed))
        if self._labels:
            columns["labels"] = list(map(self._described, self._listed))
        align = "".join(">" if key in ("order", "share", "cumulative") else "<" for key in columns)
        yield from table(list(columns), list(zip(*columns.values(), strict=True)), align)
        if "share" in columns:
            yield share_note(self._by, self._total, self._moment, self._omitted is not None)


def share_note(by: str, total: float, moment: str, is_of_all: bool) -> str:
    """What the values of some cuts are, and what their shares are of."""
    cuts = "all cuts" if is_of_all else "the cuts within the limits"
    unit = " per h" if by == "frequency" else ""
    return f"A share is of the sum over {cuts}, {total:.4g}{unit}{moment}."


def percent(share: float) -> str:
    """A share for a person."""
    return "-" if math.isnan(share) else f"{100 * share:.3g} %"


def _members(members: tuple[str, ...]) -> str:
    return ", ".join(members) or "(the empty set)"
