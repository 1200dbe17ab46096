"""The scheme of a network, from a file that holds just a graph or from TOML."""

from logiprob.errors import ModelError, Place, Problem, Recording
from logiprob.formats.networks import link_table
from logiprob.formats.networks.edge_list import read_edge_list
from logiprob.formats.networks.gml import read_gml
from logiprob.formats.networks.graphml import GraphML
from logiprob.formats.reading import Reading
from logiprob.formats.scheme_toml import read_element, read_requirements
from logiprob.formats.source import Source
from logiprob.formats.tabular.table_rows import Table
from logiprob.formats.tabular.tables import find_table
from logiprob.formats.toml_tables import Document, Entry, Sections
from logiprob.logic.network import BARE, Link, Network, default_law
from logiprob.logic.structure import Structure

_KEYS = ("graph", "links", "nodes", "terminals", "directed", "link", "node", "requirements")


def read_network(source: Source, reading: Reading, table: Table | None = None) -> Structure:
    """The scheme of a file that holds just a graph."""
    structure, network = Structure(source.file), Network()
    _read_graph(source, table, network, False, structure.errors)
    return _built(network, structure, reading, None, Place(source.file))


def _built(
    network: Network,
    structure: Structure,
    reading: Reading,
    terminals: list[str] | str | None,
    place: Place,
) -> Structure:
    with Recording(structure.errors, place, ""):
        if reading.links:
            network.link_law = default_law(reading.links, "links")
        if reading.nodes:
            network.node_law = default_law(reading.nodes, "nodes")
        if not structure.errors:
            network.build(structure, reading.terminals or terminals, reading.elements)
    return structure


def _read_graph(
    source: Source, table: Table | None, network: Network, is_directed: bool, errors: list[Problem]
) -> None:
    if not table and source.start().startswith("<"):
        GraphML(source, network, errors).read()
    elif not table and source.is_gml():
        read_gml(source, network, errors)
    elif table := table or find_table(source, link_table.LAYOUT):
        source.warnings += link_table.read_links(table, network, is_directed, errors)
    elif source.is_workbook():
        raise source.error(1, f"the table needs a header with {link_table.LAYOUT.needs}")
    else:
        read_edge_list(source, network, is_directed, errors)


def read_network_document(document: Document, reading: Reading) -> Structure:
    """The scheme of a TOML file, with all its faults."""
    structure, network = Structure(document.file), Network()
    top, is_directed = Sections(document, structure, _KEYS), False
    for entry in top.optional("directed"):
        with entry:
            is_directed = entry.expect(bool)
    for entry in top.optional("graph"):
        with entry:
            source = reading.beside(document.file, entry.expect(str))
            _read_graph(source, None, network, is_directed, structure.errors)
    for entry in top.items("links", "link"):
        with entry:
            network.add_link(_link(entry, is_directed, reading))
    for name, entry in top.members("nodes", "node"):
        with entry:
            if name not in network.nodes:
                raise ModelError("no link ends at it")
            network.nodes[name] = read_element(entry, reading)
    for key in "link", "node":
        for entry in top.optional(key):
            setattr(network, f"{key}_law", read_element(entry, reading))
    terminals, place = None, document.top.place
    for entry in top.optional("terminals"):
        with entry:
            place, stated = entry.place, entry.value
            terminals = stated if isinstance(stated, str) else list(map(_node, entry.items()))
    for entry in top.optional("requirements"):
        read_requirements(entry, structure)
    return _built(network, structure, reading, terminals, place)


def _node(entry: Entry) -> str:
    return entry.expect(str) if isinstance(entry.value, str | bool) else entry.quantity().text


def _link(entry: Entry, is_directed: bool, reading: Reading) -> Link:
    if isinstance(entry.value, list) and len(ends := entry.items()) == 2:
        return Link(_node(ends[0]), _node(ends[1]), is_directed, BARE._replace(place=entry.place))
    if not isinstance(entry.value, dict) or not {"from", "to"} <= set(map(str.lower, entry.value)):
        raise ModelError(
            'expected ["a", "b"], or a table such as { from = "a", to = "b", p = 0.9 }'
        )
    own, rest = entry.split(("from", "to", "name", "directed"))
    return Link(
        _node(own["from"]),
        _node(own["to"]),
        own["directed"].expect(bool) if "directed" in own else is_directed,
        read_element(rest, reading),
        own["name"].expect(str) if "name" in own else None,
    )
