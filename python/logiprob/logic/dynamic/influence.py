"""What can change each part of a dynamic tree: its inputs, and all that acts on it from aside."""

from collections.abc import Iterable
from typing import TypeAlias

from logiprob import _core
from logiprob.errors import ModelError
from logiprob.expressions.quantity import Quantity
from logiprob.logic.boolean import Expression, parts_of
from logiprob.logic.dynamic.gates import DEPENDENCIES, RESTRICTIONS, SPARES
from logiprob.logic.structure import Structure

Vertex: TypeAlias = str | Expression
"""The name of an element, an equation, a pdep or a restriction; or a part of an equation."""


def vertex_of(part: Expression) -> Vertex:
    return part.name or part


class Influence:
    """Raises ModelError if the spare gates do not fit together."""

    def __init__(self, structure: Structure) -> None:
        self.structure, dynamic = structure, structure.dynamic
        self.inputs: dict[Vertex, list[Vertex]] = {name: [] for name in structure.elements}
        self.owners: dict[Vertex, str] = {}
        """The equation that each part is of."""
        for name, equation in structure.equations.items():
            self.inputs[name] = [vertex_of(equation.expression)]
            for part in () if name in dynamic else parts_of(equation.expression):
                if not part.name:
                    self.inputs[part], self.owners[part] = list(map(vertex_of, part.operands)), name
        self.triggers: dict[Vertex, list[Vertex]] = {}
        self.users: dict[Vertex, list[str]] = {}
        """The spare gates that have each vertex as an input."""
        for name, gate in dynamic.items():
            if gate.kind in DEPENDENCIES:
                self._add_dependency(name, *gate.inputs)
            else:
                self.inputs[name] = list(gate.inputs)
            for own in gate.inputs if gate.kind in SPARES else ():
                self.users.setdefault(own, []).append(name)
        self.restrictions: dict[Vertex, list[Vertex]] = {}
        for name in (name for name, gate in dynamic.items() if gate.kind in RESTRICTIONS):
            for element in filter(structure.elements.__contains__, self.below([name])):
                self.restrictions.setdefault(element, []).append(name)
        self.woken_by = self._sleepers()
        """The input of spare gates with which each dormant element or spare gate is activated."""

    def _add_dependency(self, name: str, trigger: str, *victims: str) -> None:
        """A pdep is an event of its own, whose coin is thrown when its trigger fails."""
        if self.kind(name) == "pdep":
            self.inputs[name], self.triggers[name], trigger = [], [trigger], name
        for victim in (own for own in victims if own not in (trigger, *self.structure.fixed)):
            self.triggers.setdefault(victim, []).append(trigger)

    def kind(self, vertex: Vertex) -> str:
        """That of a dynamic gate, or nothing."""
        gate = self.structure.dynamic.get(vertex) if isinstance(vertex, str) else None
        return gate.kind if gate else ""

    def below(self, tops: Iterable[Vertex], stops_at: Iterable[str] = ()) -> list[Vertex]:
        """These and what they read, but not through gates of some kinds."""
        found = list(seen := dict.fromkeys(tops))
        for vertex in found:
            for own in () if self.kind(vertex) in stops_at else self.inputs.get(vertex, ()):
                if own not in seen:
                    seen[own] = None
                    found.append(own)
        return found

    def _refusal(self, gate: str, cause: str) -> ModelError:
        return self.structure.dynamic[gate].place.error(f"spare gate {gate}: {cause}")

    def _sleepers(self) -> dict[Vertex, Vertex]:
        structure, found = self.structure, dict[Vertex, Vertex]()
        for spare, gates in self.users.items():
            if gates[1:] and any(self.inputs[gate][0] == spare for gate in gates):
                cause = f"{spare} is a primary, and so cannot also be an input of {gates[0]}"
                raise self._refusal(gates[-1], cause)
            for own in self.below([spare], SPARES):
                is_member = own in structure.elements or self.kind(own) in SPARES
                if is_member and (other := found.setdefault(own, spare)) != spare:
                    raise self._refusal(gates[0], f"the spares {other} and {spare} share {own}")
        tops = (structure.aliases.get(n, n) for n in (*structure.outputs, *structure.levels))
        active = {found[own] for own in self.below(tops, SPARES) if own in found}
        return {own: spare for own, spare in found.items() if spare not in active}

    def dormancy(self, element: str) -> Quantity | None:
        """That of an element which may be dormant: its own, or else that of its gates."""
        if element not in self.woken_by:
            return None
        if stated := self.structure.dormancy.get(element):
            return stated.quantity
        names = self.users[self.woken_by[element]]
        gates = [self.structure.dynamic[name] for name in names]
        numbers = [gate.number or Quantity(int(gate.kind != "csp")) for gate in gates]
        if len({number.text for number in numbers}) > 1:
            cause = f"it and {names[0]} differ in dormancy, so {element} needs its own"
            raise self._refusal(names[-1], cause)
        return numbers[0]

    def edges(self, vertex: Vertex) -> list[Vertex]:
        """Its inputs first."""
        inputs = self.inputs[vertex]
        rivals = (
            [g for own in inputs for g in self.users[own]] if self.kind(vertex) in SPARES else []
        )
        wakers = self.users.get(self.woken_by.get(vertex, ""), ())
        aside = (
            *self.triggers.get(vertex, ()),
            *self.restrictions.get(vertex, ()),
            *rivals,
            *wakers,
        )
        return [*inputs, *(own for own in dict.fromkeys(aside) if own != vertex)]


class Numbered:
    """The same graph as the core takes it."""

    def __init__(self, influence: Influence) -> None:
        self.vertices = list(influence.inputs)
        self.numbers = {vertex: number for number, vertex in enumerate(self.vertices)}
        self.edges = [[self.numbers[own] for own in influence.edges(v)] for v in self.vertices]
        self.is_dynamic = [influence.kind(v) not in ("", "pdep") for v in self.vertices]
        self.is_touched = [False] * len(self.vertices)
        """Whether anything dynamic can change it."""
        for component in _core.components(self.edges, range(len(self.edges))):
            victims = [n for n in component if self.vertices[n] in influence.triggers]
            for number in victims:
                # A failure that comes round to itself is followed step by step.
                self.is_dynamic[number] = len(component) > 1
            is_touched = bool(victims) or any(
                self.is_dynamic[n] or any(map(self.is_touched.__getitem__, self.edges[n]))
                for n in component
            )
            for number in component:
                self.is_touched[number] = is_touched
