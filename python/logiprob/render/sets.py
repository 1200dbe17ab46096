"""Minimal cuts and shortest paths, presented."""

from collections.abc import Iterator
from typing import Any, Literal

from logiprob.diagrams.sets import MinimalSets, limits_text
from logiprob.render.table import table
from logiprob.tables.sheet import Sheet
from logiprob.text import count_text, counted, number, printable


class SetsView:
    """A family, and the sets of it that were asked for."""

    def __init__(
        self, name: str, sets: MinimalSets, top: int | None, by: Literal["probability", "order"]
    ) -> None:
        """`top` is how many to rank and list; None lists all, as they lie."""
        self._name, self._sets, self._top, self._by = name, sets, top, by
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
        if self._top is None:
            data["sets"] = iter(sets)
        elif self._top:
            data |= {"ranked_by": self._by, "sets": iter(self._listed)}
            if self._by == "probability":
                data["set_probabilities"] = iter(self._probabilities)
        return data

    def sheets(self) -> list[Sheet]:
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
        noun = "minimal cut" if self._sets.kind == "cuts" else "shortest path"
        title = f"{printable(self._name)}: {counted(self._count, noun)}"
        if limits := limits_text(self._sets):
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
