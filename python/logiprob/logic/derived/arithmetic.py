"""The arithmetic of capacities: from the steps of a formula to the core's capacities."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from logiprob import _core
from logiprob._core import Formula
from logiprob.errors import ModelError, quoted
from logiprob.expressions.parser import COMPARISONS, Operator
from logiprob.expressions.quantity import Quantity
from logiprob.logic.boolean import FALSE, TRUE, Expression, all_of, any_of

_OPERATIONS = "+, -, min, max, if, comparisons, and products with a number or a condition"


class Term(NamedTuple):
    """A constant, a capacity or a condition. An element with an output is both of the last two."""

    number: Formula | None = None
    capacity: int | None = None
    logic: Expression | None = None
    failure: str = ""
    """Its name, if it is an event of a fault tree."""


@contextlib.contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except OverflowError:
        cause = "it has too many different values: round the outputs to fewer digits"
        raise ModelError(cause) from None


class Arithmetic:
    """Each method raises ModelError."""

    def __init__(self) -> None:
        self._core = _core.Capacities()

    def evaluate(self, formula: Quantity, named: Callable[[str], Term]) -> Term:
        if formula.draws:
            raise ModelError(f"in {quoted(formula.text)}, make the distribution a parameter")
        stack: list[Term] = []
        for step in formula.steps:
            if isinstance(step, Operator):
                first = len(stack) - step.arity
                stack[first:] = [self.applied(step.name, *stack[first:])]
            else:
                stack.append(named(step) if isinstance(step, str) else Term(step))
        return stack[0]

    def applied(self, operation: str, *terms: Term) -> Term:
        """An operation of a formula, by its name in the core."""
        numbers = [term.number for term in terms if term.number]
        if len(numbers) == len(terms):
            number = Formula([*numbers, (operation, len(terms))])
            if number.fault:
                raise ModelError(f"a part of it {number.fault}")
            return Term(number)
        if operation in ("all", "any", "not"):
            conditions = list(map(self._condition, terms))
            logic = any_of(conditions) if operation == "any" else all_of(conditions)
            return Term(logic=~logic if operation == "not" else logic)
        if operation in COMPARISONS:
            return Term(logic=self.compared(operation, *terms))
        with _within_limits():
            return Term(capacity=self._capacity_of(operation, *terms))

    def _capacity_of(self, operation: str, *terms: Term) -> int:
        core, (a, *others) = self._core, terms
        if operation in ("+", "min", "max"):
            combined = functools.partial(core.combined, operation)
            return functools.reduce(combined, map(self.capacity, terms))
        if operation == "if":
            return core.choice(self._condition(a), *map(self.capacity, others))
        if operation == "negate":
            return core.multiple(self.capacity(a), Formula([-1]))
        if operation == "-":
            return self._capacity_of("+", a, self.applied("negate", *others))
        if operation == "/" and others[0].number:
            return self._product(a, self.applied("/", Term(Formula([1])), *others))
        if operation == "*":
            return self._product(*terms)
        raise ModelError(f"a capacity takes only {_OPERATIONS}")

    def _product(self, a: Term, b: Term) -> int:
        for factor, other in (a, b), (b, a):
            if factor.number:
                return self._core.multiple(self.capacity(other), factor.number)
            if factor.capacity is None:
                self._refuse_failure(factor)
                return self._capacity_of("if", factor, other, Term(Formula([0])))
        raise ModelError("two capacities have no product; if(a, b, 0) is b while element a works")

    def _refuse_failure(self, term: Term) -> None:
        if name := term.failure:
            cause = f"{name} is true when it has failed: not({name}) is 1 while it has not"
            raise ModelError(cause)

    def _condition(self, term: Term) -> Expression:
        if term.number:
            return TRUE if term.number.value else FALSE
        if term.logic is None:
            raise ModelError("a capacity stands where a condition, such as (a > 0), is needed")
        return term.logic

    def capacity(self, term: Term) -> int:
        """Its number in the core. A condition is 1 while it holds, and else 0."""
        if term.capacity is not None:
            return term.capacity
        with _within_limits():
            if term.number:
                return self._core.constant(term.number)
            self._refuse_failure(term)
            return self._capacity_of("if", term, Term(Formula([1])), Term(Formula([0])))

    def compared(self, relation: str, a: Term, b: Term) -> Expression:
        """One of `COMPARISONS`, as logic."""
        if relation in ("eq", "ne"):
            equal = self.compared("ge", a, b) & self.compared("le", a, b)
            return equal if relation == "eq" else ~equal
        surplus = self.capacity(self.applied("-", a, b))
        is_strict = relation in ("gt", "le")
        results = [value > 0 if is_strict else value >= 0 for value in self._core.values(surplus)]
        logic = self._logic(surplus, results, (FALSE, TRUE), True)
        return logic if relation in ("ge", "gt") else ~logic

    def values(self, capacity: int) -> list[float]:
        """All that it may take, and perhaps more, in rising order."""
        return self._core.values(capacity)

    def selected(self, capacity: int, leaves: Sequence[Expression]) -> Expression:
        """The logic that is, at each of those values, the leaf at its place."""
        return self._logic(capacity, range(len(leaves)), leaves, False)

    def _logic(
        self, capacity: int, results: Sequence[int], leaves: Sequence[Expression], rises: bool
    ) -> Expression:
        with _within_limits():
            return self._core.logic(capacity, results, leaves, rises, (FALSE, TRUE))
