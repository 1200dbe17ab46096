"""From a model's parsed numbers to expressions of SymPy. No text is handed to it."""

import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from logiprob._core import Formula
from logiprob.errors import UndefinedError
from logiprob.evaluated import Evaluated
from logiprob.expressions.parser import Operator
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import read_by
from logiprob.extras import extra

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "unit": operator.mul,
    "/": operator.truediv,
    "negate": operator.neg,
}
_MAX_POWER, _MAX_SIZE, _MAX_DEPTH = 20, 1000, 50


class _Part(NamedTuple):
    """One operand: in symbols, as the core works it out, and how large it is written out."""

    symbolic: Any
    number: Formula
    size: int = 1
    depth: int = 0


class Translation:
    """A parameter that reads no other is a symbol, and any other is written out.

    One that is read by more than arithmetic is `fixed`: it stands at its value wherever it is read.
    """

    def __init__(self, model: Evaluated, counts: Iterable[str] = ()) -> None:
        """`counts` are fixed from the start."""
        self.sympy = extra("sympy", "a formula in symbols")
        self._parameters, self._values = model.data.parameters, model.values
        self._known: dict[str, _Part] = {}
        self.fixed = set(counts)

    def exact(self, value: float) -> Any:
        """The simplest fraction that is this number."""
        simple = Fraction(value).limit_denominator(10**6)
        fraction = simple if float(simple) == value else Fraction(repr(value))
        return self.sympy.Rational(fraction.numerator, fraction.denominator)

    def value_of(self, name: str) -> float:
        return self._values[name].value

    def is_symbol(self, name: str) -> bool:
        quantity = self._parameters[name].quantity
        return bool(quantity and self._parameters.keys().isdisjoint(quantity.names))

    def _constant(self, number: Formula) -> _Part:
        return _Part(self.exact(number.value), number)

    def _applied(self, step: Operator, operands: list[_Part]) -> _Part:
        if step.name == "if":
            self._fix(operands[:1])
            return operands[1 if operands[0].number.value else 2]
        number = Formula([*(each.number for each in operands), step])
        if number.fault:
            # It can only be in a branch that is not taken.
            return _Part(self.sympy.Integer(1), number)
        size, depth = sum(each.size for each in operands), 1 + max(own.depth for own in operands)
        if step.name in _ARITHMETIC:
            symbolic = _ARITHMETIC[step.name](*(each.symbolic for each in operands))
        elif step.name == "**" and (power := operands[1].number.value) in range(
            -_MAX_POWER, _MAX_POWER + 1
        ):
            self._fix(operands[1:])
            symbolic, size = operands[0].symbolic ** int(power), size * max(abs(int(power)), 1)
        else:
            self._fix(operands)
            return self._constant(number)
        if size > _MAX_SIZE or depth > _MAX_DEPTH:
            raise UndefinedError("a rate is too long when its parameters are written out")
        return _Part(symbolic, number, size, depth)

    def _fix(self, parts: list[_Part]) -> None:
        self.fixed.update(symbol.name for each in parts for symbol in each.symbolic.free_symbols)

    def _part(self, quantity: Quantity, variables: Mapping[str, int]) -> _Part:
        stack: list[_Part] = []
        for step in quantity.steps:
            if isinstance(step, Operator):
                stack[-step.arity :] = [self._applied(step, stack[-step.arity :])]
            elif isinstance(step, Formula):
                stack.append(self._constant(step))
            elif step in variables:
                stack.append(self._constant(Formula([variables[step]])))
            else:
                stack.append(self._known.get(step) or self._constant(self._values.look_up(step)))
        return stack[0]

    def of(self, quantity: Quantity, variables: Mapping[str, int] | None = None) -> Any:
        """A number, or a formula of a rule in one state. Pass it to `settled` once all are made."""
        needed = read_by(quantity.names, self._parameters).keys() - self._known.keys()
        for name in (name for name in self._values if name in needed) if needed else ():
            own = self._parameters[name].quantity
            is_written_out = own and not self.is_symbol(name)
            self._known[name] = (
                self._part(own, {})
                if own and is_written_out
                else _Part(self.sympy.Symbol(str(name)), self._values[name])
            )
        return self._part(quantity, variables or {}).symbolic

    def settled(self, expression: Any) -> Any:
        """With the value of each parameter that is fixed."""
        fixed = (symbol for symbol in expression.free_symbols if symbol.name in self.fixed)
        return expression.xreplace({own: self.exact(self.value_of(own.name)) for own in fixed})

    def values_in(self, expressions: Iterable[Any]) -> dict[str, float]:
        """Of their symbols, in the model's order."""
        names = {symbol.name for each in expressions for symbol in each.free_symbols}
        return {name: self.value_of(name) for name in self._parameters if name in names}

    def notes(self) -> list[str]:
        fixed = [name for name in self._parameters if name in self.fixed and self.is_symbol(name)]
        values = ", ".join(f"{name} = {self.value_of(name):.12g}" for name in fixed)
        return [f"It holds for {values}."] if fixed else []
