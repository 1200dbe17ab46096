"""A network as a table with a row for each link, such as Gephi exports."""

import re
import unicodedata

from logiprob.errors import ModelError, Problem, Recording, quoted
from logiprob.formats.networks.attributes import is_one_way
from logiprob.formats.source import Source
from logiprob.formats.tabular.element_table import element_in, layout_with_laws
from logiprob.formats.tabular.headings import folded
from logiprob.formats.tabular.table_rows import Table
from logiprob.formats.tabular.tables import find_table
from logiprob.logic.network import Link, Network

LAYOUT = layout_with_laws(
    {
        "from": "source|node 1|node1|u|от|из|откуда|начало|від|з|початок",
        "to": "target|node 2|node2|v|до|в|к|куда|конец|кінець",
        "name": "id|link|edge|element|имя|связь|ребро|ім'я",
        "directed": "one way|направленная|напрямлена",
        "type": "",
    },
    lambda keys: "from" in keys and "to" in keys,
    "the columns from and to",
)
_DIRECTIONS = {"directed", "undirected", "mutual"}


def find_links(source: Source) -> Table | None:
    """The table of links, if there is one. Most edge lists lack the words of a header."""
    if source.is_file and not source.is_workbook() and '"' not in (text := source.text()):
        written = _words(text)
        if any(written.isdisjoint(_words(f"{k} {LAYOUT.headings[k]}")) for k in ("from", "to")):
            return None
    return find_table(source, LAYOUT)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d]+", folded(unicodedata.normalize("NFC", text))))


def read_links(
    table: Table, network: Network, is_directed: bool, errors: list[Problem]
) -> list[Problem]:
    """Adds its links and its faults, and gives warnings. A column "type" may hold directions."""
    errors += table.errors
    types = {row.cells["type"].casefold() for row in table.rows if "type" in row.cells}
    key = "type" if types & _DIRECTIONS and "directed" not in table.headings else "directed"
    for row in table.rows:
        with Recording(errors, row.place, ""):
            cells = row.cells
            if "from" not in cells or "to" not in cells:
                raise ModelError("a link needs both its ends")
            one_way = is_one_way(cells[key]) if key in cells else is_directed
            element = element_in(row)
            network.add_link(Link(cells["from"], cells["to"], one_way, element, cells.get("name")))
    if types and key != "type":
        return [table.place.problem(f"the column {quoted(table.headings['type'])} is not read")]
    return []
