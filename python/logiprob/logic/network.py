"""A network as a scheme: a node is reached if a working link leads to it from one that is."""

import itertools
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from logiprob.errors import (
    NOWHERE,
    ModelError,
    Place,
    Problem,
    Recording,
    concerning,
    quoted,
    suggestion,
)
from logiprob.expressions.quantity import Number, Quantity
from logiprob.laws.element import ElementData, element_of
from logiprob.laws.families import KEYS, checked_law
from logiprob.logic.boolean import Expression, all_of, any_of, reference
from logiprob.logic.structure import Equation, Structure
from logiprob.text import appearance

_CRITERION = "connected"
BARE = ElementData(None, {})


class Link(NamedTuple):
    """Without a name it is called after its ends."""

    source: str
    target: str
    is_directed: bool
    element: ElementData
    name: str | None = None


def described(attributes: Mapping[str, Any], place: Place = NOWHERE) -> ElementData:
    """The element that the attributes of a link or a node state. Those of no law are left out."""
    given = {str(key).strip().casefold(): value for key, value in attributes.items()}
    data = {key: Quantity(value) for key, value in given.items() if key in KEYS}
    law, label = (None if given.get(key) is None else str(given[key]) for key in ("law", "label"))
    return element_of(law, data, label, place)


def default_law(keys: Mapping[str, Number], subject: str) -> ElementData:
    """The same where every key must be a law's."""
    with concerning(f"the law of the {subject}"):
        checked_law(str(keys["law"]) if "law" in keys else None, keys.keys() - {"law"})
        return described(keys)


class Network:
    """Nodes and links, and the laws of those that have none of their own."""

    def __init__(self) -> None:
        self.nodes: dict[str, ElementData] = {}
        self.links: list[Link] = []
        self.link_law = self.node_law = BARE

    def add_link(self, link: Link) -> None:
        self.links.append(link)
        for end in link.source, link.target:
            self.nodes.setdefault(end, BARE._replace(place=link.element.place))

    def _named_links(self, structure: Structure) -> dict[str, Link]:
        named: dict[str, Link] = {}
        counts: dict[tuple[str, str], int] = {}
        for link in self.links:
            ends, place = (link.source, link.target), link.element.place
            count = counts[ends] = counts.get(ends, 0) + 1
            name = link.name or f"{link.source}-{link.target}" + (f"#{count}" if count > 1 else "")
            if named.setdefault(name, link) is not link:
                structure.errors.append(place.problem(f"link {quoted(name)} is defined twice"))
            if not (link.name or link.is_directed) and ends[::-1] in counts and len(set(ends)) > 1:
                cause = f"link {name} is listed both ways, and counts as two links side by side"
                if len(structure.warnings) < 5:
                    structure.warnings.append(place.problem(cause))
        return named

    def _terminals(self, terminals: Iterable[str] | str | None) -> list[str]:
        if terminals is None:
            raise ModelError('a network needs its terminals: --terminals A,B or "all"')
        if isinstance(terminals, str):
            is_all = terminals.strip().casefold() == "all"
            terminals = self.nodes if is_all else map(str.strip, terminals.split(","))
        listed = list(dict.fromkeys(terminals))
        for name in listed:
            if name not in self.nodes:
                hint = suggestion(name, self.nodes)
                raise ModelError(f"terminal {quoted(name)} is not a node.{hint}")
        if len(listed) < 2:
            raise ModelError("a network needs two terminals or more")
        return listed

    def _doubts(self, first: str, others: list[str]) -> Iterator[Problem]:
        """A misspelt end of a link is a new node, and nothing else would show it."""
        seen: dict[str, str] = {}
        for name, node in self.nodes.items():
            if (twin := seen.setdefault(appearance(name), name)) != name:
                yield node.place.problem(
                    f"{quoted(name)} and {quoted(twin)} are taken as two nodes"
                )
        onward: dict[str, list[str]] = {name: [] for name in self.nodes}
        for link in self.links:
            onward[link.source].append(link.target)
            onward[link.target] += [] if link.is_directed else [link.source]
        pending = [first]
        while pending:
            pending += onward.pop(pending.pop(), [])
        for name in (name for name in others if name in onward):
            yield self.nodes[name].place.problem(f"no links lead from {first} to {name}")

    def build(
        self, structure: Structure, terminals: Iterable[str] | str | None, tabled: Container[str]
    ) -> None:
        """Adds the criterion that the first terminal reaches all the others.

        A node fails only if it has a law, or is `tabled` to get one. So does a link, unless no node
        does, or another link has a law: then a link without one is an oversight.
        """
        first, *others = self._terminals(terminals)
        links = self._named_links(structure)
        structure.warnings += itertools.islice(self._doubts(first, others), 10)

        def elements(own: Mapping[str, ElementData], law: ElementData) -> dict[str, ElementData]:
            return {
                n: e if e.law else e._replace(law=law.law, data=law.data) for n, e in own.items()
            }

        nodes = elements(self.nodes, self.node_law)
        nodes = {name: node for name, node in nodes.items() if node.law or name in tabled}
        failing = elements({name: link.element for name, link in links.items()}, self.link_law)
        if nodes and not any(link.law or name in tabled for name, link in failing.items()):
            failing = {}
        for name, element in (*nodes.items(), *failing.items()):
            with Recording(structure.errors, element.place, ""):
                structure.add_element(name, element)
        if structure.errors:
            return
        ways: dict[str, list[Expression]] = {node: [] for node in self.nodes}
        for name, (source, target, is_directed, *_) in links.items():
            for start, end in [(source, target), (target, source)][: 1 if is_directed else 2]:
                way = _reached(start)
                if start != end:
                    ways[end].append(way & reference(name) if name in failing else way)
        for node, own in self.nodes.items():
            needs = [reference(node)] if node in nodes else []
            if node != first:
                needs.append(any_of(ways[node]))
            with Recording(structure.errors, own.place, ""):
                equation = Equation(all_of(needs), label=own.label, place=own.place)
                structure.add_equation(_reached(node).name, equation)
        place = Place(structure.file)
        structure.add_output(_CRITERION, Equation(all_of(map(_reached, others)), place=place))


def _reached(node: str) -> Expression:
    return reference(f"at.{node}")
