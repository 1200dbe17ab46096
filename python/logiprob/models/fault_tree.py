"""The fault tree that users build or load."""

from typing import Any

from logiprob.errors import ModelError, Problem, quoted
from logiprob.expressions.quantity import Number
from logiprob.laws.families import LawName
from logiprob.logic.boolean import Expression, reference
from logiprob.logic.fault_trees import (
    WORKING_NOTE,
    add_top_event,
    add_top_gates,
    negate_events,
    states_working,
)
from logiprob.logic.structure import Equation, Structure
from logiprob.logic.vertices import Vertex
from logiprob.models.model import Model
from logiprob.models.scheme import Scheme


class FaultTree(Scheme):
    """Basic events and gates, in failure terms: a name is true when its event has occurred.

    It has all that a `Scheme` has but vertices and cycles, and all its logic is in those terms.
    Without `top`, the top events are the gates that no other gate reads.
    """

    def __init__(self, name: str | None = None, *, time: Number | None = None) -> None:
        super().__init__(name, time=time)
        self._data.is_in_failure_terms, self._data.allows_cycles = True, False
        self._stated: list[Expression] = []
        """The logic that was given in code. A name in it may still turn out to be a gate."""

    def _logic(self, logic: Expression | str | bool) -> Expression:
        self._stated.append(super()._logic(logic))
        return self._stated[-1]

    def _snapshot(self) -> Structure:
        structure = super()._snapshot()
        if self._stated:
            negate_events(structure, set(map(id, self._stated)))
        if not (structure.outputs or structure.levels):
            add_top_gates(structure)
        return structure

    def _add_vertex(self, vertex: Vertex, label: str | None) -> Vertex:
        raise ModelError("a fault tree has gates, and no vertices: build a Scheme for those")

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the top events, and of any criteria."""
        return tuple(self._data.outputs or self._snapshot().outputs)

    def event(
        self,
        name: str,
        *,
        law: "LawName | Model[Any, Any]" = None,
        label: str | None = None,
        **keys: Number,
    ) -> Expression:
        """Adds a basic event: the failure of an element with these keys, such as `q` or `rate`."""
        if "probability" in keys and "q" not in keys:
            keys["q"] = keys.pop("probability")
        found = super().element(name, law=law, label=label, **keys)
        if states_working(self._data.elements[name]):
            self._data.warnings.append(Problem(f"event {name}: p is {WORKING_NOTE}"))
        return found

    element = event

    def house(self, name: str, state: bool, *, label: str | None = None) -> Expression:
        """Adds a house event, which has occurred or has not."""
        if not isinstance(state, bool):
            raise ModelError(f"house event {name} is True or False, not {quoted(state)}")
        return self.gate(name, state, label=label)

    def gate(
        self, name: str, logic: Expression | str | bool, *, label: str | None = None
    ) -> Expression:
        """Adds a gate, such as "pump_a & pump_b" for the failure of both."""
        self._edit().add_equation(name, Equation(self._logic(logic), "hazard", label))
        return reference(name)

    def top(
        self,
        name: Expression | str,
        logic: Expression | str | bool | None = None,
        *,
        label: str | None = None,
    ) -> Expression:
        """Adds a top event: a gate or an event that is defined, or with `logic` a new gate."""
        name = name if isinstance(name, str) else name.name
        if logic is not None:
            self.gate(name, logic, label=label)
        elif name not in self._data.equations and name not in self._data.elements:
            raise ModelError(f"the top event {quoted(name)} needs logic, or must be defined first")
        add_top_event(self._edit(), name, Equation(self._logic(reference(name)), "hazard", label))
        return reference(name)
