"""A fault tree from the sheets of a workbook: its gates or its cut sets, and its basic events."""

from collections.abc import Collection

from logiprob.errors import Problem
from logiprob.formats.source import Source
from logiprob.formats.tabular.element_table import element_layout, read_elements
from logiprob.formats.tabular.tables import Header, Sheets
from logiprob.formats.trees import cut_list, gate_table
from logiprob.laws.element import ElementData
from logiprob.logic.fault_trees import add_bare_events, add_top_gates, become_fault_tree
from logiprob.logic.structure import Structure

_EVENTS = element_layout(is_tree=True)
LAYOUTS = (gate_table.LAYOUT, *cut_list.LAYOUTS, _EVENTS)


def logic_headers(sheets: Sheets) -> list[Header]:
    """Those of the tables of gates, or else of the lists of cut sets."""
    gates = [header for header in sheets.named if header.layout is gate_table.LAYOUT]
    return gates or [header for header in sheets.named if header.layout in cut_list.LAYOUTS]


def read_tabled_tree(source: Source, sheets: Sheets, tabled: Collection[str]) -> Structure:
    """The tree, with all its faults. The basic events of `tabled` need no definition."""
    headers, events, errors = logic_headers(sheets), dict[str, ElementData](), list[Problem]()
    if is_cut_list := headers[0].layout in cut_list.LAYOUTS:
        sheets.require_one(headers)
    tables = sheets.tables(headers + [own for own in sheets.all if own.layout is _EVENTS])
    for table in tables[len(headers) :]:
        read_elements(table, events, errors)
    if is_cut_list:
        structure = cut_list.read_cuts(tables[0], events, tabled)
    else:
        structure = gate_table.read_gates(tables[: len(headers)], events, tabled)
    structure.file, structure.errors = source.file, structure.errors + errors
    # Where events have rows, a name without one is a slip.
    if not structure.elements and not tabled:
        add_bare_events(structure)
    add_top_gates(structure)
    if not (structure.equations or structure.errors):
        structure.errors.append(tables[0].place.problem("the table has no gate"))
    become_fault_tree(structure)
    return structure
