"""Capacities as ordinary elements and equations.

A unit with several levels is an exclusive group, with a mode for each level but the best. A
threshold is an equation, which decides on the units one by one.
"""

import graphlib
import math
from collections.abc import Iterator, Sequence

from logiprob._core import Formula
from logiprob.definitions import Definitions
from logiprob.errors import (
    AlreadyReported,
    BudgetError,
    ModelError,
    Place,
    Recording,
    quoted,
    suggestion,
)
from logiprob.evaluated import Evaluated
from logiprob.expressions.parser import Divisor
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import PROBABILITY, check_parameter_name
from logiprob.laws.element import ElementData, key_formula
from logiprob.laws.groups import Group
from logiprob.laws.levels import MAX_LEVELS, LevelModel
from logiprob.logic.boolean import TRUE, Expression, names_in, reference
from logiprob.logic.derived.arithmetic import Arithmetic, Term
from logiprob.logic.derived.parts import Capacity
from logiprob.logic.derived.static import MAX_STATES, Static, constant_element
from logiprob.logic.derived.thresholds import sides_of
from logiprob.logic.structure import Equation, Structure
from logiprob.text import unused

_RELATIONS = {">=": "ge", ">": "gt", "<=": "le", "<": "lt", "==": "eq"}
_OPPOSITES = {"<": ">=", "<=": ">"}


def add_capacity(structure: Structure, name: str, capacity: Capacity) -> None:
    try:
        check_parameter_name(name)
    except ModelError as error:
        raise ModelError(str(error).replace("a parameter", "a capacity")) from None
    if name in structure.capacities:
        raise ModelError(f"capacity {quoted(name)} is defined twice")
    structure.capacities[name] = capacity.checked()


