"""The scheme of a network, from a file that holds just a graph."""

from logiprob.errors import Place, Problem, Recording
from logiprob.formats.networks import link_table
from logiprob.formats.networks.edge_list import read_edge_list
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.formats.tabular.table_rows import Table
from logiprob.logic.network import Network, default_law
from logiprob.logic.structure import Structure


def read_network(source: Source, reading: Reading, table: Table | None = None) -> Structure:
    """The scheme of a file that holds just a graph."""
    structure, network = Structure(source.file), Network()
    read_graph(source, table, network, False, structure.errors)
    return built(network, structure, reading, None, Place(source.file))


def built(
    network: Network,
    structure: Structure,
    reading: Reading,
    terminals: list[str] | str | None,
    place: Place,
) -> Structure:
    """The structure with the network in it. What the user said overrides the file."""
    with Recording(structure.errors, place, ""):
        if reading.links:
            network.link_law = default_law(reading.links, "links")
        if reading.nodes:
            network.node_law = default_law(reading.nodes, "nodes")
        if not structure.errors:
            network.build(structure, reading.terminals or terminals, reading.elements)
    return structure


def read_graph(
    source: Source, table: Table | None, network: Network, is_directed: bool, errors: list[Problem]
) -> None:
    """Adds the links and nodes of a file in any format of graphs, and its faults."""
    if not table and source.start().startswith("<"):
        from logiprob.formats.networks.graphml import GraphML

        GraphML(source, network, errors).read()
    elif not table and source.is_gml():
        from logiprob.formats.networks.gml import read_gml

        read_gml(source, network, errors)
    elif table := table or link_table.find_links(source):
        source.warnings += link_table.read_links(table, network, is_directed, errors)
    elif source.is_workbook():
        raise source.error(1, f"the table needs a header with {link_table.LAYOUT.needs}")
    else:
        read_edge_list(source, network, is_directed, errors)
