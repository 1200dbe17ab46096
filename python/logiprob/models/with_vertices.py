"""A functional integrity scheme that a program builds vertex by vertex."""

from typing import TYPE_CHECKING

from logiprob.errors import ModelError, quoted
from logiprob.expressions.quantity import Number
from logiprob.logic.boolean import TRUE, Expression
from logiprob.logic.structure import Equation, Structure
from logiprob.logic.vertices import Vertex
from logiprob.models.statements import WithStatements

if TYPE_CHECKING:
    pass


class WithVertices(WithStatements):
    """The part of `Scheme` that has vertices and arcs."""

    def __init__(self, name: str | None = None, *, time: Number | None = None) -> None:
        super().__init__(name, time=time)
        self._vertices: dict[str, Vertex] = {}

    def _snapshot(self) -> Structure:
        structure = super()._snapshot()
        for name, vertex in self._vertices.items():
            structure.equations[name] = structure.equations[name]._replace(
                expression=vertex.equation()
            )
        return structure

    def functional(
        self, name: str, element: Expression | str, *, label: str | None = None
    ) -> Vertex:
        """Adds a vertex whose output needs its element to work."""
        own = element if isinstance(element, str) else element.name
        if own not in self._data.elements:
            raise ModelError(
                f"vertex {name} needs an element of this scheme, not {quoted(element)}"
            )
        return self._add_vertex(Vertex(name, own), label)

    def fictive(self, name: str, *, label: str | None = None) -> Vertex:
        """Adds a vertex that has no element, and only combines its inputs."""
        return self._add_vertex(Vertex(name, None), label)

    def replicated(self, name: str, of: Vertex | str, *, label: str | None = None) -> Vertex:
        """Adds a vertex for another function of the element of the vertex `of`."""
        original = self._vertex(of)
        if original.element is None:
            raise ModelError(
                f"vertex {original.name} is fictive, so it has no element to replicate"
            )
        return self._add_vertex(Vertex(name, original.element), label)

    def disjunctive(
        self, source: Expression | str, target: Vertex | str, *, inverse: bool = False
    ) -> None:
        """Adds an arc of which `target` needs any one. An inverse arc leaves the inverse output."""
        self._vertex(target).disjunctive.append(self._arc_start(source, inverse))

    def conjunctive(
        self, source: Expression | str, target: Vertex | str, *, inverse: bool = False
    ) -> None:
        """Adds an arc that `target` needs. An inverse arc leaves the inverse output."""
        self._vertex(target).conjunctive.append(self._arc_start(source, inverse))

    def _add_vertex(self, vertex: Vertex, label: str | None) -> Vertex:
        self._edit().add_equation(vertex.name, Equation(TRUE, label=label))
        self._vertices[vertex.name] = vertex
        return vertex

    def _vertex(self, vertex: Vertex | str) -> Vertex:
        name = vertex if isinstance(vertex, str) else vertex.name
        if name not in self._vertices:
            raise ModelError(f"{quoted(vertex)} is not a vertex of this scheme")
        return self._vertices[name]

    def _arc_start(self, source: Expression | str, inverse: bool) -> Expression:
        self._edit()
        start = self.ref(source) if isinstance(source, str) else self._logic(source)
        return ~start if inverse else start
