"""The cuts of an output with dynamic modules, followed by the sequences that fail each module."""

from collections.abc import Iterator, Mapping
from typing import Any

from logiprob.diagrams.cut_sequences import CutSequences
from logiprob.render.table import table
from logiprob.render.view import View
from logiprob.tables.sheet import Sheet
from logiprob.text import counted, printable


def sequence_text(events: tuple[str, ...], is_free: bool) -> str:
    """For a person."""
    return (
        f"{', '.join(events)}, in any order" if is_free else ", then ".join(events) or "(nothing)"
    )


def sequences_title(name: str, found: CutSequences) -> str:
    """How many a module has."""
    title = f"{name}: {counted(len(found.sequences), 'minimal cut sequence')}"
    if found.complete_up_to is None:
        return title
    return f"{title} of up to {counted(found.complete_up_to, 'failure')}; there may be longer ones"


class SequencesView:
    """`top` is how many lines a person gets of each module, or None for all."""

    def __init__(self, cuts: View, modules: Mapping[str, CutSequences], top: int | None) -> None:
        self._cuts, self._modules, self._top = cuts, modules, top

    def data(self) -> dict[str, Any]:
        modules = {name: own.as_dict() for name, own in self._modules.items()}
        return self._cuts.data() | {"modules": modules}

    def sheets(self) -> list[Sheet]:
        rows = [
            (name, len(each), each, own.complete_up_to)
            for name, own in self._modules.items()
            for each in own.sequences
        ]
        header = "module", "order", "failures_in_order", "complete_up_to"
        return [*self._cuts.sheets(), Sheet("sequences", header, rows)]

    def omission(self) -> str | None:
        return self._cuts.omission()

    def lines(self) -> Iterator[str]:
        yield from self._cuts.lines()
        for name, own in self._modules.items():
            yield ""
            yield printable(sequences_title(name, own))
            rows = [
                (str(len(events)), sequence_text(events, free)) for events, free in own.grouped()
            ]
            if shown := rows[: self._top]:
                yield from table(("order", "failures"), shown, "><")
            if shown and len(shown) < len(rows):
                yield f"{len(rows) - len(shown):,} more are left out; --top N or --all lists them."
