"""A scheme's logic as numbered gates, the form in which the core takes it.

Node 0 is the constant true; the variables, the equations and the other gates follow.
A literal is twice a node's number, plus one if it is negated.
"""

import itertools
from collections.abc import Iterable
from functools import cached_property
from typing import TypeAlias

from logiprob import _core
from logiprob.errors import ModelError, Problem, Recording, Speller, quoted, suggestion
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Values
from logiprob.laws.groups import Dependence
from logiprob.logic.common_events import common_events
from logiprob.logic.structure import Structure

Gate: TypeAlias = tuple[str, int, list[int]]
"""A connective, the threshold of a vote, and literals."""
_TRUE = 0


class Netlist:
    """The gates of a structure, and the faults found on the way."""

    def __init__(self, structure: Structure, dependence: Dependence, values: Values) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.reads_parameters = False
        self.names = ["true", *dependence.variables, *structure.equations]
        """The name of each node that has one."""
        self.literals = dict(zip(self.names[1:], itertools.count(2, 2)))
        self.variables = len(dependence.variables)
        self._structure, self._values, self._speller = structure, values, Speller()
        self._exclusive = dependence.exclusive
        self._gates = _core.Gates(self.variables, len(structure.equations))
        spared = {name for group in structure.groups.values() for name in group.spared}
        # The logic reads an element of a group through a gate of its own.
        for element, events in [
            *common_events(dependence, self._gates).items(),
            *((e, []) for g in self._exclusive for e in g),
        ]:
            if (name := dependence.variables[element]) not in spared:
                self.literals[name] = self._gates.add_and([2 * (element + 1), *events])
        self._thresholds: dict[str, int] = {}
        expressions = [equation.expression for equation in structure.equations.values()]
        self._gates.lower(expressions, self.literals, self._report_undefined, self._threshold)
        self._own_literals = self.literals
        if aliases := structure.aliases.items():
            self.literals = self.literals | {name: self.literals[own] for name, own in aliases}
        self.circuit = self._gates.circuit()
        self.errors += self._cycle_errors()

    @cached_property
    def gates(self) -> list[Gate]:
        """Those of its circuit."""
        return self._gates.listed()

    def _cycle_errors(self) -> Iterable[Problem]:
        for nodes, negated in self.circuit.cycles():
            names = [self.names[node] for node in nodes]
            shortened = [*names[:20], f"({len(names) - 25} more)", *names[-5:]]
            cycle = " -> ".join([*(names if len(names) <= 30 else shortened), names[0]])
            place = self._structure.equations[names[0]].place
            if not self._structure.allows_cycles:
                yield place.problem(f"the gates form a cycle, which a fault tree may not: {cycle}")
            elif negated:
                yield place.problem(
                    f"the cycle {cycle} has no least solution: {names[0]} reads "
                    f"{names[1 % len(names)]} through a negation or an xor"
                )

    def variables_under(self, names: Iterable[str]) -> list[int]:
        """The variables that these outputs mention, directly or not."""
        nodes = self.circuit.reached([self.literals[name] for name in names])
        return [node - 1 for node in nodes if 1 <= node <= self.variables]

    def truths(self, failures: Iterable[str]) -> dict[str | int, bool]:
        """The value of each name, and of each expression by its `id`, after these failures."""
        variables = {name: number for number, name in enumerate(self.names[1 : self.variables + 1])}
        failed = set(failures)
        if (name := min(failed.difference(variables), default=None)) is not None:
            raise ModelError(f"{quoted(name)} is not an element.{suggestion(name, variables)}")
        values = self.circuit.values([variables[name] for name in failed])
        literals: list[tuple[str | int, int]] = [
            *self._own_literals.items(),
            *self._gates.lowered(),
        ]
        return {key: values[literal // 2] != literal % 2 for key, literal in literals}

    def _add(self, gates: list[Gate], gate: Gate) -> int:
        gates.append(gate)
        return 2 * (self.variables + len(gates))

    @cached_property
    def numeric_circuit(self) -> _core.Circuit:
        """Over independent variables: a mode also works if an earlier one has failed."""
        if not self._exclusive:
            return self.circuit
        gates = self.gates.copy()
        for group in self._exclusive:
            none_earlier = _TRUE
            for element in group:
                own = 2 * (element + 1)
                works = self._add(gates, ("or", 0, [own, none_earlier ^ 1]))
                none_earlier = self._add(gates, ("and", 0, [own, none_earlier]))
                # Only an equation may read a gate that comes after it.
                gate = self._own_literals[self.names[element + 1]] // 2 - self.variables - 1
                gates[gate] = "equation", 0, [works]
        return _core.Circuit(self.variables, gates)

    def possible(self, name: str, value: bool, groups: list[list[int]]) -> tuple[list[Gate], int]:
        """Gates, and a literal for: `name` has `value`, and no two of a group have failed."""
        gates = self.gates.copy()
        rules = [
            self._add(gates, ("atleast", len(group) - 1, [2 * (e + 1) for e in group]))
            for group in groups
        ]
        return gates, self._add(gates, ("and", 0, [self.literals[name] ^ (not value), *rules]))

    def subject(self, name: str) -> str:
        """What a message calls the equation of this name."""
        adverse = (
            self._structure.equations[self._structure.aliases.get(name, name)].role == "hazard"
        )
        return f"{self._structure.outputs.get(name, 'gate' if adverse else 'equation')} {name}"

    def _report(self, problems: list[Problem], owner: str, message: str) -> None:
        place = self._structure.equations[owner].place
        problems.append(place.problem(f"{self.subject(owner)}{message}"))

    def _report_undefined(self, equation: int, name: str) -> None:
        owner, hint = self.names[1 + self.variables + equation], self._speller(name, self.literals)
        self._report(self.errors, owner, f" uses {quoted(name)}, which is not defined.{hint}")

    def _threshold(self, equation: int, quantity: Quantity, count: int) -> int:
        owner = self.names[1 + self.variables + equation]
        if (k := self._thresholds.get(quantity.text)) is None:
            k = self._whole(quantity, owner)
        if k > count:
            cause = f" asks for at least {k:.6g} of {count}, which never holds"
            self._report(self.warnings, owner, cause)
        return min(k, count + 1)

    def _whole(self, quantity: Quantity, owner: str) -> int:
        """The k of a vote, or 0 if it has a fault."""
        self.reads_parameters |= bool(quantity.names or quantity.draws)
        place = self._structure.equations[owner].place
        with Recording(self.errors, place, f"{self.subject(owner)}: in atleast, "):
            k = self._values.whole("k", quantity)
            if quantity.is_numeral:
                self._thresholds[quantity.text] = k
            return k
        return 0
