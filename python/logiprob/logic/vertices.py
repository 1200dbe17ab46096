"""Vertices and arcs of a functional integrity scheme (Mozhaev)."""

from logiprob.logic.boolean import Expression, all_of, any_of, reference


class Vertex(Expression):
    """A vertex. As an expression it is its direct output, and `~vertex` its inverse output."""

    __slots__ = ("conjunctive", "disjunctive", "element")

    def __init__(self, name: str, element: str | None) -> None:
        super().__init__("name", name=name)
        self.element = element
        self.disjunctive: list[Expression] = []
        self.conjunctive: list[Expression] = []

    def equation(self) -> Expression:
        """element & OR(disjunctive inputs) & AND(conjunctive inputs), an empty group being true."""
        own = [reference(self.element)] if self.element else []
        either = [any_of(self.disjunctive)] if self.disjunctive else []
        return all_of([*own, *either, *self.conjunctive])

    def __reduce__(self) -> tuple[object, ...]:
        # Within an expression, the vertices that it reads are only names.
        return (
            Vertex,
            (self.name, self.element),
            (all_of(self.disjunctive), all_of(self.conjunctive)),
        )

    def __setstate__(self, arcs: tuple[Expression, Expression]) -> None:
        self.disjunctive, self.conjunctive = (list(each.operands) for each in arcs)
