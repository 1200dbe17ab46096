"""A list of cut sets as a fault tree: the top event is that all the events of some cut occur."""

import re
from collections.abc import Collection, Mapping

from logiprob.errors import Recording
from logiprob.formats.tabular.headings import Layout
from logiprob.formats.tabular.table_rows import Table
from logiprob.formats.trees.input_lists import InputLists
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import Expression, all_of, any_of
from logiprob.logic.structure import Equation, Structure

_BY_EVENTS = Layout(
    {
        "cut": "cut set|cutset|minimal cut set|minimal cut|mcs|cut set no|cut set #|cut no|cut #"
        "|сечение|минимальное сечение|переріз|мінімальний переріз",
        "events": "event|event #|basic events|basic event|basic event #|elements|element #"
        "|события|элементы|події|елементи",
        "order": "size|порядок",
        "output": "top|top event|sequence",
    },
    (),
    lambda keys: "events" in keys and sum(key != "output" for key in keys) > 1,
    "the column cut set",
    listed="events",
)
LAYOUTS = _BY_EVENTS, _BY_EVENTS._replace(is_header=lambda keys: "cut" in keys, listed="cut")
_TOP = "top"


def read_cuts(
    table: Table, events: Mapping[str, ElementData], tabled: Collection[str]
) -> Structure:
    """The same arguments and result as for a table of gates."""
    structure = Structure()
    structure.errors, structure.elements = table.errors, dict(events)
    key = str(table.layout.listed)
    texts = [re.sub(r"(?s)^\{(.*)\}$", r"\1", row.cells.get(key, "")) for row in table.rows]
    lists = InputLists({*events, *tabled}, texts, "*&·∧")
    # With a column that numbers the cuts, each may have a row for each of its events.
    is_numbered, number, output = key == "events" and "cut" in table.headings, None, _TOP
    cuts: dict[str, dict[object, list[Expression]]] = {}
    orders = []
    for row, text in zip(table.rows, texts, strict=True):
        number = row.cells.get("cut", number) if is_numbered else row.place
        output = row.cells.get("output", output)
        cut = cuts.setdefault(output, {}).setdefault(number, [])
        cut += lists(text)
        orders.append((row, cut))
    for row, cut in orders:
        if not cut:
            structure.errors.append(row.place.problem("the cut set has no events"))
        elif row.cells.get("order", str(len(cut))) != str(len(cut)):
            cause = f"the order is {row.cells['order']}, but {len(cut)} events are read"
            structure.errors.append(row.place.problem(cause))
    for name, own in cuts.items():
        logic = any_of(map(all_of, own.values()))
        with Recording(structure.errors, table.place, ""):
            structure.add_equation(name, Equation(logic, "hazard", place=table.place))
    if "cut" not in table.headings:
        cause = "each row is read as a cut set, and not as a path: its events are failures"
        structure.warnings.append(table.place.problem(cause))
    return structure
