"""Numbers and laws as Open-PSA expressions."""

import decimal
from collections.abc import Callable, Mapping
from decimal import Decimal

from logiprob.errors import ModelError
from logiprob.formats.openpsa.expressions import CALLS, LAWS, SIGNS
from logiprob.model.functions import ARITHMETIC, DISTRIBUTIONS, FULL_TEST_KEYS
from logiprob.model.quantity import TIME, Operator, Quantity, Value, look_up
from logiprob.model.structure import ElementData

_TAGS = {own: tag for tag, own in (SIGNS | CALLS).items()}
_TAGS |= {"negate": "neg", "unit": "mul", "exp_normal": "lognormal-deviate"}
_NOW = "<system-mission-time/>"
_DIGITS = decimal.Context(prec=25)


def tag(name: str, *parts: str) -> str:
    """An XML element around some others."""
    return f"<{name}>{''.join(parts)}</{name}>"


def literal(amount: Decimal | int) -> str:
    """A constant."""
    short = _DIGITS.normalize(Decimal(amount))
    # A probability near 1 needs all its digits, for the sake of its complement.
    short = ARITHMETIC.normalize(Decimal(amount)) if 0.99 < amount < 1 else short
    return f'<float value="{short:{"f" if -5 < short.adjusted() < 15 else "e"}}"/>'


class Numbers:
    """`identifier` gives each parameter's name in the file."""

    def __init__(self, values: Mapping[str, Value], identifier: Callable[[str], str]) -> None:
        self._values, self._identifier = values, identifier
        self._parameters = set(values)

    def _is_constant(self, quantity: Quantity) -> bool:
        return not any(
            step.name in DISTRIBUTIONS
            if isinstance(step, Operator)
            else step == TIME or step in self._parameters
            for step in quantity.steps
        )

    def expression(self, quantity: Quantity) -> str:
        """A number, with times in hours."""
        if self._is_constant(quantity):
            return literal(quantity.evaluate(self._values).amount)
        stack: list[str] = []
        for step in quantity.steps:
            if isinstance(step, Operator):
                stack[-step.arity :] = [_operation(step.name, stack[-step.arity :])]
            elif isinstance(step, Value):
                stack.append(literal(step.amount))
            elif step in self._parameters:
                stack.append(f'<parameter name="{self._identifier(step)}"/>')
            else:
                stack.append(_NOW if step == TIME else literal(look_up(step, self._values).amount))
        return stack[0]

    def _derived(self, form: str, *quantities: Quantity) -> str:
        return self.expression(Quantity(form.format(*(f"({each.text})" for each in quantities))))

    def rate(self, data: Mapping[str, Quantity]) -> str:
        """That of an exponential law."""
        return (
            self.expression(data["rate"])
            if "rate" in data
            else self._derived("1 / {}", data["mttf"])
        )

    def probability(self, element: ElementData) -> str:
        """That of an element's failure. Raises ModelError if Open-PSA has no such law."""
        law, data = element.law, element.data or {}
        if law is None:
            return ""
        if law == "constant":
            return self.expression(data["q"]) if "q" in data else self._derived("1 - {}", data["p"])
        if law not in ("exponential", "weibull", "repairable", "steady", "tested"):
            raise ModelError(
                f"Open-PSA has no law like {law if isinstance(law, str) else 'its own'}"
            )
        keys = {key: self.expression(quantity) for key, quantity in data.items()}
        keys |= {} if law == "weibull" else {"rate": self.rate(data)}
        if law == "steady":
            odds = tag("mul", keys["rate"], keys["mttr"])
            return tag("div", odds, tag("add", literal(1), odds))
        if law in ("repairable", "tested") and keys.get("mttr", literal(0)) != literal(0):
            keys["repair_rate"] = self._derived("1 / {}", data["mttr"])
        if law == "repairable" and "repair_rate" not in keys:
            return literal(0)
        is_full = not keys.keys().isdisjoint(FULL_TEST_KEYS[4:])
        if is_full and "repair_rate" not in keys:
            raise ModelError("in Open-PSA a test that is not perfect needs a time of repair")
        count = 11 if is_full else 4 + ("repair_rate" in keys)
        name, order = next(
            (name, order)
            for (name, arity), (own, order) in LAWS.items()
            if own == law and (law != "tested" or arity == count)
        )
        usual = {"first_test": keys.get("interval", ""), "test_rate": keys.get("rate", "")}
        usual |= dict.fromkeys(["available_in_test", "coverage"], literal(1))
        return tag(name, *((usual | keys).get(key, literal(0)) for key in order), _NOW)


def _operation(name: str, operands: list[str]) -> str:
    if name in ("min", "max", "mean") and len(operands) == 1:
        return operands[0]
    if name == "lognormal":
        operands = [*operands, literal(Decimal("0.95"))][:3]
    elif name == "histogram":
        operands = [operands[0], *map(tag, ["bin"] * len(operands), operands[1::2], operands[2::2])]
    return tag(_TAGS[name], *operands)
