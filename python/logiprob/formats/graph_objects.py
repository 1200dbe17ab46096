"""Networks that a program holds: graphs of NetworkX, and lists of edges."""

from collections.abc import Mapping
from typing import Any

from logiprob.errors import ModelError, concerning, quoted
from logiprob.laws.element import ElementData
from logiprob.logic.network import Link, Network, described


def network_of(graph: Any, directed: bool | None) -> tuple[Network, dict[object, str]]:
    """The network, and the name of each node."""
    network, names = Network(), dict[object, str]()
    is_graph = hasattr(graph, "is_directed")
    directed = is_graph and graph.is_directed() if directed is None else directed

    def named(node: object, attributes: Mapping[str, object]) -> str:
        if node not in names:
            name = "_".join(map(str, node)) if isinstance(node, tuple) else str(node)
            if name in network.nodes:
                raise ModelError(f"two nodes would have the name {quoted(name)}")
            names[node], network.nodes[name] = name, _element(f"node {name}", attributes)
        return names[node]

    for node, attributes in graph.nodes(data=True) if is_graph else ():
        named(node, attributes)
    for edge in graph.edges(data=True) if is_graph else graph:
        parts: list[Any] = (
            [*edge, {}][:3] if isinstance(edge, tuple | list) and len(edge) in (2, 3) else []
        )
        if not parts or not isinstance(attributes := parts[2], Mapping):
            raise ModelError(f"an edge is two nodes and perhaps a dict, not {quoted(edge)}")
        source, target = named(parts[0], {}), named(parts[1], {})
        name = str(attributes["name"]) if "name" in attributes else None
        element = _element(f"link {name or f'{source}-{target}'}", attributes)
        network.add_link(Link(source, target, directed, element, name))
    return network, names


def _element(subject: str, attributes: Mapping[str, object]) -> ElementData:
    with concerning(subject):
        return described(attributes)
