"""Results that go to the file which `-o` names."""

import itertools
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from logiprob.cli import streams
from logiprob.limits import Verdict, Verdicts
from logiprob.models.model import Model, data_of
from logiprob.provenance import provenance
from logiprob.render.labels import labelled
from logiprob.render.view import View
from logiprob.tables.sheet import Sheet, sheet_of
from logiprob.tables.writing import write_sheets


def save_sheets(model: Model[Any, Any], options: Namespace, sheets: Sequence[Sheet]) -> None:
    """A workbook gets all of them and what reproduces them. CSV gets the first."""
    about = provenance(data := data_of(model))
    facts = [("model", model.name), ("mission time, h", model.time), *about.rows]
    write_sheets(
        options.output, [*(labelled(own, data) for own in sheets), about._replace(rows=facts)]
    )


def _under(name: str, rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
    return ((name, *row) for row in rows)


def _joined(like: Sequence[Sheet]) -> Sheet:
    """With all their columns: the cuts of a total have others than those of a sequence."""
    header = list(dict.fromkeys(column for each in like for column in each.header))

    def rows(sheet: Sheet) -> Iterable[Sequence[object]]:
        if list(sheet.header) == header:
            return sheet.rows
        cells = (dict(zip(sheet.header, row, strict=True)) for row in sheet.rows)
        return ([row.get(column) for column in header] for row in cells)

    return Sheet(like[0].title, header, itertools.chain.from_iterable(map(rows, like)))


def save_views(
    model: Model[Any, Any], options: Namespace, views: Mapping[str, View], verdicts: list[Verdict]
) -> None:
    """Joins the like tables of all outputs."""
    joined: dict[str, list[Sheet]] = {}
    for name, view in views.items():
        for title, header, rows in view.sheets():
            joined.setdefault(title, []).append(
                Sheet(title, ("output", *header), _under(name, rows))
            )
    sheets = [
        _joined(like) for _, like in sorted(joined.items(), key=lambda item: item[0] == "bounds")
    ]
    omissions = [(name, text) for name, view in views.items() if (text := view.omission())]
    if verdicts:
        sheets.append(sheet_of(Verdicts(verdicts)))
    if omissions:
        sheets.append(Sheet("left out", ("output", "listed"), omissions))
    save_sheets(model, options, sheets)
    streams.complain(
        f"{options.output}: warning: {name} has only {text}; --top N or --all writes more"
        for name, text in omissions
    )
