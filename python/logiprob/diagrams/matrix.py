"""Evaluation at a matrix of element probabilities, one row for each point."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from logiprob import _core
from logiprob.budget import thread_count
from logiprob.diagrams.compiled import Compiled
from logiprob.errors import ModelError, UndefinedError, listed_names, quoted, suggestion
from logiprob.evaluated import Array, plain_array
from logiprob.expressions.quantity import Number
from logiprob.extras import extra


def _labels(values: Any, given: Sequence[str] | None, names: Sequence[str]) -> Sequence[str] | None:
    """The names of the columns: those that are given, or those of a DataFrame or a Series."""
    is_series = getattr(values, "ndim", 0) == 1 and hasattr(values, "to_frame")
    own = list(getattr(values, "index" if is_series else "columns", ()))
    labels = list(map(str, own))
    is_numbered = own == list(range(len(own))) and not set(labels) <= set(names)
    if given is None:
        return None if is_numbered or not own else labels
    if labels != list(given) and not is_numbered and not set(labels).isdisjoint(names):
        raise ModelError(
            f"the columns are labelled {listed_names(labels)}, and not as elements= says"
        )
    return given


def _columns(compiled: Compiled, elements: Sequence[str] | None, width: int) -> list[int]:
    names = compiled.prepared.names
    if elements is None:
        # With common-cause events, the system's variables may be as many as the elements.
        own = range(len(compiled.prepared.data.elements))
        if width == len(own) == len(compiled.support) and compiled.support != list(own):
            raise ModelError(
                f"the {width} columns could be the scheme's elements, or the system's with its "
                "common-cause events; name them with elements=..."
            )
        if width not in (len(compiled.support), len(names)):
            raise ModelError(
                f"there are {width} columns, but the system has {len(compiled.support)} elements "
                f"and the scheme {len(names)}; name the columns with elements=..."
            )
        return list(range(width)) if width == len(names) else compiled.support
    numbers = {name: number for number, name in enumerate(names)}
    for name in elements:
        if name not in numbers:
            hint = suggestion(name, numbers) or " elements=... names the columns."
            raise ModelError(f"{quoted(name)} is not an element.{hint}")
    if not len(set(elements)) == len(elements) == width:
        raise ModelError(f"there are {width} columns, which need as many different names")
    return [numbers[name] for name in elements]


def _others(compiled: Compiled, columns: list[int], time: Number | None) -> _core.Chances:
    """The chances of the elements that have no column."""
    prepared, given = compiled.prepared, set(columns)
    if exclusive := [prepared.names[v] for group in compiled.groups for v in group if v in given]:
        raise UndefinedError(
            f"columns are independent, but {listed_names(exclusive)} exclude other elements"
        )
    if fixed := [prepared.names[v] for v in columns if prepared.names[v] in prepared.data.fixed]:
        raise ModelError(f"a what-if has fixed {listed_names(fixed)}, which can have no column")
    inner = prepared.inside_modules(compiled.variables)
    if hidden := [prepared.names[v] for v in columns if prepared.names[v] in inner]:
        raise ModelError(f"{listed_names(hidden)} can have no column, being in a dynamic module")
    rest = [variable for variable in compiled.variables if variable not in given]
    prepared.require_data(rest, has_time=time is not None)
    return prepared.laws.curves("mission", compiled.budget).at(prepared.hours(time) or 0.0)


def evaluate(
    compiled: Compiled,
    values: Any,
    working: bool,
    elements: Sequence[str] | None,
    time: Number | None,
    value: bool,
    threads: int | None,
) -> Array:
    """The probability that the output has `value`, for each row of the last axis."""
    if isinstance(values, list | tuple) and any(hasattr(row, "to_frame") for row in values):
        if not all(hasattr(row, "to_frame") for row in values):
            raise ModelError("some rows have labels and some have none")
        values = extra("pandas", "a list of Series").DataFrame(list(values))
    elements = _labels(values, elements, compiled.prepared.names)
    array = plain_array(values, "probabilities")
    if array.dtype.kind in "cmM":
        raise ModelError(f"expected an array of probabilities, not one of {array.dtype}")
    try:
        matrix = np.require(array, float, ["C", "A"])
    except (TypeError, ValueError) as error:
        raise ModelError(f"expected an array of probabilities: {error}") from None
    if matrix.ndim == 0:
        raise ModelError("expected an array with a probability for each element")
    columns = _columns(compiled, elements, matrix.shape[-1])
    others, tape = _others(compiled, columns, time), compiled.tape(value)
    if not columns:
        return np.full(matrix.shape[:-1], compiled.chance(others)[not value])
    rows = matrix.reshape(-1, len(columns))
    with compiled.spending("evaluating") as limits:
        results = np.frombuffer(
            tape.over_rows(rows, columns, working, others, thread_count(threads), limits)
        )
    if (faulty := np.isnan(results)).any():
        row = int(faulty.argmax())
        column = int(((rows[row] >= 0) & (rows[row] <= 1)).argmin())
        name = compiled.prepared.names[columns[column]]
        raise ModelError(
            f"row {row} gives {name} the probability {rows[row, column]}, outside 0 to 1"
        )
    return results.reshape(matrix.shape[:-1])
