"""An element as a model states it, and its law as the core takes it."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from logiprob import _core
from logiprob._core import Formula
from logiprob.definitions import Definitions, numbers_in
from logiprob.errors import NOWHERE, AlreadyReported, ModelError, Place, maker
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Key, Trial, Values
from logiprob.laws.families import (
    BAND,
    RESTATED,
    SCIPY,
    LawName,
    checked_law,
    is_foreign,
    key_of,
    keys_of,
)
from logiprob.laws.foreign import Caller, Foreign


class ElementData(NamedTuple):
    """`data` holds the keys of its law, or is None where their fault has been reported."""

    law: LawName
    data: dict[str, Quantity] | None
    label: str | None = None
    place: Place = NOWHERE

    @property
    def has_law(self) -> bool:
        """A parameter with no distribution has none, and serves only for measured values."""
        is_bare_band = self.law == "tolerance" and (self.data or {}).keys() <= set(BAND)
        return self.law is not None and not is_bare_band


make_element = maker(ElementData)


@numbers_in.register(ElementData)
def _(element: ElementData, _place: Place = NOWHERE) -> Iterator[tuple[Quantity, Place]]:
    yield from numbers_in(element.data, element.place)
    if isinstance(element.law, Definitions):
        inner = element.law.copy()
        for name in element.data or ():
            inner.parameters.pop(name, None)
        yield from numbers_in(inner.analysed())


def element_of(
    law: LawName, data: dict[str, Quantity], label: str | None = None, place: Place = NOWHERE
) -> ElementData:
    """Checks that the keys belong to the law. A tolerance in percent is of the nominal value."""
    return ElementData(checked_law(law, data), with_absolute_tolerance(data), label, place)


def with_keys(element: ElementData, keys: Mapping[str, Any]) -> ElementData:
    """The same with some keys changed. A key replaces any other that states the same.

    A new "law" keeps the keys that it shares with the old one. A `p`, `q`, `mttf` or `rate` that
    the law does not take replaces the whole law.
    """
    law, old = element.law, dict(element.data or {})
    numbers = {
        key: value if isinstance(value, Quantity) else Quantity(value)
        for key, value in keys.items()
        if key != "law"
    }
    if "law" in keys:
        law = keys["law"].strip().lower() if isinstance(keys["law"], str) else keys["law"]
        old = {key: own for key, own in old.items() if key in keys_of(law)}
    elif isinstance(law, str) and (numbers.keys() - keys_of(law)) & {"p", "q", "mttf", "rate"}:
        law, old = None, {}
    for first, (second, _) in RESTATED.items() if isinstance(law, str) else ():
        if first in numbers or second in numbers:
            old = {key: own for key, own in old.items() if key not in (first, second)}
    return element_of(law, old | numbers, element.label, element.place)


def with_absolute_tolerance(data: dict[str, Quantity]) -> dict[str, Quantity]:
    """The same keys, with a tolerance in percent made one in the unit of the nominal value."""
    if "nominal" not in data or "tolerance" not in data:
        return data
    nominal, tolerance = (data[key].text.strip() for key in BAND)
    if nominal.endswith("%") or not tolerance.endswith("%"):
        return data
    if data["nominal"].draws:
        raise ModelError("beside a tolerance in percent, an uncertain nominal is a parameter")
    # A bracket that is a function's would make a decimal comma part two arguments.
    sign = "-" if nominal.startswith(("-", "−")) else ""
    return data | {"tolerance": Quantity(f"({tolerance}) * {sign}({nominal})")}


def key_formula(name: str, key: str, element: ElementData, values: Values) -> Formula:
    """One number of the element of this name."""
    quantity = (element.data or {})[key]
    if not isinstance(element.law, Definitions):
        return values.checked(key, quantity, key_of(key, element.law), owner=name)
    if values.is_timed(quantity):
        raise ModelError("the parameters of a state model cannot depend on the time")
    return values.formula(quantity)


def _layout(law: LawName, keys: tuple[str, ...]) -> tuple[str, bool, Sequence[tuple[str, Key]]]:
    """The family in the core, whether the law is foreign, and the keys in the core's order."""
    family = "tolerance" if "tolerance" in keys else "foreign" if is_foreign(law) else str(law)
    return family, is_foreign(law), [(key, key_of(key, law)) for key in sorted(keys)]


_named_layout = functools.lru_cache(256)(_layout)


def description(name: str, element: ElementData, values: Values) -> _core.Description:
    """Of any law but a state model. Its keys may read the time, or the chances of a sample."""
    law, data, caller = element.law, element.data or {}, None
    family, needs_caller, rules = (
        _named_layout(law, tuple(data)) if isinstance(law, str) else _layout(law, tuple(data))
    )
    keys, is_timed = [], False
    for key, rule in rules:
        quantity = data[key]
        keys.append((key, rule.range, values.checked(key, quantity, rule, name)))
        if quantity.names and values.is_timed(quantity):
            is_timed = True
    if needs_caller:
        caller = Foreign(law.removeprefix(SCIPY) if isinstance(law, str) else law)
    if is_timed:
        timed = caller or Caller()
        timed.check_at = functools.partial(_check_at, name, element, values)
        return _core.Description(family, keys, timed)
    return _core.Description(family, keys, caller)


def law_of(described: _core.Description) -> _core.Law:
    """Raises ModelError if its numbers give none."""
    try:
        return described.law()
    except _core.NoLaw as error:
        raise ModelError(str(error)) from None


def _check_at(name: str, element: ElementData, values: Values, hours: float) -> NoReturn:
    then, cause = values.at(hours, values.trial and Trial(values.trial.chances)), "it has no law"
    try:
        law_of(description(name, element, then))
    except AlreadyReported:
        cause = then.problems[0].message
    except ModelError as error:
        cause = str(error)
    raise element.place.error(f"element {name}, at {hours:g} h: {cause}")
