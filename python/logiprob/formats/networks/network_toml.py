"""TOML with `kind = "network"`."""

from logiprob.errors import ModelError
from logiprob.formats.networks.reader import built, read_graph
from logiprob.formats.reading import Reading
from logiprob.formats.scheme_toml import read_element, read_requirements
from logiprob.formats.toml_tables import Document, Entry, Sections
from logiprob.logic.network import BARE, Link, Network
from logiprob.logic.structure import Structure

_KEYS = ("graph", "links", "nodes", "terminals", "directed", "link", "node", "requirements")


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
            read_graph(source, None, network, is_directed, structure.errors)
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
    return built(network, structure, reading, terminals, place)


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
