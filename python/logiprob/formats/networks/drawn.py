"""Graphs that were drawn in an editor, whose nodes have ids, labels and groups."""

import re
from collections.abc import Mapping

from logiprob.errors import ModelError, Place, quoted
from logiprob.formats.networks.attributes import Attributes
from logiprob.formats.source import Source
from logiprob.logic.network import Link, Network


class Drawn:
    """Adds nodes and edges, which are known by their ids, to a network."""

    def __init__(self, source: Source, network: Network) -> None:
        self._source, self._network, self._attributes = source, network, Attributes()
        self._names: dict[str, str | None] = {}
        """By id. A group has none."""

    def _claim(self, key: str, name: str | None) -> None:
        if not key or key in self._names:
            raise ModelError("each node needs an id of its own")
        self._names[key] = name

    def add_group(self, key: str, attributes: Mapping[str, str], place: Place) -> None:
        """A frame around some nodes, which is no node itself."""
        self._claim(key, None)
        if self._attributes.element(attributes, place).law:
            raise ModelError("a group of nodes cannot have a law: give it to its nodes")

    def add_node(self, key: str, name: str, attributes: Mapping[str, str], place: Place) -> None:
        self._claim(key, name)
        element = self._attributes.element(attributes, place)
        label = element.label or attributes.get("name")
        self._network.nodes[name] = element._replace(label=None if label == name else label)
        for other in {key, label or key} - {name}:
            self._network.other_names.setdefault(other, []).append(name)

    def add_edge(
        self,
        ends: tuple[str, str],
        ways: tuple[bool, bool],
        attributes: Mapping[str, str],
        place: Place,
    ) -> None:
        """`ways` says whether it points at each end. A line that points at neither is two-way."""
        names = []
        for end in ends:
            if (name := self._names.get(end)) is None:
                kind = "a group of nodes" if end in self._names else "not a node"
                raise ModelError(f"the edge ends at {quoted(end)}, which is {kind}")
            names.append(name)
        source, target = reversed(names) if ways == (True, False) else names
        element = self._attributes.element(attributes, place)
        if not element.law and re.fullmatch(r"(\w+ ?= ?)?[0-9][0-9.,eE%-]*", element.label or ""):
            cause = f"the label {quoted(element.label)} of a link is text, and gives it no law"
            self._source.warnings.append(place.problem(cause))
        labels = [self._network.nodes[name].label for name in (source, target)]
        if not element.label and all(labels):
            element = element._replace(label=" - ".join(map(str, labels)))
        link = Link(source, target, ways[0] != ways[1], element, attributes.get("name"))
        self._network.add_link(link)

    def finish(self) -> None:
        self._source.warnings += self._attributes.warnings()
