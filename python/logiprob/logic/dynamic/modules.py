"""One dynamic module in failure terms, with each node after its inputs."""

from collections.abc import Sequence

from logiprob.errors import ModelError, Place
from logiprob.expressions.values import Values
from logiprob.laws.dynamic import Module, Node
from logiprob.logic.boolean import Expression, least_true
from logiprob.logic.dynamic.influence import Influence, Vertex

_Signed = tuple[Vertex, bool]
"""A vertex, and its value when it has failed."""


class ModuleBuilder:
    """Raises ModelError unless failures in it only ever add to failures."""

    def __init__(self, influence: Influence, values: Values, place: Place) -> None:
        self._influence, self._values, self._place = influence, values, place
        self._structure = influence.structure
        self._nodes: list[Node] = []
        self._numbers: dict[_Signed, int] = {}

    def failed_value(self, name: Vertex) -> bool:
        """That of an element, or of an equation by its role."""
        equation = self._structure.equations.get(name) if isinstance(name, str) else None
        return bool(equation and equation.role == "hazard")

    def value_after_failures(self, top: Vertex) -> bool:
        """That of any vertex, by the first element or dynamic gate under it."""
        influence, pending = self._influence, [(top, False)]
        seen = set[Vertex]()
        while pending:
            vertex, is_turned = pending.pop()
            if influence.kind(vertex) or vertex in self._structure.elements:
                return is_turned != self.failed_value(vertex)
            is_turned ^= isinstance(vertex, Expression) and vertex.operator == "not"
            pending += [(own, is_turned) for own in influence.inputs[vertex] if own not in seen]
            seen.update(influence.inputs[vertex])
        return True

    def module(self, top: Vertex, failed_value: bool) -> Module:
        """That of `top`, with all that acts on it."""
        influence = self._influence
        first, done = self._add((top, failed_value)), 0
        while done < len(self._nodes):
            if name := self._nodes[done].name:
                for own in influence.edges(name)[len(influence.inputs[name]) :]:
                    self._named(own)
            done += 1
        return Module(tuple(map(self._with_links, self._nodes)), first, self._place)

    def _named(self, vertex: Vertex) -> int:
        return self._add((vertex, self.failed_value(vertex)))

    def _with_links(self, node: Node) -> Node:
        influence = self._influence
        waker = influence.woken_by.get(node.name)
        return node._replace(
            woken_by=None if waker is None else self._named(waker),
            triggers=tuple(map(self._named, influence.triggers.get(node.name, ()))),
            stated_dormancy=influence.dormancy(node.name) if node.kind == "event" else None,
        )

    def _refusal(self, cause: str) -> ModelError:
        return self._place.error(f"{cause}, which is not supported within a dynamic module")

    def _inputs(self, signed: _Signed) -> Sequence[_Signed]:
        (vertex, value), influence = signed, self._influence
        inputs = influence.inputs[vertex]
        if influence.kind(vertex) or vertex in self._structure.elements:
            if value != self.failed_value(vertex):
                raise self._refusal(f"the failure of {vertex} can help")
            return [(own, self.failed_value(own)) for own in inputs]
        if isinstance(vertex, Expression) and vertex.operator == "xor":
            raise self._refusal(f"{influence.owners[vertex]} has an xor")
        is_turned = isinstance(vertex, Expression) and vertex.operator == "not"
        return [(own, value != is_turned) for own in inputs]

    def _add(self, top: _Signed) -> int:
        path = {} if top in self._numbers else {top: iter(self._inputs(top))}
        while path:
            signed, waiting = next(reversed(path.items()))
            if (own := next(waiting, None)) is None:
                path.popitem()
                self._numbers[signed] = self._node(signed)
            elif own in path:
                raise self._refusal(f"{self._influence.owners.get(own[0], own[0])} is in a cycle")
            elif own not in self._numbers:
                path[own] = iter(self._inputs(own))
        return self._numbers[top]

    def _node(self, signed: _Signed) -> int:
        (vertex, value), kind = signed, self._influence.kind(signed[0])
        inputs = tuple(self._numbers[own] for own in self._inputs(signed))
        if isinstance(vertex, Expression) and vertex.operator != "not":
            least = {"and": len(inputs), "or": 1}.get(vertex.operator)
            least = least_true(vertex, self._values) if least is None else least
            node = Node("vote", "", inputs, least if value else max(len(inputs) + 1 - least, 0))
        elif isinstance(vertex, str) and (kind or vertex in self._structure.elements):
            node = Node("coin" if kind == "pdep" else kind or "event", vertex, inputs)
        elif vertex in self._influence.users:
            # A spare is claimed as itself, even if it is only another name for something.
            node = Node("vote", "", inputs, 1)
        else:
            return inputs[0]
        self._nodes.append(node)
        return len(self._nodes) - 1
