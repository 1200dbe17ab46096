"""GraphML, with the labels, the arrowheads and the groups that yEd draws."""

from collections.abc import Iterator

from logiprob._core import Tag
from logiprob.errors import ModelError, Problem, Recording, quoted
from logiprob.formats.networks.attributes import is_one_way
from logiprob.formats.networks.drawn import Drawn
from logiprob.formats.source import Source
from logiprob.formats.xml_tree import parse_xml
from logiprob.logic.network import Network


def _kind(tag: Tag) -> str:
    return tag.name.rpartition(":")[2]


def _children(tag: Tag, kind: str) -> list[Tag]:
    return [child for child in tag.children if _kind(child) == kind]


def _graphics(tag: Tag) -> Iterator[Tag]:
    """All the tags within its data."""
    pending = [inner for data in _children(tag, "data") for inner in data.children]
    for inner in pending:
        pending += inner.children
        yield inner


class GraphML:
    """Adds the graph of a file to a network, and its faults to `errors`."""

    def __init__(self, source: Source, network: Network, errors: list[Problem]) -> None:
        self._source, self._errors, self._drawn = source, errors, Drawn(source, network)
        self._keys: dict[str | None, Tag] = {}

    def read(self) -> None:
        root, _ = parse_xml(self._source)
        if len(graphs := _children(root, "graph")) != 1:
            raise self._source.error(root.line, f"GraphML must hold one <graph>, not {len(graphs)}")
        self._keys = {key.attributes.get("id"): key for key in _children(root, "key")}
        edges = []
        for graph in graphs:
            for tag in graph.children:
                with Recording(self._errors, tag.place, ""):
                    if _kind(tag) == "node":
                        graphs += _children(tag, "graph")
                        self._add_node(tag)
                    elif _kind(tag) == "edge" and not _children(tag, "graph"):
                        edges.append((tag, graph))
                    elif _kind(tag) not in ("data", "desc"):
                        raise ModelError(f"<{tag.name}> is not supported: only nodes and edges are")
        for tag, graph in edges:
            with Recording(self._errors, tag.place, ""):
                source, target = (tag.attributes.get(e, "").strip() for e in ("source", "target"))
                ways = self._ways(tag, graph)
                self._drawn.add_edge((source, target), ways, self._attributes(tag), tag.place)
        self._drawn.finish()

    def _attributes(self, tag: Tag) -> dict[str, str]:
        given = [
            (key, default)
            for key in self._keys.values()
            for default in _children(key, "default")
            if key.attributes.get("for", "all") in (_kind(tag), "all")
        ]
        for data in _children(tag, "data"):
            if (key := self._keys.get(data.attributes.get("key"))) is None:
                raise ModelError(f"the key {quoted(data.attributes.get('key'))} is not declared")
            given.append((key, data))
        texts = {
            key.attributes.get("attr.name", key.attributes.get("id", "")): data.text
            for key, data in given
        }
        found = {name.casefold(): text.strip() for name, text in texts.items() if text.strip()}
        for inner in _graphics(tag):
            text = inner.text if _kind(inner) in ("NodeLabel", "EdgeLabel") else ""
            if text := " ".join((text or inner.attributes.get("Text", "")).split()):
                found.setdefault("label", text)
        return found

    def _add_node(self, tag: Tag) -> None:
        key = tag.attributes.get("id", "").strip()
        if _children(tag, "graph"):
            # The defaults of keys are meant for the nodes within it.
            own = {data.attributes.get("key") for data in _children(tag, "data")}
            names = {self._keys[k].attributes.get("attr.name", "") for k in own & {*self._keys}}
            stated = {n: text for n, text in self._attributes(tag).items() if n in names}
            self._drawn.add_group(key, stated, tag.place)
        else:
            self._drawn.add_node(key, key, self._attributes(tag), tag.place)

    def _ways(self, edge: Tag, graph: Tag) -> tuple[bool, bool]:
        """yEd calls every edge directed, whatever it draws."""
        graphics = list(_graphics(edge))
        for arrows in (tag.attributes for tag in graphics if _kind(tag) == "Arrows"):
            return arrows.get("source", "none") != "none", arrows.get("target", "none") != "none"
        stated = edge.attributes.get("directed", graph.attributes.get("edgedefault"))
        if stated is None:
            raise ModelError('the <graph> needs edgedefault="directed" or "undirected"')
        if is_one_way(stated) and any(_kind(tag).endswith("EdgeStyle") for tag in graphics):
            cause = "the arrowheads of this edge cannot be read, and it is taken as one-way"
            self._source.warnings.append(edge.place.problem(cause))
        return False, is_one_way(stated)
