"""Networks: edge lists, GraphML, and TOML with `kind = "network"`."""

import re
from collections.abc import Iterator

from logiprob.errors import ModelError, Place, Problem, Recording, quoted
from logiprob.formats.element_table import LAW_HEADINGS, element_in
from logiprob.formats.reading import Reading
from logiprob.formats.scheme_toml import read_element, read_requirements
from logiprob.formats.source import Source
from logiprob.formats.tables import Layout, Table, find_table
from logiprob.formats.toml_tables import Document, Entry, Sections
from logiprob.formats.xml_tree import Tag, parse_xml
from logiprob.laws.families import KEYS
from logiprob.logic.network import BARE, Link, Network, default_law, described
from logiprob.logic.structure import Structure

LAYOUT = Layout(
    {
        "from": "source|node 1|node1|u|от|из|откуда|начало|від|з|початок",
        "to": "target|node 2|node2|v|до|в|к|куда|конец|кінець",
        "name": "id|link|edge|element|имя|связь|ребро|ім'я",
        "directed": "one way|направленная|напрямлена",
    }
    | LAW_HEADINGS,
    KEYS,
    lambda keys: "from" in keys and "to" in keys,
    "the columns from and to",
)
_TRUTH = {
    **dict.fromkeys(["true", "yes", "1", "directed", "да", "так", "истина"], True),
    **dict.fromkeys(["false", "no", "0", "undirected", "нет", "ні", "ложь"], False),
}
_KEYS = ("graph", "links", "nodes", "terminals", "directed", "link", "node", "requirements")


def _truth(text: str) -> bool:
    if text.strip().casefold() not in _TRUTH:
        raise ModelError(f"directed is true or false, not {quoted(text)}")
    return _TRUTH[text.strip().casefold()]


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
    if source.start().startswith("<"):
        _GraphML(source, network, errors).read(parse_xml(source))
    elif table := table or find_table(source, [LAYOUT]):
        errors += table.errors
        for row in table.rows:
            with Recording(errors, row.place, ""):
                cells = row.cells
                if "from" not in cells or "to" not in cells:
                    raise ModelError("a link needs both its ends")
                one_way = _truth(cells["directed"]) if "directed" in cells else is_directed
                link = Link(cells["from"], cells["to"], one_way, element_in(row), cells.get("name"))
                network.add_link(link)
    else:
        for line, text in enumerate(source.text().split("\n"), start=1):
            with Recording(errors, place := Place(source.file, line), ""):
                if text := re.split(r"(?:^|\s)#", text)[0].strip():
                    network.add_link(_bare_link(text, is_directed, place))


def _bare_link(text: str, is_directed: bool, place: Place) -> Link:
    """Two nodes, and perhaps attributes as NetworkX writes them."""
    ends, brace, rest = text.partition("{")
    nodes = re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", ends) else r"\s+", ends.strip(" \t,;"))
    if len(nodes) != 2:
        raise ModelError(
            f"{quoted(text)} is not two nodes; further columns need a header that names them, "
            'such as "from,to,p"'
        )
    pair = r"""\s*['"](\w+)['"]\s*:\s*('[^']*'|"[^"]*"|[^,{}'"]+)\s*(?:,|(?=\}))"""
    if brace and re.sub(pair, "", rest).strip() != "}":
        raise ModelError(f"the attributes {quoted(brace + rest)} cannot be read")
    attributes = {key: value.strip(" '\"") for key, value in re.findall(pair, rest)}
    source, target = (node.strip('"') for node in nodes)
    return Link(source, target, is_directed, described(attributes, place), attributes.get("name"))


def _children(tag: Tag, name: str) -> Iterator[Tag]:
    return (child for child in tag.children if child.name.rpartition(":")[2] == name)


class _GraphML:
    def __init__(self, source: Source, network: Network, errors: list[Problem]) -> None:
        self.source, self.network, self.errors = source, network, errors
        self.keys: dict[str | None, Tag] = {}

    def read(self, root: Tag) -> None:
        graphs = list(_children(root, "graph"))
        if len(graphs) != 1:
            raise self.source.error(root.line, f"GraphML must hold one <graph>, not {len(graphs)}")
        self.keys = {key.attributes.get("id"): key for key in _children(root, "key")}
        names = {key.attributes.get("attr.name", "").casefold() for key in self.keys.values()}
        if others := sorted(names - {*KEYS, "law", "label", "name", ""}):
            cause = f"these attributes are not read: {', '.join(map(quoted, others[:20]))}"
            self.source.warnings.append(root.place.problem(cause))
        for tag in sorted(graphs[0].children, key=lambda tag: not tag.name.endswith("node")):
            with Recording(self.errors, tag.place, ""):
                self.add(tag, tag.name.rpartition(":")[2], graphs[0])

    def attributes(self, tag: Tag, kind: str) -> dict[str, str]:
        given = [
            (key, default)
            for key in self.keys.values()
            for default in _children(key, "default")
            if key.attributes.get("for", "all") in (kind, "all")
        ]
        for data in _children(tag, "data"):
            if (key := self.keys.get(data.attributes.get("key"))) is None:
                raise ModelError(f"the key {quoted(data.attributes.get('key'))} is not declared")
            given.append((key, data))
        texts = {k.attributes.get("attr.name", ""): "".join(v.text).strip() for k, v in given}
        return {name.casefold(): text for name, text in texts.items() if text}

    def add(self, tag: Tag, kind: str, graph: Tag) -> None:
        if kind in ("data", "desc"):
            return
        if kind not in ("node", "edge") or any(_children(tag, "graph")):
            raise ModelError(f"<{tag.name}> is not supported: only plain nodes and edges are")
        attributes, nodes = self.attributes(tag, kind), self.network.nodes
        element = described(attributes, tag.place)
        if kind == "node":
            if not (name := tag.attributes.get("id", "").strip()) or name in nodes:
                raise ModelError("each node needs an id of its own")
            nodes[name] = element._replace(label=element.label or attributes.get("name"))
            return
        source, target = (tag.attributes.get(end, "").strip() for end in ("source", "target"))
        for end in source, target:
            if end not in nodes:
                raise ModelError(f"the edge ends at {quoted(end)}, which is not a node")
        stated = tag.attributes.get("directed", graph.attributes.get("edgedefault"))
        if stated is None:
            raise ModelError('the <graph> needs edgedefault="directed" or "undirected"')
        self.network.add_link(Link(source, target, _truth(stated), element, attributes.get("name")))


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
