"""The indices and the importance of a system, and the verdicts on it, presented."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from logiprob.diagrams.calculation import Indices
from logiprob.diagrams.compiled import Compiled
from logiprob.errors import BudgetError
from logiprob.indices import INDICES, TABLE, unit_of
from logiprob.limits import Verdict, verdict_word
from logiprob.record import Record
from logiprob.render.table import table
from logiprob.tables.sheet import Sheet, sheet_of
from logiprob.text import number, printable

if TYPE_CHECKING:
    from logiprob.diagrams.importance import Importances

_HEADINGS = {"positive_contribution": "positive", "negative_contribution": "negative"}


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


class IndicesView:
    """The numbers of one system."""

    def __init__(
        self,
        compiled: Compiled,
        indices: Indices,
        importance: "Importances | None",
        error: BudgetError | None = None,
    ) -> None:
        """`error` is why it has only some of them."""
        self._name, self._kind, self._error = compiled.name, compiled.kind, error
        self._indices, self._importance = indices, importance
        is_exact = importance and not importance.is_estimate
        switches = (compiled.prepared.names[v] for v, _ in compiled.switches if is_exact)
        self._shown = [compiled.prepared.names[v] for v in compiled.variables]
        self._shown += (name for name in switches if importance and importance[name].birnbaum)

    def data(self) -> dict[str, Any]:
        data = {"kind": self._kind, **known(self._indices)}
        if self._error:
            data["exhausted"] = self._error.resource
        if self._importance is not None:
            data |= importance_data(self._importance)
        return data

    def sheets(self) -> list[Sheet]:
        row = [self._kind, *(getattr(self._indices, key) for key in INDICES)]
        indices = Sheet("indices", ("kind", *INDICES), [row])
        return [indices] if self._importance is None else [sheet_of(self._importance), indices]

    def omission(self) -> str | None:
        return None

    def lines(self) -> Iterator[str]:
        values, rows = known(self._indices), []
        for key in (key for key in INDICES if key in values):
            remark = f" ({TABLE[key].remark})" if TABLE[key].remark else unit_of(key)
            rows.append((key, number(values[key]) + remark))
        yield from table((f"{self._name} ({self._kind})", "value"), rows, "<<")
        yield from note_lines(self._indices.notes, values)
        if self._importance and self._shown:
            yield from importance_lines(self._importance, self._shown)


def importance_data(importance: "Importances") -> dict[str, Any]:
    """For JSON. An estimate has a key of its own, so that it cannot be taken for the exact."""
    data = {name: known(each) for name, each in importance.items()}
    for name, error in importance.errors.items():
        data[name]["birnbaum_error"] = error
    return {"estimated_importance" if importance.is_estimate else "importance": data}


def importance_lines(importance: "Importances", names: Iterable[str]) -> Iterator[str]:
    """A table of those of these elements that have measures, after an empty line."""
    shown = [(name, known(importance[name])) for name in names if name in importance]
    shown.sort(key=lambda item: -abs(item[1]["positive_contribution"]))
    if not shown:
        return
    yield ""
    if importance.is_estimate:
        yield "ESTIMATED importance, from the cuts by the rare-event approximation:"
    rows = [
        [name, *("-" if math.isnan(value) else f"{value:.5g}" for value in values.values())]
        for name, values in shown
    ]
    headings = [_HEADINGS.get(key, key) for key in shown[0][1]]
    yield from table(["element", *headings], rows, "<" + ">" * len(headings))
    yield from importance_notes(importance)


def importance_notes(importance: "Importances") -> Iterator[str]:
    """What a reader must know of the digits."""
    if errors := importance.errors.values():
        yield (
            f"The smallest birnbaum values ({len(errors)}) have lost digits in elimination, "
            f"and may be off by {max(errors):.1e}."
        )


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
