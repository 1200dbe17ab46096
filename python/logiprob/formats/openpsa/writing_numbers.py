"""Numbers and laws as Open-PSA expressions."""

import re
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from logiprob._core import Formula
from logiprob.errors import ModelError
from logiprob.expressions.parser import TIME, Operator, Step
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Values
from logiprob.formats.openpsa.expressions import FORMS, TAGS, form_steps
from logiprob.laws.element import ElementData
from logiprob.laws.families import FAMILIES, RESTATED, USUAL

_NOW = "<system-mission-time/>"
_NO_KEYS: Mapping[str, str] = MappingProxyType({})


def tag(name: str, *parts: str) -> str:
    """An XML element around some others."""
    return f"<{name}>{''.join(parts)}</{name}>"


def literal(value: float) -> str:
    """A constant."""
    return f'<float value="{repr(float(value)).removesuffix(".0")}"/>'


def _constant(number: Formula) -> str:
    """A probability near 1 needs all its digits, for the sake of its complement."""
    rest = number.complement
    if 0 < rest < 0.01 and Formula.number(repr(number.value)).complement != rest:
        return tag("sub", literal(1), literal(rest))
    return literal(number.value)


class Form(NamedTuple):
    """One of a law's forms, and for each of its names a number in terms of the element's keys."""

    law: str
    text: str
    sources: dict[str, str]

    @property
    def keys(self) -> list[str]:
        """The element's keys, each as often as it stands in the form."""
        names = (step for step in form_steps(self.text) if step in self.sources)
        return [
            s for name in names for s in form_steps(self.sources[str(name)]) if isinstance(s, str)
        ]


def form_of(element: ElementData, values: Values) -> Form:
    """The shortest that holds all its keys but an mttr that changes no probability."""
    law, data = element.law, dict(element.data or {})
    if not isinstance(law, str) or law not in FAMILIES or not FAMILIES[law].forms:
        raise ModelError(f"Open-PSA has no law like {law if isinstance(law, str) else 'its own'}")
    mttr = data.get("mttr")
    if mttr and not mttr.names and not mttr.draws and not values.number(mttr).value:
        # Open-PSA has no repair that takes no time.
        law = "steady" if law == "repairable" else law
        data.pop("initial_q" if law == "steady" else "mttr", None)
    sources = {key: key for key in data} | dict(RESTATED[key] for key in data if key in RESTATED)
    sources = {key: sources.get(usual, usual) for key, usual in USUAL.items()} | sources
    is_repaired = any("repair_rate" in text for text in FAMILIES[law].forms)
    for text in FAMILIES[law].forms:
        names = {str(step) for step in form_steps(text) if isinstance(step, str)} - {TIME}
        if names <= sources.keys():
            form = Form(law, text, {name: sources[name] for name in names})
            if data.keys() - form.keys <= (set() if is_repaired else {"mttr"}):
                return form
    raise ModelError("in Open-PSA a test that is not perfect needs a time of repair")


class Numbers:
    """`identifier` gives each parameter's name in the file."""

    def __init__(self, values: Values, identifier: Callable[[str], str]) -> None:
        self._values, self._identifier = values, identifier
        self._parameters = {*values, TIME}
        self.written_out: set[str] = set()
        """The functions that it has had to write in terms of others."""

    def _is_constant(self, quantity: Quantity) -> bool:
        return not quantity.draws and self._parameters.isdisjoint(quantity.names)

    def expression(self, quantity: Quantity) -> str:
        """A number, with times in hours."""
        if self._is_constant(quantity):
            return _constant(self._values.number(quantity))
        return self._of_steps(quantity.steps)

    def _of_steps(self, steps: Sequence[Step], keys: Mapping[str, str] = _NO_KEYS) -> str:
        stack: list[str] = []
        for step in steps:
            if isinstance(step, Operator):
                stack[-step.arity :] = [self._operation(step.name, stack[-step.arity :])]
            elif isinstance(step, Formula):
                stack.append(_constant(step))
            elif step in keys or step == TIME:
                stack.append(keys.get(step, _NOW))
            elif step in self._parameters:
                stack.append(f'<parameter name="{self._identifier(step)}"/>')
            else:
                stack.append(_constant(self._values.look_up(step)))
        return stack[0]

    def _operation(self, name: str, operands: list[str]) -> str:
        if name in FORMS:
            steps, keys = form_steps(FORMS[name]), dict(zip("abc", operands, strict=False))
            if any(
                steps.count(key) > 1 and re.search("-deviate|<histogram", keys[key]) for key in keys
            ):
                raise ModelError(f"a distribution within {name} must be given to a parameter")
            self.written_out.add(name)
            return self._of_steps(steps, keys)
        if name in ("min", "max", "mean") and len(operands) == 1:
            return operands[0]
        if name == "lognormal":
            operands = [*operands, literal(0.95)][:3]
        elif name == "histogram":
            bins = (tag("bin", *pair) for pair in zip(operands[1::2], operands[2::2], strict=True))
            operands = [operands[0], *bins]
        return tag(TAGS[name], *operands)

    def restated(self, text: str, data: Mapping[str, Quantity]) -> str:
        """A number in terms of an element's keys, such as "1 / mttf"."""
        keys = {key: data[key] for key in form_steps(text) if isinstance(key, str)}
        if not all(map(self._is_constant, keys.values())):
            return self._of_steps(
                form_steps(text), {k: self.expression(q) for k, q in keys.items()}
            )
        numbers = {key: self._values.number(quantity) for key, quantity in keys.items()}
        steps = [numbers[step] if isinstance(step, str) else step for step in form_steps(text)]
        return _constant(Formula(steps))

    def probability(self, element: ElementData) -> str:
        """That of an element's failure. Raises ModelError if Open-PSA has no such law."""
        _, text, sources = form_of(element, self._values)
        keys = {name: self.restated(source, element.data or {}) for name, source in sources.items()}
        return self._of_steps(form_steps(text), keys)
