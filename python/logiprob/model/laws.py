"""Failure laws: which keys each takes, and the numbers that they come to."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple

from logiprob.errors import ModelError, quoted, suggestion
from logiprob.model.quantity import ARITHMETIC, Quantity, Value


class Curve(NamedTuple):
    """The chance to work as a function of time, as the core names and takes it."""

    name: str
    numbers: tuple[float, ...]


class _Key(NamedTuple):
    power: int
    """Of time: 1 for a time, -1 for a rate."""
    rule: str


_PROBABILITY, _POSITIVE, _NOT_NEGATIVE = "between 0 and 1", "above 0", "0 or more"
_MISSION_TIME = _Key(1, _NOT_NEGATIVE)
KEYS = {
    "p": _Key(0, _PROBABILITY),
    "q": _Key(0, _PROBABILITY),
    "mttf": _Key(1, _POSITIVE),
    "rate": _Key(-1, _NOT_NEGATIVE),
    "mttr": _Key(1, _NOT_NEGATIVE),
}


def check_keys(keys: Collection[str]) -> None:
    """Refuses keys that do not make up one law. Having none at all is allowed."""
    for key in keys:
        if key not in KEYS:
            raise ModelError(f"unknown key {quoted(key)}.{suggestion(key, [*KEYS, 'label'])}")
    given = [key for key in ("p", "q", "mttf", "rate") if key in keys]
    if len(given) > 1:
        raise ModelError(f"give only one of {' and '.join(given)}")
    if "mttr" in keys and given not in (["mttf"], ["rate"]):
        raise ModelError("mttr needs mttf or rate beside it")


def checked_amount(key: str, quantity: Quantity, parameters: Mapping[str, Value]) -> Decimal:
    """The value of one key, in hours, if it is in the key's range."""
    power, rule = _MISSION_TIME if key == "time" else KEYS[key]
    try:
        amount = quantity.amount(parameters, power)
    except ModelError as error:
        raise ModelError(f"{key}: {error}") from None
    if amount < 0 or (rule == _POSITIVE and amount == 0) or (rule == _PROBABILITY and amount > 1):
        worked_out = "" if quantity.text == str(amount) else f", which is {float(amount):.12g}"
        raise ModelError(f"{key} must be {rule}, not {quoted(quantity.text)}{worked_out}")
    return amount.copy_abs()


def resolve(amounts: Mapping[str, Decimal]) -> Curve | None:
    """The law that these keys state, if there are any."""
    if "p" in amounts:
        return Curve("constant", (float(amounts["p"]), float(ARITHMETIC.subtract(1, amounts["p"]))))
    if "q" in amounts:
        return Curve("constant", (float(ARITHMETIC.subtract(1, amounts["q"])), float(amounts["q"])))
    if "rate" in amounts:
        return Curve("exponential", (float(amounts["rate"]),))
    return Curve("exponential", (1 / float(amounts["mttf"]),)) if amounts else None
