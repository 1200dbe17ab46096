"""Named numbers, which may read each other in any order, and the numbers that read them."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from logiprob import _core
from logiprob._core import Formula
from logiprob.errors import (
    NOWHERE,
    AlreadyReported,
    ModelError,
    Place,
    Problem,
    Recording,
    quoted,
    suggestion,
)
from logiprob.expressions.parser import (
    DISTRIBUTIONS,
    TIME,
    YEAR_OR_HOUR,
    Divisor,
    Operator,
    one,
    unit_step,
)
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.units import LANGUAGES, UNITS

_THE_TIME = Formula.variable(0).named()
_NO_VARIABLES: Mapping[str, Formula] = MappingProxyType({})
_MODS = {
    False: "mod meets a negative number, and here keeps its sign, as rem does",
    True: "mod meets a negative number, and in a rule is never negative, as modulo is not",
}


class Key(NamedTuple):
    """What a number must be: its power of time, and its range as the core names it."""

    power: int | None
    range: str = ""


ANYTHING, PLAIN = Key(None), Key(0)
PROBABILITY, POSITIVE = Key(0, "between 0 and 1"), Key(0, "above 0")
HOURS, POSITIVE_HOURS, RATE = Key(1, "0 or more"), Key(1, "above 0"), Key(-1, "0 or more")


class Scale(NamedTuple):
    """A unit that a format gives a parameter, and the factor that turns it into hours."""

    unit: str
    suffix: str


class Parameter(NamedTuple):
    """A quantity, or None if it could not be read, which has been reported."""

    quantity: Quantity | None
    place: Place = NOWHERE
    scale: Scale | None = None
    """A value that replaces it is in this unit, unless it has one of its own."""


class Trial(NamedTuple):
    """The chances at which each distribution is drawn, in place of its mean.

    With `moved`, a number that falls outside its range is moved to its end, and counted there.
    """

    chances: Mapping[Quantity, Sequence[Formula]]
    moved: Counter[str] | None = None


class Values(Mapping[str, Formula]):
    """The value of each parameter. `problems` says why some have none.

    One that reads the mission time is a formula of it, unless `hours` gives that.
    """

    def __init__(
        self,
        parameters: Mapping[str, Parameter],
        language: str | None = None,
        trial: Trial | None = None,
        hours: float | None = None,
    ) -> None:
        self._parameters, self._language, self.trial = parameters, language, trial
        self.problems: list[Problem] = []
        self._doubts: dict[Quantity, str] = {}
        self._mods: list[tuple[Quantity, Formula]] = []
        self._timed = {TIME}
        self._values: dict[str, Formula | None] = {}
        self._values[TIME] = _THE_TIME if hours is None else Formula([hours]).named()
        if language:
            self._values[YEAR_OR_HOUR] = one(LANGUAGES[language])
        for name in parameters:
            if name not in self._values:
                self._resolve(name)

    def __getitem__(self, name: str) -> Formula:
        if name not in self._parameters and name not in self._values:
            raise KeyError(name)
        if (value := self._values.get(name)) is None:
            raise AlreadyReported
        return value

    def __iter__(self) -> Iterator[str]:
        """The names, each after those that it reads."""
        return (name for name in self._values if name in self._parameters)

    def __len__(self) -> int:
        return len(self._parameters)

    def at(self, hours: float | None, trial: Trial | None = None) -> "Values":
        """The values for one mission time."""
        return Values(self._parameters, self._language, trial or self.trial, hours)

    def is_timed(self, quantity: Quantity) -> bool:
        """Whether it reads the mission time, directly or not."""
        return not self._timed.isdisjoint(quantity.names)

    def doubts(self) -> dict[Quantity, str]:
        """The numbers that may not mean what their authors did, as far as they have been used."""
        hint = "; write rem or modulo to say which is meant"
        met = {own: _MODS[own.in_rule] + hint for own, used in self._mods if used.met_negative_mod}
        return self._doubts | met

    def formula(
        self,
        quantity: Quantity,
        power: int | None = None,
        variables: Mapping[str, Formula] = _NO_VARIABLES,
    ) -> Formula:
        """It may read the time, the chances of a trial, or `variables`. Raises ModelError."""
        if len(quantity.steps) == 1 and isinstance(quantity.steps[0], Formula):
            formula = quantity.steps[0]
        else:
            formula = self._bound(quantity, variables)
        if formula.fault:
            raise ModelError(f"{quoted(quantity.text)} {formula.fault}")
        # In "1e-4 * repair_time" the bare number is a rate, as numbers are hours by default.
        is_excused = power == 0 and quantity.steps[-1] in (("*", 2), ("/", 2))
        if power is not None and formula.is_sure and not is_excused:
            check_dimension(quantity, formula, power)
        return formula

    def number(self, quantity: Quantity, power: int | None = None) -> Formula:
        """The same of a number that must have one value."""
        self.refuse_time(quantity)
        return self.formula(quantity, power)

    def refuse_time(self, quantity: Quantity) -> None:
        if self.is_timed(quantity):
            cause = "depends on the mission time, as only an element's law may"
            raise ModelError(f"{quoted(quantity.text)} {cause}")

    def checked(self, name: str, quantity: Quantity, key: Key, owner: str | None = None) -> Formula:
        """A number in the range of its key. Only one of an `owner`'s law may vary or be moved."""
        steps = quantity.steps
        if len(steps) == 1 and isinstance(steps[0], Formula) and steps[0].is_plain_in(key.range):
            return steps[0]
        try:
            formula = (
                self.formula(quantity, key.power) if owner else self.number(quantity, key.power)
            )
        except ModelError as error:
            raise ModelError(f"{name}: {error}") from None
        if key == PROBABILITY and formula.power == -1 and _ends_per_unit(quantity):
            self._doubts[quantity] = "a rate stands for a probability: that of one hour is taken"
        if formula.varies or formula.lies_in(key.range):
            return formula
        if self.trial and self.trial.moved is not None and owner:
            self.trial.moved[f"{name} of {owner}"] += 1
            return formula.moved_into(key.range)
        worked_out = "" if quantity.is_numeral else f", which is {formula.value:.12g}"
        raise ModelError(f"{name} must be {key.range}, not {quoted(quantity.text)}{worked_out}")

    def whole(self, name: str, quantity: Quantity, least: int = 0, most: int | None = None) -> int:
        """A count."""
        number = self.number(quantity, 0)
        if not (number.is_whole and least <= number.value <= (most or math.inf)):
            span = f", {least} or more" if most is None else f" from {least} to {most}"
            raise ModelError(f"{name} must be a whole number{span}, not {quoted(quantity.text)}")
        return round(number.value)

    def _bound(self, quantity: Quantity, variables: Mapping[str, Formula]) -> Formula:
        steps: list[Formula | tuple[str, int]] = []
        chances = list(self.trial.chances.get(quantity, ())) if self.trial else []
        for step in quantity.steps:
            if isinstance(step, str):
                steps.append(variables.get(step) or self.look_up(step, variables))
            elif chances and isinstance(step, Operator) and step.name in DISTRIBUTIONS:
                steps += [chances.pop(0), (f"draw {step.name}", step.arity + 1)]
            else:
                steps.append(step)
        try:
            formula = Formula(steps)
        except ValueError as error:
            raise ModelError(f"{quoted(quantity.text)} has no value: {error}") from None
        if ("mod", 2) in steps or ("mod in a rule", 2) in steps:
            self._mods.append((quantity, formula))
        return formula

    def look_up(self, name: str, variables: Collection[str] = ()) -> Formula:
        """The value of a step that is a name."""
        if isinstance(name, Divisor):
            if name in self._parameters:
                # Nobody divides by a unit of rate.
                if name.casefold() in UNITS and UNITS[name.casefold()].power < 0:
                    return self[name]
                cause = "could be the unit or the parameter: rename the parameter"
                raise ModelError(f"{quoted(name)} {cause}")
            unit = unit_step(name)
            return unit if isinstance(unit, Formula) else self.look_up(unit, variables)
        if name in self._parameters or name in self._values:
            return self[name]
        if name == YEAR_OR_HOUR:
            raise ModelError(
                '"год" is a year in Russian and an hour in Ukrainian: state language = "ru" or '
                '"uk" in the model, pass --language, or write "лет", "рік", "ч" or "годин"'
            )
        if name.casefold() in ("nan", "inf", "infinity"):
            raise ModelError(f"{quoted(name)} is not a finite number")
        hint = suggestion(name, [*variables, *self._parameters]) if len(self) <= 200 else ""
        kinds = "a variable or a parameter" if variables else "a parameter"
        raise ModelError(f"{quoted(name)} is not {kinds}.{hint}")

    def _reads(self, name: str) -> Iterator[str]:
        quantity = self._parameters[name].quantity
        return iter(quantity.names if quantity else ())

    def _resolve(self, first: str) -> None:
        path = {first: self._reads(first)}
        while path:
            name, reads = next(reversed(path.items()))
            other = next(reads, None)
            if other is None:
                path.popitem()
                self._values[name] = self._evaluate(name)
            elif other in path and other not in self._values:
                self._values[other] = None
                cycle = " -> ".join([*list(path)[list(path).index(other) :][:20], other])
                message = f"parameter {other} depends on itself: {cycle}"
                self.problems.append(self._parameters[other].place.problem(message))
            elif other in self._parameters and other not in self._values:
                path[other] = self._reads(other)

    def _evaluate(self, name: str) -> Formula | None:
        quantity, place, _ = self._parameters[name]
        if quantity and self.is_timed(quantity):
            self._timed.add(name)
        with Recording(self.problems, place, f"parameter {name}: "):
            return self.formula(quantity).named() if quantity else None
        return None


def check_dimension(quantity: Quantity, formula: Formula, power: int) -> None:
    """Refuses a number whose units are of another power of time."""
    if formula.power not in (0, power):
        found, wanted = _core.dimension_name(formula.power), _core.dimension_name(power)
        raise ModelError(f"{quoted(quantity.text)} is {found}, where {wanted} is needed")


def read_by(names: Iterable[str], parameters: Mapping[str, Parameter]) -> dict[str, Parameter]:
    """The parameters of these names, and all that they read."""
    found, pending = {}, list(names)
    while pending:
        if (name := pending.pop()) in parameters and name not in found:
            found[name] = parameter = parameters[name]
            pending += parameter.quantity.names if parameter.quantity else ()
    return found


def check_parameter_name(name: str) -> None:
    """Refuses a name that arithmetic could not refer to."""
    if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][\w.-]*", name) or name == "per":
        raise ModelError(
            f"{quoted(name)} cannot name a parameter: use letters, digits and underscores, "
            "starting with a letter"
        )


def _ends_per_unit(quantity: Quantity) -> bool:
    return any(isinstance(step, Divisor) for step in quantity.steps[-2:])
