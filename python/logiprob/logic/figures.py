"""Equations as a functional integrity scheme, or as a fault tree."""

from collections import Counter, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from logiprob.drawing.figure import Edge, Figure, Node
from logiprob.expressions.values import Values
from logiprob.logic.boolean import Expression, flattened, least_true, reference, stripped
from logiprob.logic.structure import Structure

_Input = tuple[Expression, bool]
"""A part, and whether it is negated."""
_T = TypeVar("_T")


class Subject(NamedTuple):
    """What to draw. `truths` are those under a cut, if one is to be marked."""

    structure: Structure
    values: Values
    outputs: Sequence[str]
    truths: Mapping[str | int, bool]

    def holds(self, part: Expression, is_negated: bool) -> bool:
        return bool(self.truths) and self.truths[part.name or id(part)] != is_negated

    def label(self, name: str) -> str:
        known = self.structure.elements.get(name) or self.structure.equations[name]
        gate = self.structure.dynamic.get(name)
        return ": ".join(filter(None, [gate and gate.kind, known.label]))

    def is_adverse(self, name: str) -> bool:
        equation = self.structure.equations.get(name)
        return equation is not None and equation.role == "hazard"


class Extent(NamedTuple):
    """How many levels are drawn, and how many inputs of one gate."""

    depth: int
    inputs: int


def _first(inputs: list[_T], is_urgent: list[bool], most: int) -> list[_T]:
    """As many as fit, in their own order. Those of the cut are the last to be left out."""
    if len(inputs) <= most + 1:
        return inputs
    places = sorted(range(len(inputs)), key=lambda place: not is_urgent[place])[:most]
    return [inputs[place] for place in sorted(places)]


class SchemeFigure:
    """Each equation is a vertex: an element AND one of some inputs AND all of some others."""

    def __init__(self, subject: Subject, extent: Extent) -> None:
        self.figure = Figure("scheme", [], [], [])
        self._subject, self._extent = subject, extent
        self._nodes: dict[str | int, Node] = {}
        self._waiting: deque[tuple[Node, Expression, int, bool]] = deque()
        for name in subject.outputs:
            node = self._vertex(reference(subject.structure.aliases.get(name, name)), 0, False)
            node.title, node.is_shaded = name, True
        while self._waiting:
            self._expand(*self._waiting.popleft())
        counts = Counter(node.symbol for node in self.figure.nodes if node.shape == "functional")
        if max(counts.values(), default=0) > 1:
            self.figure.caption.append(
                "Vertices of one element are replicated: they fail together."
            )

    def _vertex(self, part: Expression, depth: int, is_adverse: bool) -> Node:
        subject, key = self._subject, part.name or id(part)
        if key not in self._nodes:
            node = self._nodes[key] = self.figure.add(Node("fictive"))
            if part.name in subject.structure.elements:
                self._give_element(node, part.name)
            else:
                if part.name:
                    node.title, node.note = part.name, subject.label(part.name)
                    is_adverse = subject.is_adverse(part.name)
                node.is_marked = subject.holds(part, not is_adverse)
                body = subject.structure.equations[part.name].expression if part.name else part
                self._waiting.append((node, body, depth, is_adverse))
        return self._nodes[key]

    def _give_element(self, node: Node, name: str) -> None:
        node.shape = "functional"
        node.symbol = name
        node.note = node.note or self._subject.label(name)
        node.is_starved, node.is_marked = node.is_marked, self._subject.holds(reference(name), True)

    def _expand(self, node: Node, body: Expression, depth: int, is_adverse: bool) -> None:
        part, is_negated = stripped(body)
        arrows: list[_Input] = []
        dots = [(part, is_negated)]
        if part.operator in ("and", "or"):
            operator, inputs = flattened(part, is_negated)
            arrows, dots = ([], inputs) if operator == "and" else (inputs, [])
            node.symbol = "" if inputs else "1" if operator == "and" else "0"
        elif not part.name and not is_negated:
            arrows, dots = [stripped(operand) for operand in part.operands], []
            node.symbol = f"≥{least_true(part, self._subject.values)}" if part.threshold else "⊕"
        elements = self._subject.structure.elements
        if own := next((i for i in dots if i[0].name in elements and not i[1]), None):
            self._give_element(node, own[0].name)
            dots = [each for each in dots if each is not own]
        if either := next((i for i in dots if i[0].operator == ("and" if i[1] else "or")), None):
            inputs = flattened(*either)[1]
            arrows, dots = inputs, [each for each in dots if each is not either or not inputs]
        if depth >= self._extent.depth:
            node.is_cut_off = bool(arrows or dots)
            return
        for inputs, is_conjunctive in (arrows, False), (dots, True):
            urgent = [self._subject.holds(p, negated == is_adverse) for p, negated in inputs]
            kept = _first(inputs, urgent, self._extent.inputs)
            starts = [(self._vertex(p, depth + 1, is_adverse != n), n) for p, n in kept]
            if len(kept) < len(inputs):
                starts.append(
                    (self.figure.add(Node("more", f"{len(inputs) - len(kept)} more")), False)
                )
            self.figure.edges.extend(
                Edge(start, node, "dot" if is_conjunctive else "arrow", negated)
                for start, negated in starts
            )


