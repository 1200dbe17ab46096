"""The chances of elements in many trials at once: the laws and groups of `model`, on arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from logiprob import _core
from logiprob.analysis.prepared import Aspect
from logiprob.model.dependence import fractions
from logiprob.model.functions import FULL_TEST_KEYS

Pair = tuple[Any, Any]
"""The chances to work and to have failed."""

LAWS: dict[Aspect, tuple[str, ...]] = {
    "mission": (
        "constant",
        "exponential",
        "weibull",
        "lognormal",
        "repairable",
        "steady",
        "tested",
    ),
    "steady": ("constant", "exponential", "repairable", "steady"),
}
"""Those that are known here."""


def _over(name: str, numbers: Sequence[Any], hours: float) -> Pair:
    rows = np.stack(np.broadcast_arrays(*map(np.atleast_1d, numbers)), axis=1).astype(float)
    works, fails = _core.chances_over(name, np.ascontiguousarray(rows), len(numbers), hours)
    return np.frombuffer(works), np.frombuffer(fails)


def chances(
    law: object, keys: Mapping[str, Any], aspect: Aspect, hours: float, share: Any = 1.0
) -> Pair:
    """Of a law whose failure rate is taken `share` times."""
    if law == "constant":
        return (keys["p"], 1 - keys["p"]) if "p" in keys else (1 - keys["q"], keys["q"])
    if law == "weibull":
        return _over("weibull", [keys["scale"], keys["shape"], keys.get("shift", 0.0)], hours)
    if law == "lognormal":
        return _over("lognormal", [keys["median"], keys["sigma"]], hours)
    with np.errstate(divide="ignore"):
        rate = share * (keys["rate"] if "rate" in keys else 1 / np.asarray(keys["mttf"]))
        repair_rate = (
            keys["repair_rate"] if "repair_rate" in keys else 1 / np.asarray(keys.get("mttr", 0.0))
        )
    if law == "tested":
        usual = {
            "first_test": keys["interval"],
            "test_rate": rate,
            "available_in_test": 1,
            "coverage": 1,
        }
        numbers = usual | dict(keys) | {"rate": rate, "repair_rate": repair_rate}
        count = 4 if keys.keys().isdisjoint(FULL_TEST_KEYS[4:]) else None
        return _over("tested", [numbers.get(key, 0.0) for key in FULL_TEST_KEYS[:count]], hours)
    if law == "exponential" and aspect == "mission":
        return np.exp(-rate * hours), -np.expm1(-rate * hours)
    repair_rate = np.clip(repair_rate, 1e-300, 1e300)
    if law == "steady" or aspect == "steady":
        return repair_rate / (rate + repair_rate), rate / (rate + repair_rate)
    initial = keys.get("initial_q", 0.0)
    return _over("repairable", [rate, repair_rate, 1 - initial, initial], hours)


def common_causes(
    group: tuple[str, str, Sequence[Any], int],
    law: object,
    keys: Mapping[str, Any],
    aspect: Aspect,
    hours: float,
) -> list[Pair]:
    """For k from 1, the chances of each event that fails k members.

    `group` holds the model, what it splits, the factors and the number of members.
    """
    model, split, factors, count = group
    shares = fractions(model, factors, count)
    if split == "rate":
        return [chances(law, keys, aspect, hours, share) for share in shares]
    works, fails = chances(law, keys, aspect, hours)
    return [(works + (1 - share) * fails, share * fails) for share in shares]


def modes(fails: Sequence[Any]) -> list[Pair]:
    """The variables of an exclusive group of constant probabilities, which sum to 1 or less."""
    left, pairs = np.maximum(1 - sum(fails), 0), []
    for own in reversed(fails):
        whole = np.maximum(left + own, 1e-300)
        pairs.append((np.where(left + own > 0, left / whole, 1), own / whole))
        left = left + own
    return pairs[::-1]
