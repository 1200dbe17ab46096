"""The labels of what the rows of a table are about."""

from collections.abc import Sequence

from logiprob.definitions import Definitions
from logiprob.logic.structure import Structure
from logiprob.tables.sheet import Sheet


def labelled(sheet: Sheet, data: Definitions) -> Sheet:
    """With a last column for the label of each row's element, or else output, if any has one."""
    header = list(sheet.header)
    if not isinstance(data, Structure) or "label" in header or "labels" in header:
        return sheet
    if "element" in header:
        column, label_of, names = header.index("element"), data.label_of, list(data.elements)
    elif "output" in header:
        column, label_of, names = header.index("output"), data.output_label, list(data.outputs)
    else:
        return sheet
    if not any(map(label_of, names)):
        return sheet
    rows = ((*row, label_of(str(row[column]))) for row in sheet.rows)
    return Sheet(sheet.title, (*header, "label"), rows)


def cut_labels(members: Sequence[str], data: Structure) -> str:
    """Those of some elements, if any has one. One that has none is named."""
    labels = list(map(data.label_of, members))
    pairs = zip(labels, members, strict=True)
    return "; ".join(label or name for label, name in pairs) if any(labels) else ""
