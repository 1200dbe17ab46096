"""Elements that are a parameter, and have failed where |value - nominal| >= tolerance."""

import math
from collections.abc import Mapping
from decimal import Decimal

from logiprob.errors import ModelError
from logiprob.model import distributions
from logiprob.model.functions import ARITHMETIC
from logiprob.model.quantity import Quantity

LAW = "tolerance"
KEYS = ("nominal", "tolerance")


def absolute(data: dict[str, Quantity]) -> dict[str, Quantity]:
    """An element's keys, in which a tolerance in percent is one of the nominal value."""
    nominal, tolerance = (data[key].text.strip() if key in data else "" for key in KEYS)
    if not nominal or not tolerance.endswith("%") or nominal.endswith("%"):
        return data
    # A bracket that is a function's would make a decimal comma part two arguments.
    sign = "-" * nominal.startswith(("-", "−"))
    return data | {"tolerance": Quantity(f"({tolerance}) * {sign}({nominal})")}


def has_distribution(law: object, keys: Mapping[str, object]) -> bool:
    """Without one, such an element serves only for measured values."""
    return law != LAW or not keys.keys() <= set(KEYS)


def is_outside(value: Decimal, amounts: Mapping[str, Decimal]) -> bool:
    """Whether a measured value fails the element."""
    return ARITHMETIC.subtract(value, amounts["nominal"]).copy_abs() >= amounts["tolerance"]


def chances(law: object, amounts: Mapping[str, Decimal]) -> tuple[float, float]:
    """The probabilities of lying within the tolerance and outside it."""
    nominal, tolerance = amounts["nominal"], amounts["tolerance"]
    ends = nominal - tolerance, nominal + tolerance
    if law != LAW:
        numbers = {key: float(amount) for key, amount in amounts.items() if key not in KEYS}
        one = distributions.frozen(law, numbers) if isinstance(law, str) else law
        (above_low, below), (above, below_high) = distributions.Survival(one)(
            list(map(float, ends))
        )
    elif "low" in amounts:
        if (span := amounts["high"] - amounts["low"]) <= 0:
            raise ModelError("low must be under high")
        parts = [min(max((end - amounts["low"]) / span, Decimal(0)), Decimal(1)) for end in ends]
        below, below_high, above_low, above = map(float, (*parts, 1 - parts[0], 1 - parts[1]))
    else:
        scores = [
            float((end - amounts.get("mean", nominal)) / amounts["deviation"]) for end in ends
        ]
        below, below_high, above_low, above = (
            math.erfc(sign * z / math.sqrt(2)) / 2 for sign in (-1, 1) for z in scores
        )
    within = below_high - below if below_high < above_low else above_low - above
    return max(within, 0.0), min(below + above, 1.0)
