"""Tables of measured values: a column for each parameter, and a row for each moment."""

import os
from collections.abc import Sequence

from logiprob.errors import ModelError, Problem
from logiprob.formats.source import Source
from logiprob.formats.tabular.headings import Layout, vocabulary
from logiprob.formats.tabular.table_rows import Row
from logiprob.formats.tabular.tables import read_table

FAILED = "failed"


def read_measurements(
    path: str | os.PathLike[str], names: Sequence[str], encoding: str | None
) -> tuple[list[Row], list[Problem]]:
    """The rows, and warnings. Raises ModelError with all the table's faults."""
    source = Source(path, encoding)
    layout = Layout(
        dict.fromkeys(names, "") | {FAILED: "отказы|відмови", "row": "label|time|id|время|час"},
        names,
        lambda keys: any(key != "row" for key in keys),
        f"a column for each of {', '.join(names)}" if names else f"the column {FAILED}",
        has_units=False,
    )
    if not {*names, FAILED, "row"} <= set(vocabulary(layout).values()) or {FAILED, "row"} & {
        *names
    }:
        raise source.error(1, "the names of the parameters are too alike to be headings")
    table = read_table(source, layout)
    if table.errors:
        raise ModelError(table.errors)
    return table.rows, source.warnings
