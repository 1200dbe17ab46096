"""A scheme's logic as numbered gates, the form in which the core takes it.

Node 0 is the constant true; the elements, the equations and the gates inside the equations follow.
A literal is twice a node's number, plus one if it is negated.
"""

from collections.abc import Mapping
from typing import TypeAlias

from logiprob.errors import ModelError, Problem, Speller, quoted
from logiprob.model.logic import Expression
from logiprob.model.parameters import AlreadyReported
from logiprob.model.quantity import Quantity, Value
from logiprob.model.structure import Structure

Gate: TypeAlias = tuple[str, int, list[int]]
"""A connective, the threshold of a vote, and literals."""


class Netlist:
    """The gates of a structure, and the faults found on the way."""

    def __init__(self, structure: Structure, parameters: Mapping[str, Value]) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.reads_parameters = False
        self.names = ["true", *structure.elements, *structure.equations]
        """The name of each node that has one."""
        self.literals = {name: 2 * node for node, name in enumerate(self.names) if node}
        self.elements = len(structure.elements)
        self.gates: list[Gate] = [("equation", 0, [0])] * len(structure.equations)
        self._structure, self._parameters, self._speller = structure, parameters, Speller()
        # By the identity of expressions, which code may share.
        self._lowered: dict[int, int] = {}
        for place, (name, equation) in enumerate(structure.equations.items()):
            self.gates[place] = ("equation", 0, [self._lower(equation.expression, name)])
        del self._lowered

    def subject(self, name: str) -> str:
        """What a message calls the equation of this name."""
        adverse = self._structure.equations[name].role == "hazard"
        return f"{self._structure.outputs.get(name, 'gate' if adverse else 'equation')} {name}"

    def _report(self, problems: list[Problem], owner: str, message: str) -> None:
        place = self._structure.equations[owner].place
        problems.append(place.problem(f"{self.subject(owner)}{message}"))

    def _lower(self, top: Expression, owner: str) -> int:
        lowered = self._lowered
        stack = [(top, False)]
        while stack:
            expression, ready = stack.pop()
            if ready:
                literals = [lowered[id(operand)] for operand in expression.operands]
                lowered[id(expression)] = self._gate(expression, literals, owner)
            elif expression.name:
                lowered[id(expression)] = self._named(expression.name, owner)
            elif id(expression) not in lowered:
                stack.append((expression, True))
                stack += [(operand, False) for operand in reversed(expression.operands)]
        return lowered[id(top)]

    def _named(self, name: str, owner: str) -> int:
        if name not in self.literals:
            hint = self._speller(name, self.literals)
            self._report(self.errors, owner, f" uses {quoted(name)}, which is not defined.{hint}")
        return self.literals.get(name, 0)

    def _gate(self, expression: Expression, literals: list[int], owner: str) -> int:
        if expression.operator == "not":
            return literals[0] ^ 1
        vote = expression.threshold
        threshold = self._threshold(vote, len(literals), owner) if vote else 0
        self.gates.append((expression.operator, threshold, literals))
        return 2 * (self.elements + len(self.gates))

    def _threshold(self, quantity: Quantity, count: int, owner: str) -> int:
        self.reads_parameters |= bool(quantity.names)
        try:
            k = quantity.amount(self._parameters, 0)
            if k < 0 or k != k.to_integral_value():
                raise ModelError(
                    f"k must be a whole number, 0 or more, not {quoted(quantity.text)}"
                )
        except ModelError as error:
            self._report(self.errors, owner, f": in atleast, {error}")
            return 0
        except AlreadyReported:
            return 0
        if k > count:
            self._report(
                self.warnings, owner, f" asks for at least {k:.6g} of {count}, which never holds"
            )
        return min(int(k), count + 1)
