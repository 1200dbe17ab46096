"""The units of parameters. A unit is that of the value, so an operand is never converted twice."""

from typing import NamedTuple

from logiprob._core import Definition, Formula, Tag
from logiprob.errors import ModelError, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Scale, Values
from logiprob.formats.openpsa.expressions import expression_text, is_literal
from logiprob.formats.openpsa.names import Names
from logiprob.formats.openpsa.tags import Checker

_MAX_DEPTH = 100
_UNITS = {"years": (1, "8760"), "years-1": (-1, "8760"), "fit": (-1, "1e9")}
"""Those that are converted: the power of time, and the hours in the time that it is a power of."""
_AS_WRITTEN = {"hours": 1, "hours-1": -1, "bool": 0, "int": 0, "float": 0, "demands": 0}


def _factor(power: int, hours: str) -> str:
    """What turns a number into hours, where it is in a time of so many."""
    return f" {'*' if power > 0 else '/'} {hours}" * abs(power)


def _unit(tag: Tag) -> str:
    return tag.attributes.get("unit", "float").strip().lower()


class Conversion(NamedTuple):
    """How the expression of one parameter is read."""

    scale: Scale | None = None
    suffix: str = ""
    """What follows the whole expression."""
    hours: str = ""
    """If given, its operands are put in a time of so many hours, as its bare numbers are."""


class Units:
    """The dimensions of a model's parameters."""

    def __init__(self, names: Names, checker: Checker) -> None:
        self._names, self._checker = names, checker
        self._powers: dict[Definition, int] = {}

    def conversion(self, definition: Definition, body: Tag, scope: str) -> Conversion:
        tag, checker, unit = definition.tag, self._checker, _unit(definition.tag)
        if unit not in _UNITS:
            if unit not in _AS_WRITTEN:
                checker.report(tag, f"the unit {quoted(unit)} is not one of Open-PSA's")
            return Conversion()
        checker.warn(
            tag, f"parameters in {unit} are converted to hours; SCRAM takes them as written"
        )
        (power, hours), found = _UNITS[unit], self._power_in(body, scope, 0)
        scale = Scale(unit, _factor(power, hours))
        subject = f"parameter {definition.name} is in {unit}"
        if not found:
            return Conversion(scale, scale.suffix)
        if found != power:
            checker.warn(tag, f"{subject}, but its operands are not: it is worked out in hours")
            return Conversion(scale)
        if _converts_by_hand(body, float(hours)):
            checker.warn(tag, f"{subject}, and is taken to convert its operands from hours itself")
            return Conversion(scale, scale.suffix)
        return Conversion(scale, scale.suffix, hours)

    def power(self, body: Tag, scope: str) -> int:
        """The power of time that the units of its operands give an expression."""
        return self._power_in(body, scope, 0)

    def in_years(self, body: Tag, power: int) -> str:
        """The `hours` under which a frequency is read as a number in a year."""
        return "" if not power or _converts_by_hand(body, 8760) else "8760"

    def operand(self, text: str, tag: Tag, scope: str, hours: str) -> str:
        """A reference, in a time of so many hours."""
        return f"({text}{_factor(-self._power_of(tag, scope, 0), hours)})"

    def _power_of(self, reference: Tag, scope: str, depth: int) -> int:
        if reference.name != "parameter":
            return int(reference.name == "system-mission-time")
        name = reference.attributes.get("name", "").strip()
        if not (found := self._names.parameters.find(name, scope)):
            return 0
        if found not in self._powers:
            unit = _unit(found.tag)
            self._powers[found] = _UNITS[unit][0] if unit in _UNITS else _AS_WRITTEN.get(unit, 0)
            if depth > _MAX_DEPTH:
                self._checker.report(found.tag, f"{name} lies too deep to tell its unit: state it")
            elif not self._powers[found] and found.body:
                self._powers[found] = self._power_in(found.body, found.scope, depth + 1)
        return self._powers[found]

    def _power_in(self, body: Tag, scope: str, depth: int) -> int:
        """The power of time that the units of its operands give an expression."""
        unknowns: dict[str, Formula] = {}

        def unknown(reference: Tag, _: bool) -> str:
            unit = Formula.number("1", self._power_of(reference, scope, depth))
            name = f"x{len(unknowns)}"
            unknowns[name] = Formula([Formula.variable(0), unit, ("*", 2)]).named()
            return name

        try:
            quantity = Quantity(expression_text(body, self._checker, unknown))
            return Values({}).formula(quantity, variables=unknowns).power
        except ModelError:
            # It adds a time to a rate, or has a fault that is reported where it is read.
            return 2 if unknowns else 0


def _converts_by_hand(body: Tag, hours: float) -> bool:
    """Whether it multiplies or divides by the very factor of its unit, as SCRAM would need."""
    texts = [tag.attributes.get("value", "") for tag in body.children]
    numbers = [float(text) for text in texts if is_literal(text)]
    return body.name in ("mul", "div") and any(x in (hours, 1 / hours) for x in numbers)
