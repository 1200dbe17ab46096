"""Sweeps: a model's indices on a grid of its parameters."""

import contextlib
import itertools
import math
import os
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent import futures
from functools import cached_property

from logiprob.analysis.budget import Budget
from logiprob.analysis.provenance import fingerprint
from logiprob.analysis.review import unheeded
from logiprob.errors import LogiprobError, ModelError, Problem
from logiprob.formats.sheets import csv_cell
from logiprob.formats.sweep_table import earlier_rows
from logiprob.model.parameters import Parameter
from logiprob.model.quantity import Number, Quantity
from logiprob.studies import workers
from logiprob.studies.rows import Results, Row, Rows, results_of
from logiprob.studies.study import AnyModel, Names, Points, checked_index, chosen_outputs, listed

MAX_POINTS = 2_000_000
_PIECES = 256
_Point = dict[str, str]


class _Sweep(workers.Job[Sequence[_Point], list[Results | LogiprobError]]):
    def __init__(self, model: AnyModel, names: list[str], keys: list[str], budget: Budget) -> None:
        self.model, self.names, self.keys, self.budget = model, names, keys, budget

    @cached_property
    def _points(self) -> Points:
        return Points(self.model, self.names, self.budget)

    def _at(self, point: _Point) -> Results | LogiprobError:
        base = self._points.base
        try:
            data = base.with_parameters(
                {n: text for n, text in point.items() if n in base.parameters}
            )
            if "time" in point and "time" not in base.parameters:
                data.time = Parameter(Quantity(point["time"]))
            return results_of(self._points.calculations(data), self.keys)
        except LogiprobError as error:
            return error

    def __call__(self, piece: Sequence[_Point]) -> list[Results | LogiprobError]:
        return list(map(self._at, piece))


def _axis(
    model: AnyModel, names: tuple[str, ...], values: Iterable[Number]
) -> list[dict[str, tuple[str, float]]]:
    """For each value: its text and its number under each name."""
    data, axis = model._data, []
    data.with_parameters({name: 0 for name in names if name != "time"})
    for value in (
        [values] if isinstance(values, str) or not isinstance(values, Iterable) else values
    ):
        try:
            quantity = Quantity(value)
            if not data.parameters.keys().isdisjoint(quantity.names):
                raise ModelError("a value in a sweep cannot read a parameter")
            amount = float(quantity.evaluate(model._prepare().values).amount)
        except ModelError as error:
            raise ModelError(f"the values of {', '.join(names)}: {error}") from None
        is_whole = (
            amount.is_integer() and abs(amount) < 1e15 and not re.search(r"[.eE]", quantity.text)
        )
        axis.append(dict.fromkeys(names, (quantity.text, int(amount) if is_whole else amount)))
    if not axis:
        raise ModelError(f"{', '.join(names)} has no values")
    return axis


def _grid(
    model: AnyModel, vary: Mapping[str | tuple[str, ...], Iterable[Number]]
) -> list[dict[str, tuple[str, float]]]:
    groups = [(key,) if isinstance(key, str) else tuple(key) for key in vary]
    names = [name for group in groups for name in group]
    if not names or len(set(names)) < len(names):
        raise ModelError("a sweep needs parameters to vary, each named once")
    axes = [
        _axis(model, group, values) for group, values in zip(groups, vary.values(), strict=True)
    ]
    if (count := math.prod(map(len, axes))) > MAX_POINTS:
        raise ModelError(f"the grid has {count:,} points, and a sweep takes {MAX_POINTS:,}")
    return [{n: v for part in parts for n, v in part.items()} for parts in itertools.product(*axes)]


class _Progress:
    """The rows so far. The file is replaced by them now and then, and so is always whole."""

    def __init__(self, points: list[dict[str, float]], path: str | None, stamp: str) -> None:
        self.points, self.done, self.rows, self._path = points, dict[int, Row](), Rows(), path
        self.rows._stamp, self._due = stamp if path else None, time.monotonic()

    def resume(self, names: list[str]) -> None:
        earlier = (
            earlier_rows(self._path, len(self.points[0]), self.rows._stamp or "")
            if self._path
            else {}
        )
        for place, point in enumerate(self.points):
            own = earlier.get(tuple(point.values()), {})
            if all(csv_cell(name) in own for name in names):
                self.done[place] = Row(point, {name: own[csv_cell(name)] for name in names})
        self.rows.resumed = len(self.done)

    def add(self, place: int, outcome: Results | LogiprobError) -> None:
        point = self.points[place]
        self.done[place] = (
            self.rows._failed(point, outcome)
            if isinstance(outcome, LogiprobError)
            else Row(point, outcome)
        )

    def save(self, is_last: bool = False) -> None:
        if is_last or (self._path and time.monotonic() > self._due):
            start = time.monotonic()
            self.rows[:] = [self.done[place] for place in sorted(self.done)]
            if self._path and self.rows:
                self.rows.save(self._path)
            self._due = time.monotonic() + max(0.5, 10 * (time.monotonic() - start))


def sweep(
    model: AnyModel,
    vary: Mapping[str | tuple[str, ...], Iterable[Number]],
    names: Names = None,
    *,
    indices: Names = None,
    file: str | os.PathLike[str] | None = None,
    executor: futures.Executor | None = None,
    budget: Budget | None = None,
) -> Rows:
    """The indices at every combination of values. A point that fails has its error in its row.

    `vary` gives the values of a parameter, of "time", or of a tuple of names that move together.
    `file` is a CSV file that gets the rows as they come. Rows that it has already are not redone.
    """
    chosen, keys = (
        chosen_outputs(model, names),
        [checked_index(model, key) for key in listed(indices)],
    )
    path, grid = None if file is None else os.fspath(file), _grid(model, vary)
    if path and not path.lower().endswith(".csv"):
        raise ModelError([Problem("the name of a sweep's file must end in .csv", path)])
    stamp = fingerprint([model._snapshot(), list(grid[0]), keys]) if path else ""
    progress = _Progress([{n: v[1] for n, v in point.items()} for point in grid], path, stamp)
    progress.rows.warnings = tuple(unheeded(model._data))
    progress.resume(chosen)
    # Points that differ only in their time come together, and share a state model's graph.
    others = [tuple(v[0] for n, v in point.items() if n != "time") for point in grid]
    ranks = {key: rank for rank, key in enumerate(dict.fromkeys(others))}
    left = sorted(
        set(range(len(grid))) - progress.done.keys(),
        key=lambda place: (ranks[others[place]], place),
    )
    job, size = (
        _Sweep(model, chosen, keys, budget or Budget()),
        -(-len(left) // _PIECES) if executor else 1,
    )
    try:
        while left:
            groups, left = [left[first:end] for first, end in workers.spans(len(left), size)], []
            pieces = [
                [{n: v[0] for n, v in grid[place].items()} for place in group] for group in groups
            ]
            with contextlib.closing(workers.outcomes(job, pieces, executor)) as stream:
                for number, found in stream:
                    if isinstance(found, list) or size == 1:
                        for place, outcome in zip(
                            groups[number],
                            found if isinstance(found, list) else [found],
                            strict=True,
                        ):
                            progress.add(place, outcome)
                    else:
                        # One of its points may have killed the worker, so each is tried alone.
                        left += groups[number]
                    progress.save()
            size = 1
    finally:
        progress.save(is_last=True)
    return progress.rows