class TreeFigure:
    """The failure of each output. A gate that occurs again is drawn as a transfer."""

    def __init__(self, subject: Subject, extent: Extent) -> None:
        self.figure = Figure("tree", [], [], [])
        self._subject, self._extent = subject, extent
        self._drawn: dict[tuple[str | int, bool], Node] = {}
        self._waiting: deque[tuple[Node, Expression, bool, int]] = deque()
        structure = subject.structure
        for name in subject.outputs:
            role = structure.outputs.get(name)
            is_criterion = role == "criterion" if role else not subject.is_adverse(name)
            node = self._event(
                reference(structure.aliases.get(name, name)), is_criterion, 0, is_top=True
            )
            node.title, node.is_shaded = f"{name} fails" if is_criterion else name, True
        while self._waiting:
            self._expand(*self._waiting.popleft())

    def _event(self, part: Expression, is_negated: bool, depth: int, is_top: bool = False) -> Node:
        subject, name = self._subject, part.name
        node = self.figure.add(Node("plain", name, note=subject.label(name) if name else ""))
        node.is_marked = subject.holds(part, is_negated)
        if name in subject.structure.elements:
            node.shape, node.is_negated = "basic", not is_negated
            # That an element outside the cut works is no news.
            node.is_marked &= is_negated
            return node
        if name and subject.is_adverse(name) and is_negated and not is_top:
            node.is_negated, is_negated = True, False
        elif name and not subject.is_adverse(name):
            node.title += " fails" if is_negated else " holds"
        first = self._drawn.setdefault((name or id(part), is_negated), node)
        if first is not node and not is_top:
            node.shape = "transfer"
            node.title = first.title = first.title or f"({len(self.figure.nodes)})"
        else:
            body = subject.structure.equations[name].expression if name else part
            self._waiting.append((node, *stripped(body, is_negated), depth))
        return node

    def _expand(self, node: Node, part: Expression, is_negated: bool, depth: int) -> None:
        inputs = [(part, is_negated)]
        if part.operator in ("and", "or"):
            operator, inputs = flattened(part, is_negated)
            node.shape = "house" if not inputs else "and" if operator == "and" else "or"
            node.symbol = "" if inputs else "1" if operator == "and" else "0"
        elif part.operator == "xor":
            node.shape = "xor"
            inputs = [stripped(o, is_negated and not n) for n, o in enumerate(part.operands)]
        elif not part.name:
            inputs = [stripped(operand, is_negated) for operand in part.operands]
            least = least_true(part, self._subject.values)
            node.shape = "vote"
            node.symbol = (
                f"{max(len(inputs) + 1 - least, 0) if is_negated else least}/{len(inputs)}"
            )
        if depth >= self._extent.depth:
            node.is_cut_off = bool(inputs)
            return
        kept = _first(inputs, [self._subject.holds(*each) for each in inputs], self._extent.inputs)
        children = [self._event(*each, depth + 1) for each in kept]
        if len(kept) < len(inputs):
            children.append(self.figure.add(Node("more", f"{len(inputs) - len(kept)} more")))
        self.figure.edges.extend(Edge(node, child, "none") for child in children)
