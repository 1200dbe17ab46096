"""Networks that a program holds: graphs of NetworkX, lists of edges, and tables."""

from collections.abc import Mapping
from typing import Any

from logiprob.errors import ModelError, Problem, concerning, quoted
from logiprob.formats.networks import link_table
from logiprob.formats.networks.attributes import Attributes
from logiprob.formats.tabular.held_tables import HeldTable
from logiprob.formats.tabular.tables import read_table
from logiprob.laws.element import ElementData
from logiprob.logic.network import Link, Network


def _is_table(graph: object) -> bool:
    is_records = isinstance(graph, list) and any(isinstance(row, Mapping) for row in graph)
    is_columns = isinstance(graph, Mapping) and all(isinstance(key, str) for key in graph)
    return is_records or (is_columns and bool(graph)) or hasattr(graph, "columns")


def network_of(
    graph: Any, directed: bool | None, warnings: list[Problem]
) -> tuple[Network, dict[object, str]]:
    """The network, and the name of each node that is not known by its text."""
    network, names, reader = Network(), dict[object, str](), Attributes()
    is_graph = not hasattr(graph, "columns") and hasattr(graph, "is_directed")
    directed = is_graph and graph.is_directed() if directed is None else directed
    if _is_table(graph):
        source, errors = HeldTable(graph), list[Problem]()
        table = read_table(source, link_table.LAYOUT)
        warnings += source.warnings + link_table.read_links(table, network, directed, errors)
        if errors:
            raise ModelError(errors)
        return network, names

    def element_of(subject: str, attributes: Mapping[str, object]) -> ElementData:
        with concerning(subject):
            return reader.element(attributes)

    def named(node: object, attributes: Mapping[str, object]) -> str:
        if node not in names:
            name = "_".join(map(str, node)) if isinstance(node, tuple) else str(node)
            if name in network.nodes:
                raise ModelError(f"two nodes would have the name {quoted(name)}")
            names[node], network.nodes[name] = name, element_of(f"node {name}", attributes)
        return names[node]

    for node, attributes in graph.nodes(data=True) if is_graph else ():
        named(node, attributes)
    for edge in graph.edges(data=True) if is_graph else graph:
        parts: list[Any] = (
            [*edge, {}][:3] if isinstance(edge, tuple | list) and len(edge) in (2, 3) else []
        )
        if not parts or not isinstance(attributes := parts[2], Mapping):
            raise ModelError(f"an edge is two nodes and perhaps a dict, not {quoted(edge)}")
        start, end = named(parts[0], {}), named(parts[1], {})
        name = str(attributes["name"]) if "name" in attributes else None
        element = element_of(f"link {name or f'{start}-{end}'}", attributes)
        network.add_link(Link(start, end, directed, element, name))
    warnings += reader.warnings()
    return network, names
