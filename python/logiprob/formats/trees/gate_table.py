"""A fault tree as a table: a row for each gate and its inputs, or for each child and its parent."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from logiprob.errors import ModelError, Place, Recording, quoted
from logiprob.formats.tabular.element_table import NAME_HEADINGS, element_in, layout_with_laws
from logiprob.formats.tabular.table_rows import Row, Table
from logiprob.formats.trees.gate_types import folded_type, gate_logic, vote_note
from logiprob.formats.trees.input_lists import InputLists
from logiprob.laws.element import ElementData
from logiprob.laws.families import KEYS
from logiprob.logic.boolean import FALSE, Expression, reference
from logiprob.logic.structure import Equation, Structure

LAYOUT = layout_with_laws(
    {
        "name": f"gate|gate name|gate id|node|node id|вентиль|оператор|{NAME_HEADINGS}",
        "type": "gate type|logic|operator|node type|тип|логика|логіка",
        "inputs": "input|input #|children|child|child #|child id|arguments"
        "|входы|вход|вход #|входи|вхід|вхід #",
        "parent": "parents|parent id|parent gate|parent name|родитель|батько",
        "k": "vote|min|threshold",
    },
    lambda keys: "type" in keys and len({"name", "inputs", "parent"} & {*keys}) > 1,
    "the columns gate, type and inputs, or name, parent and type",
    is_tree=True,
)._replace(listed="inputs")
_JOINS = ("and", "or", "nand", "nor", "xor")


class _Node:
    """A gate or a basic event, with all that its rows say."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.cells: dict[str, str] = {}
        self.inputs: list[Expression] = []
        self.children: list[str] = []
        """Those whose own rows name it as their parent."""
        self.has_a_list = False

    def describe(self, row: Row) -> None:
        for key, text in row.cells.items():
            if key not in ("name", "inputs", "parent"):
                first = self.cells.setdefault(key, text)
                if first != text and (key != "type" or folded_type(first) != folded_type(text)):
                    raise ModelError(f"it has another {key} on line {self.place.line}")


def _has_own_types(rows: Sequence[Row]) -> bool:
    """Whether the type in a row of a parent and a child is that of the child."""
    parents = {row.cells.get("parent") for row in rows}
    types = [folded_type(row.cells.get("type", "")) for row in rows]
    of_leaves = (t for t, row in zip(types, rows, strict=True) if _child(row) not in parents)
    return "event" in types or set(of_leaves) <= {"", "true", "false"}


def _child(row: Row) -> str:
    return row.cells.get("name") or row.cells.get("inputs", "")


def _rows(table: Table) -> Iterator[Row]:
    """Each with the name of what it describes. A row of just inputs continues the one before."""
    is_pairs = "parent" in table.headings and not {"name", "inputs"} <= table.headings.keys()
    has_own_types, last = is_pairs and _has_own_types(table.rows), ""
    for row in table.rows:
        cells = dict(row.cells)
        if has_own_types:
            cells["name"] = " ".join(_child(row).split())
            cells.pop("inputs", None)
        elif is_pairs:
            # The type is the parent's, but any other data are the child's.
            own = {key: cells.pop(key) for key in ("type", "k") if key in cells}
            parent, child = cells.pop("parent", ""), _child(row)
            if data := {k: text for k, text in cells.items() if k not in ("name", "inputs")}:
                yield Row(data | {"name": child}, row.place)
            cells = own | {"name": parent, "inputs": child}
        if not cells.get("name") and cells.get("inputs") and "type" not in cells:
            cells["name"] = last
        last = cells.get("name", "")
        yield Row(cells, row.place)


def read_gates(
    tables: Sequence[Table], events: Mapping[str, ElementData], tabled: Collection[str]
) -> Structure:
    """The gates and the events of some tables, in failure terms, with all their faults.

    `events` are those of other sheets, and `tabled` those that are defined beside the model.
    """
    structure, nodes = Structure(), dict[str, _Node]()
    rows = [row for table in tables for row in _rows(table)]
    known = {*events, *tabled, *(row.cells.get("name", "") for row in rows)}
    lists = InputLists(known, (row.cells.get("inputs", "") for row in rows))
    structure.errors += (error for table in tables for error in table.errors)
    structure.elements, last = dict(events), None
    for row in rows:
        name = row.cells.get("name", "")
        with Recording(structure.errors, row.place, f"{name}: " if name else ""):
            if not name:
                raise ModelError("the row names no gate or event")
            node = nodes.setdefault(name, _Node(row.place))
            inputs = lists(row.cells.get("inputs", ""))
            if inputs and node.inputs and last != name and (inputs[1:] or node.has_a_list):
                raise ModelError(f"it is defined twice, also on line {node.place.line}")
            node.describe(row)
            node.inputs += inputs
            node.has_a_list, last = node.has_a_list or len(inputs) > 1, name
    for row in (row for row in rows if row.cells.get("name") and "parent" in row.cells):
        for parent in lists(row.cells["parent"]):
            if parent.name in nodes:
                nodes[parent.name].children.append(row.cells["name"])
            else:
                cause = f"the parent {quoted(parent.name or parent)} has no row to give its type"
                structure.errors.append(row.place.problem(cause))
    for name, node in nodes.items():
        with Recording(structure.errors, node.place, f"{name}: "):
            _add(structure, name, node)
        # In a CSV file, a list of inputs that is not in quotes runs into the next column.
        if node.inputs and (label := node.cells.get("label", name)) != name:
            is_lone = len(node.inputs) == 1 and folded_type(node.cells.get("type", "")) in _JOINS
            if label in known or (is_lone and " " not in label):
                cause = f"gate {name}: {quoted(label)} is read as its description, not as an input"
                structure.warnings.append(node.place.problem(cause))
    return structure


def _add(structure: Structure, name: str, node: _Node) -> None:
    listed, text = {each.name for each in node.inputs}, node.cells.get("type", "")
    inputs = node.inputs + [reference(child) for child in node.children if child not in listed]
    has_data = any(key in KEYS for key in node.cells)
    if folded_type(text) in ("", "event"):
        if inputs:
            structure.add_equation(name, Equation(FALSE, "hazard", None, node.place))
            raise ModelError("it has inputs, and so needs the type of a gate, such as OR")
        element, own = element_in(Row(node.cells, node.place)), structure.elements.get(name)
        if own and not has_data:
            structure.elements[name] = own._replace(label=own.label or element.label)
        else:
            structure.add_element(name, element)
        return
    # The name is defined even if its logic is at fault, so that its readers are not reported too.
    gate = Equation(FALSE, "hazard", node.cells.get("label"), node.place)
    structure.add_equation(name, gate)
    logic = gate_logic(text, inputs, node.cells.get("k"))
    structure.equations[name] = gate._replace(expression=logic)
    notes = [vote_note(text), "the numbers in its row are not read" if has_data else None]
    structure.warnings += (node.place.problem(f"gate {name}: {note}") for note in notes if note)
    names = [each.name for each in inputs if each.name]
    if logic.operator in ("atleast", "xor") and len(set(names)) < len(names):
        cause = f"gate {name}: an input is listed twice, and counts twice"
        structure.warnings.append(node.place.problem(cause))