class Capacities:
    """Adds those of a scheme to `static`, and their faults to the errors of `model`."""

    def __init__(self, static: Static, model: Evaluated) -> None:
        self._static, self._stated, self._values = static, static.stated, model.values
        self._errors, self.arithmetic = model.errors, Arithmetic()
        self._terms: dict[str, Term] = {}
        self.levels: dict[str, tuple[LevelModel, int]] = {}
        """The state model and the level of each variable that is one."""
        self.read: set[str] = set()
        """The names that the capacities and the thresholds read."""
        for name in self._ordered():
            own = self._stated.capacities[name]
            with Recording(self._errors, own.place, f"capacity {name}: "):
                self._terms[name] = self._term(name, own)
        for equation in self._stated.equations.values():
            for name in names_in(equation.expression):
                self._add_threshold(name, equation.place)

    def _ordered(self) -> Iterator[str]:
        stated = self._stated.capacities
        reads = {
            name: [other for other in own.formula.names if other in stated] if own.formula else []
            for name, own in stated.items()
        }
        try:
            yield from graphlib.TopologicalSorter(reads).static_order()
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            cause = f"capacity {cycle[0]} depends on itself: {' -> '.join(cycle[:20])}"
            self._errors.append(stated[cycle[0]].place.problem(cause))

    def _term(self, name: str, own: Capacity) -> Term:
        stated, arithmetic = self._stated, self.arithmetic
        if name in stated.equations or name in stated.parameters:
            raise ModelError("an equation or a parameter has its name")
        if name in stated.elements and not own.formula:
            raise ModelError("a unit with levels stands only here, and not among the elements")
        if own.model:
            return self._of_model(name, own, own.model)
        if own.levels:
            return self._of_levels(name, own, own.levels)
        assert own.formula
        term = self.evaluate(own.formula)
        if name not in stated.elements:
            return Term(capacity=arithmetic.capacity(term))
        self.read.add(name)
        gated = arithmetic.applied("if", Term(logic=reference(name)), term, Term(Formula([0])))
        return gated._replace(logic=self._event(name))

    def _event(self, name: str) -> Expression:
        """An element, in the terms of its file."""
        return ~reference(name) if self._stated.is_in_failure_terms else reference(name)

    def evaluate(self, formula: Quantity) -> Term:
        """Raises ModelError."""
        return self.arithmetic.evaluate(formula, self.named)

    def named(self, name: str) -> Term:
        """What a name in a formula stands for."""
        stated = self._stated
        self.read.add(name)
        if name in stated.capacities:
            if name not in self._terms:
                raise AlreadyReported
            return self._terms[name]
        if name in stated.elements or name in stated.equations:
            if name in stated.parameters:
                raise ModelError(f"{quoted(name)} could be the logic or the parameter: rename one")
            logic = self._event(name) if name in stated.elements else reference(name)
            return Term(logic=logic, failure=name if stated.is_in_failure_terms else "")
        if name in stated.parameters or isinstance(name, Divisor) or name.startswith("`"):
            if (number := self._values.look_up(name)).varies:
                raise ModelError("it depends on the mission time, as only an element's law may")
            return Term(number)
        known = [*stated.capacities, *stated.elements, *stated.equations, *stated.parameters]
        hyphened = next((own for own in known if name in own.split("-")), None)
        hint = f" A name with a hyphen is written `{hyphened}`." if hyphened else ""
        raise ModelError(f"{quoted(name)} is not defined.{hint or suggestion(name, known)}")

    def _of_levels(
        self, name: str, own: Capacity, levels: Sequence[tuple[Quantity, Quantity]]
    ) -> Term:
        if len(levels) > MAX_LEVELS:
            raise ModelError(f"it has more than {MAX_LEVELS} levels")
        numbers, chances = dict[float, Formula](), dict[float, float]()
        for output, probability in levels:
            number = self._values.number(output)
            chance = self._values.checked("a probability", probability, PROBABILITY).value
            numbers[number.value] = number
            chances[number.value] = chances.get(number.value, 0.0) + chance
        if abs((total := math.fsum(chances.values())) - 1) > 1e-9:
            raise ModelError(f"the probabilities of its levels sum to {total:.12g}, not 1")
        ordered = sorted(numbers, reverse=own.is_demand)
        term, modes = self._unit(name, own, [numbers[value] for value in ordered])
        for mode, value in zip(modes, ordered, strict=False):
            rest = math.fsum(chance for other, chance in chances.items() if other != value)
            element = constant_element(rest / total, chances[value] / total, own.place)
            self._static.structure.elements[mode] = element
        return term

    def _of_model(self, name: str, own: Capacity, element: ElementData) -> Term:
        if element.data is None:
            raise AlreadyReported
        if not isinstance(element.law, Definitions) or isinstance(element.law, Structure):
            raise ModelError("its model must be a state model")
        if self._stated.mission:
            raise ModelError("a phased mission takes stated levels, but not those of a state model")
        values = {key: key_formula(name, key, element, self._values) for key in element.data}
        try:
            model = LevelModel(
                element.law, values, self._values.trial, own.reward, own.is_demand, MAX_STATES
            )
        except BudgetError:
            raise ModelError(f"its model has more than {MAX_STATES:,} states") from None
        term, modes = self._unit(name, own, [Formula.number(repr(x)) for x in model.outputs])
        self.levels |= {mode: (model, level) for level, mode in enumerate(modes)}
        return term

    def _unit(self, name: str, own: Capacity, outputs: list[Formula]) -> tuple[Term, list[str]]:
        """A unit whose outputs rise from the worst, and its modes, which have no laws yet."""
        structure, arithmetic = self._static.structure, self.arithmetic
        if name in self._stated.states:
            outputs = [outputs[0] if self._stated.states[name] else outputs[-1]]
        modes = [self._static.new_name(name, f"{each.value:.15g}") for each in outputs[:-1]]
        structure.elements |= dict.fromkeys(modes, ElementData(None, {}, own.label, own.place))
        if modes[1:]:
            group = Group("exclusive", tuple(modes), place=own.place)
            structure.groups[unused(name, structure.groups)] = group
        term = Term(capacity=arithmetic.capacity(Term(outputs[-1])))
        for mode, output in reversed(list(zip(modes, outputs, strict=False))):
            term = arithmetic.applied("if", Term(logic=reference(mode)), term, Term(output))
        return term, modes

    def _add_threshold(self, name: str, place: Place) -> None:
        """Defines a name that is a comparison."""
        structure = self._static.structure
        if name in structure.elements or name in structure.equations:
            return
        if name in self._stated.capacities:
            structure.equations[name] = Equation(TRUE, place=place)
            cause = f'{name} is a capacity, and logic needs a threshold such as "{name} > 0"'
            self._errors.append(place.problem(cause))
        if not (sides := sides_of(name)):
            return
        (left, sign, right), is_tree = sides, self._stated.is_in_failure_terms
        if sign in _OPPOSITES and not is_tree:
            self._add_threshold(enough := f"{left} {_OPPOSITES[sign]} {right}", place)
            structure.equations[name] = Equation(~reference(enough), "hazard", place=place)
            return
        logic = TRUE
        with Recording(self._errors, place, f"threshold {quoted(name)}: "):
            logic = self.arithmetic.compared(_RELATIONS[sign], self.side(left), self.side(right))
        # A fault tree has taken the name for an event, which here is true until it occurs.
        structure.equations[name] = Equation(~logic if is_tree else logic, place=place)
        self._static.thresholds.add(name)

    def side(self, stated: Number) -> Term:
        """One side of a comparison. A name that stands alone needs no backquotes."""
        known = self._stated.capacities.keys() | self._stated.parameters.keys()
        if isinstance(stated, str) and stated in known:
            return self.named(stated)
        return self.evaluate(Quantity(stated))
