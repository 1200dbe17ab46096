"""A functional integrity scheme as a table: a row for each vertex, with the arcs that enter it."""

import re

from logiprob.errors import ModelError, Recording, quoted
from logiprob.formats.tabular.element_table import ELEMENT_HEADINGS, element_in, layout_with_laws
from logiprob.formats.tabular.table_rows import Row, Table
from logiprob.laws.families import KEYS
from logiprob.logic.boolean import Expression, reference
from logiprob.logic.structure import Equation, Role, Structure
from logiprob.logic.vertices import Vertex

LAYOUT = layout_with_laws(
    {
        "vertex": "вершина",
        "element": ELEMENT_HEADINGS,
        "disjunctive": "or|any of|или|або|дизъюнктивные|диз'юнктивні",
        "conjunctive": "and|all of|и|і|конъюнктивные|кон'юнктивні",
        "output": "выход|вихід",
    },
    lambda keys: "vertex" in keys and "element" in keys,
    "the columns vertex and element",
)
_ROLES: dict[str, Role] = {
    **dict.fromkeys(["criterion", "критерий", "критерій"], "criterion"),
    **dict.fromkeys(["hazard", "опасность", "авария", "небезпека", "аварія"], "hazard"),
}
_ARC = r"([!~¬]|(?i:not) )? *(`[^`]+`|[^\s,;`!~¬]+)"


def read_scheme_table(table: Table) -> Structure:
    """The scheme, with all its faults."""
    structure = Structure(table.place.file)
    structure.errors += table.errors
    vertices = {row.cells.get("vertex", "") for row in table.rows}
    for row in table.rows:
        name = row.cells.get("vertex", "")
        with Recording(structure.errors, row.place, f"vertex {name}: " if name else ""):
            if not name:
                raise ModelError("the row names no vertex")
            _add_vertex(structure, name, row, vertices)
    if not structure.outputs and not structure.errors:
        cause = 'there is nothing to analyse: write criterion or hazard in a column "output"'
        structure.errors.append(table.place.problem(cause))
    return structure


def _arcs(cell: str, vertices: set[str]) -> list[Expression]:
    if cell and cell in vertices:
        return [reference(cell)]
    if re.sub(rf"{_ARC}|[\s,;]", "", cell):
        raise ModelError(f'{quoted(cell)} is not a list of vertices such as "y1, !y2"')
    return [
        ~reference(name.strip("`")) if inverse else reference(name.strip("`"))
        for inverse, name in re.findall(_ARC, cell)
    ]


def _add_vertex(structure: Structure, name: str, row: Row, vertices: set[str]) -> None:
    cells = row.cells
    vertex, output = Vertex(name, cells.get("element")), cells.get("output", "").casefold()
    with Recording(structure.errors, row.place, f"vertex {name}: "):
        vertex.disjunctive += _arcs(cells.get("disjunctive", ""), vertices)
        vertex.conjunctive += _arcs(cells.get("conjunctive", ""), vertices)
    equation = Equation(
        vertex.equation(), _ROLES.get(output, "criterion"), cells.get("label"), row.place
    )
    (structure.add_output if output else structure.add_equation)(name, equation)
    if output and output not in _ROLES:
        raise ModelError(f"an output is criterion or hazard, not {quoted(output)}")
    if vertex.element:
        _add_element(structure, vertex.element, row)
    elif any(key in cells for key in KEYS):
        raise ModelError("it has a law, but no element")


def _add_element(structure: Structure, name: str, row: Row) -> None:
    """Replicated vertices name one element, whose law any or each of their rows may give."""
    if not (known := structure.elements.get(name)):
        structure.add_element(name, element_in(row._replace(cells={}))._replace(data=None))
    element = element_in(row)
    if not known or (element.law and not known.law):
        structure.elements[name] = element
    elif element.law and repr(element[:2]) != repr(known[:2]):
        raise ModelError(f"element {name} has another law on line {known.place.line}")
