"""The indices of a system, and the verdicts on it, presented."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from logiprob.diagrams.calculation import Indices
from logiprob.diagrams.compiled import Compiled
from logiprob.errors import BudgetError
from logiprob.indices import DOWNTIME, INDICES, PER_YEAR, unit_of, with_downtime
from logiprob.limits import Verdict, verdict_word
from logiprob.logic.structure import Structure
from logiprob.record import Record
from logiprob.render.meanings import meanings, moment
from logiprob.render.table import table
from logiprob.tables.sheet import Sheet
from logiprob.text import number, printable

if TYPE_CHECKING:
    from logiprob.render.importance import ImportanceView


def known(record: Record) -> dict[str, Any]:
    """The fields of a record that are not None."""
    return {key: value for key, value in record.as_dict().items() if value is not None}


def note_lines(notes: Mapping[str, str], values: Mapping[str, Any]) -> Iterator[str]:
    """Each reason once, with the indices that it is the reason for."""
    by_reason: dict[str, list[str]] = {}
    for key, reason in notes.items():
        by_reason.setdefault(reason, []).append(key)
    for reason, keys in by_reason.items():
        subject = f"No {keys[0]}" if len(keys) == 1 else f"No {', '.join(keys[:-1])} or {keys[-1]}"
        if len(keys) > 5:
            subject = (
                "No other index"
                if len(by_reason) == 1
                else f"No {keys[0]}, or {len(keys) - 1} more"
            )
        if keys[0] in values:
            subject = f"Infinite {keys[0]}" if values[keys[0]] == math.inf else f"On {keys[0]}"
        yield printable(f"{subject}: {reason}.")


def index_lines(heading: str, values: Mapping[str, Any], texts: Mapping[str, str]) -> Iterator[str]:
    """A table of the indices in `texts`, each with its unit and its meaning."""
    rows = [(key, number(values[key]) + unit_of(key), text) for key, text in texts.items()]
    return table((heading, "value", "meaning"), rows, "<<<")


def indices_sheet(kind: str, values: Mapping[str, Any], data: Structure) -> Sheet:
    """The row of one result. All those of a model have the same columns."""
    keys = (*INDICES, DOWNTIME, *([PER_YEAR] if data.frequencies else []))
    return Sheet("indices", ("kind", *keys), [[kind, *map(values.get, keys)]])


class IndicesView:
    """The numbers of one system."""

    def __init__(
        self,
        compiled: Compiled,
        indices: Indices,
        importance: "ImportanceView | None",
        error: BudgetError | None = None,
    ) -> None:
        """`error` is why it has only some of them."""
        self._name, self._kind, self._error = compiled.name, compiled.kind, error
        self._label = compiled.prepared.data.output_label(compiled.name)
        self._importance = importance
        self._values = with_downtime(known(indices))
        self._meanings = meanings(compiled, self._values)
        self._data, self._sequence = compiled.prepared.data, dict[str, Any]()
        self._notes = indices.notes
        self._repair_note: str | None = None
        if compiled.name in self._data.starts:
            self._add_frequency(compiled)

    def _add_frequency(self, compiled: Compiled) -> None:
        from logiprob.diagrams.conditionals import Conditionals
        from logiprob.diagrams.sum_calculation import SumCalculation
        from logiprob.render.sequences import repair_note, sequence_data, sequence_meanings

        conditionals = Conditionals(compiled.prepared, compiled.budget)
        conditionals.keep(compiled, (self._values["probability"], self._values["complement"]))
        calculation = SumCalculation(conditionals, compiled.name)
        if own := sequence_data(calculation):
            self._sequence, texts = own, sequence_meanings(self._data, own)
            self._values = {PER_YEAR: own[PER_YEAR]} | self._values
            when = moment(compiled.prepared, compiled.variables)
            texts |= {key: texts[key] + when for key in ("probability", "complement")}
            self._meanings = texts | self._meanings | texts
            self._repair_note = repair_note(compiled.prepared, [compiled.name])
        elif self._data.frequencies:
            self._notes = calculation.notes | self._notes

    def data(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "kind": self._kind,
            **({"label": self._label} if self._label else {}),
        }
        data |= self._values | self._sequence | {"notes": self._notes}
        if self._error:
            data["exhausted"] = self._error.resource
        return data | (self._importance.data() if self._importance else {})

    def sheets(self) -> list[Sheet]:
        indices = indices_sheet(self._kind, self._values, self._data)
        return [*(self._importance.sheets() if self._importance else ()), indices]

    def omission(self) -> str | None:
        return None

    def lines(self) -> Iterator[str]:
        if self._label:
            yield printable(f"{self._name}: {self._label}")
        yield from index_lines(f"{self._name} ({self._kind})", self._values, self._meanings)
        yield from note_lines(self._notes, self._values)
        if self._repair_note:
            yield printable(self._repair_note)
        if self._importance:
            yield from self._importance.lines()


def verdict_lines(verdicts: Sequence[Verdict]) -> Iterator[str]:
    """The verdicts as a table."""
    rows = []
    for each in verdicts:
        unit = unit_of(each.index)
        value = "-" if each.value is None else number(each.value) + unit
        margin = "-" if each.margin is None else f"{each.margin:+.4g}{unit}"
        why = f": {each.note}" if each.note else ""
        outcome = f"{verdict_word(each.met)}{why}"
        subject = f"{each.label}: {each.requirement}" if each.label else each.requirement
        rows.append((subject, value, margin, outcome))
    return table(("requirement", "value", "margin", "verdict"), rows, "<<<<")
