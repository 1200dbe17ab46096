"""The level and the situations that hold after given failures, or at measured values."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from logiprob.analysis.levels import state_after
from logiprob.analysis.prepared import Prepared
from logiprob.analysis.review import warning_text
from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.formats.measurements import FAILED, read_measurements
from logiprob.model import tolerances
from logiprob.model.law_keys import checked_amount
from logiprob.model.parameters import Place, Recording
from logiprob.model.quantity import Number, Quantity
from logiprob.record import Record
from logiprob.scheme import Scheme
from logiprob.studies.study import Names, Study, chosen_outputs, listed
from logiprob.tabular import Sheet, shown

_LABELS = ("row", "label", "time")


class Condition(Record):
    """One state of a scheme. `situations` holds each that can then arise, with its probability."""

    row: str
    failed: tuple[str, ...]
    level: str | None
    situations: dict[str, float]
    lost: tuple[str, ...]
    """The criteria that are false and the hazards that are true."""


class Diagnosis(list[Condition], Study):
    """A `Condition` for each row."""

    _title = "Diagnosis"
    warnings: tuple[Problem, ...] = ()

    def _sheets(self) -> list[Sheet]:
        def texts(situations: dict[str, float]) -> tuple[str, ...]:
            return tuple(n if p == 1 else f"{n} ({shown(p)})" for n, p in situations.items())

        rows = [(c.row, c.failed, c.level, texts(c.situations), c.lost) for c in self]
        return [Sheet("conditions", Condition._fields, rows)]

    def _warnings(self) -> list[str]:
        return list(map(warning_text, self.warnings))

    def _data(self) -> dict[str, Any]:
        return {"rows": (condition.as_dict() for condition in self)}


class _Reader:
    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self._known = prepared, dict[frozenset[str], Condition]()
        self.bands = {
            name: {
                key: checked_amount(key, element.data[key], prepared.values)
                for key in tolerances.KEYS
            }
            for name, element in prepared.structure.elements.items()
            if element.data
            and "tolerance" in element.data
            and not hasattr(element.law, "parameters")
        }

    def outside(self, values: Mapping[str, Number]) -> list[str]:
        for name in (name for name in values if name not in self.bands):
            raise ModelError(
                f"{quoted(name)} is not an element with a tolerance.{suggestion(name, self.bands)}"
            )
        if missing := [name for name in self.bands if name not in values]:
            raise ModelError(f"there is no value of {', '.join(missing)}")
        amounts = {name: Quantity(value).evaluate({}).amount for name, value in values.items()}
        return [
            name for name, band in self.bands.items() if tolerances.is_outside(amounts[name], band)
        ]

    def condition(self, row: str, failed: list[str]) -> Condition:
        if (key := frozenset(failed)) not in self._known:
            prepared, structure = self._prepared, self._prepared.structure
            state = state_after(prepared, failed)
            for group in (g for g in structure.groups.values() if g.model == "exclusive"):
                if len(both := key.intersection(group.members)) > 1:
                    raise ModelError(f"{' and '.join(sorted(both))} exclude each other")
            held = [level for level in structure.levels if state[level]]
            if structure.levels and len(held) != 1:
                raise ModelError(
                    f"one level must hold, but those that do are: {', '.join(held) or 'none'}"
                )
            chances = {
                name: sum(weight for equation, weight in weights.items() if state[equation])
                for name, weights in prepared.risks.weights.items()
            }
            lost = (
                n
                for n, role in structure.outputs.items()
                if state[structure.aliases.get(n, n)] == (role == "hazard")
            )
            self._known[key] = Condition(
                row,
                tuple(n for n in prepared.names if n in key),
                next(iter(held), None),
                {n: p for n, p in chances.items() if p},
                tuple(lost),
            )
        return Condition(row, *list(self._known[key].as_dict().values())[1:])


def diagnose(
    scheme: Scheme,
    measured: str | os.PathLike[str] | Iterable[Mapping[str, Number]] | None = None,
    *,
    failed: Names = None,
    encoding: str | None = None,
) -> Diagnosis:
    """What holds when just the `failed` elements have failed, and those that are out of tolerance.

    `measured` is a table or some dicts, with a value for each element that has a tolerance.
    """
    chosen_outputs(scheme, None)
    if not isinstance(scheme, Scheme):
        raise ModelError("a diagnosis takes a scheme, and this is a state model")
    reader, always, found = _Reader(scheme._prepare()), listed(failed), Diagnosis()
    if measured is None:
        return Diagnosis([reader.condition("1", always)])
    errors: list[Problem] = []
    rows: list[tuple[Mapping[str, Any], Place]]
    if isinstance(measured, str | os.PathLike):
        table, warnings = read_measurements(measured, list(reader.bands), encoding)
        rows, found.warnings = list(table), tuple(warnings)
    else:
        frame: Any = measured
        records = (
            frame.astype(object).fillna({FAILED: ""}).to_dict("records")
            if hasattr(frame, "fillna")
            else frame
        )
        rows = [(row, Place()) for row in ([records] if isinstance(records, Mapping) else records)]
    for number, (row, place) in enumerate(rows, start=1):
        with Recording(errors, place, "" if place.line else f"row {number}: "):
            labels = [key for key in _LABELS if key in row and key not in reader.bands]
            values = {name: value for name, value in row.items() if name not in (*labels, FAILED)}
            own = row.get(FAILED, ())
            own = (
                re.findall(r"[^\s,;\[]+(?:\[[^\]]*\])?", own)
                if isinstance(own, str) and own not in scheme.elements
                else listed(own)
            )
            found.append(
                reader.condition(
                    str(row[labels[0]] if labels else number),
                    [*always, *own, *reader.outside(values)],
                )
            )
    if errors:
        raise ModelError(errors)
    return found
