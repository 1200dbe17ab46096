"""Failure laws as numbers: over a mission, and under repair for ever."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple

from logiprob.errors import ModelError
from logiprob.model import distributions, tolerances
from logiprob.model.functions import ARITHMETIC, FULL_TEST_KEYS
from logiprob.model.law_keys import LawName


class Curve(NamedTuple):
    """The chance to work as a function of time, as the core names and takes it."""

    name: str
    numbers: tuple[float, ...]
    share: tuple[float, float] = (1.0, 0.0)
    external: Callable[[list[float]], list[list[float]]] | None = None


class Law(NamedTuple):
    """What is known of one element. Text in place of a curve says why there is none.

    Each such text follows the element's name in a sentence.
    """

    mission: Curve
    """For the probability at a time."""
    life: Curve | str
    """The same, where it is the chance not yet to have failed."""
    steady: Curve | str
    """For the availability in the long run."""
    point: Curve | str
    """For the availability at a time."""
    frequency: float = 0.0
    """Failures per hour in the long run."""
    mttr: float | None = None


def constant(p: float, q: float) -> Law:
    """A law that is the same at all times."""
    curve = Curve("constant", (p, q))
    return Law(curve, curve, curve, curve)


def _with_complement(probability: Decimal) -> tuple[float, float]:
    return float(probability), float(ARITHMETIC.subtract(1, probability))


def _renewed(life: Curve, mean: float, mttr: float | None, point: Curve | str) -> Law:
    """Lives and repairs in turn have a steady availability, whatever their distributions."""
    if mttr is None:
        return Law(life, life, "has no mttr", "has no mttr")
    if life.name != "exponential" and not 0 < mean < math.inf:
        return Law(life, life, "has no finite mean life from time 0", point)
    odds = mttr / mean
    up, down = (1 / (1 + odds), odds / (1 + odds)) if odds < math.inf else (0.0, 1.0)
    return Law(life, life, Curve("constant", (up, down)), point, 1 / (mean + mttr), mttr)


def exponential(rate: float, mttr: float | None, initial: tuple[float, float] = (1.0, 0.0)) -> Law:
    """A constant failure rate, and a constant repair rate if there is an `mttr`."""
    point = (
        Curve("repairable", (rate, 1 / mttr, *initial)) if mttr else Curve("constant", (1.0, 0.0))
    )
    return _renewed(Curve("exponential", (rate,)), 1 / rate if rate else math.inf, mttr, point)


def resolve(law: LawName, amounts: Mapping[str, Decimal]) -> Law:
    """The law of this name, with the values of its keys."""
    if "tolerance" in amounts:
        return constant(*tolerances.chances(law, amounts))
    if law == "constant":
        return constant(
            *(
                _with_complement(amounts["p"])
                if "p" in amounts
                else _with_complement(amounts["q"])[::-1]
            )
        )
    numbers = {key: float(amount) for key, amount in amounts.items()}
    mttr = numbers.pop("mttr", None)
    if law not in ("exponential", "repairable", "steady", "tested"):
        life, mean = _ageing(law, numbers, wants_mean=mttr is not None)
        return _renewed(life, mean, mttr, "does not fail at a constant rate")
    rate = numbers["rate"] if "rate" in numbers else 1 / numbers["mttf"]
    if law == "tested":
        return _tested(numbers | {"rate": rate}, mttr)
    initial = _with_complement(amounts.get("initial_q", Decimal(0)))[::-1]
    if numbers.get("repair_rate") == 0:
        curve = Curve("repairable", (rate, 0.0, *initial))
        return Law(curve, curve, "is never repaired", curve)
    plain = exponential(
        rate, 1 / numbers["repair_rate"] if "repair_rate" in numbers else mttr, initial
    )
    mission = plain.steady if law == "steady" else plain.point
    if law == "exponential" or isinstance(mission, str):
        return plain
    return plain._replace(mission=mission, point=mission, life="is repaired during the mission")


def _tested(given: dict[str, float], mttr: float | None) -> Law:
    numbers = {
        "repair_rate": 1 / mttr if mttr else math.inf,
        "first_test": given["interval"],
        "test_rate": given["rate"],
        **dict.fromkeys(["test_q", "test_duration", "restart_q"], 0.0),
        **dict.fromkeys(["available_in_test", "coverage"], 1.0),
    } | given
    if numbers["test_duration"] > numbers["interval"]:
        raise ModelError("test_duration must not exceed interval")
    is_ideal = given.keys().isdisjoint(FULL_TEST_KEYS[4:])
    curve = Curve(
        "tested", tuple(numbers[key] for key in FULL_TEST_KEYS[: 4 if is_ideal else None])
    )
    return Law(
        curve, "is restored by its tests", "is tested periodically, so it never settles", curve
    )


def _ageing(law: LawName, numbers: dict[str, float], wants_mean: bool) -> tuple[Curve, float]:
    """The curve of a law whose rate changes with age, and its mean life."""
    if law == "weibull":
        scale, shape, shift = numbers["scale"], numbers["shape"], numbers.get("shift", 0.0)
        mean = shift + scale * math.gamma(1 + 1 / shape) if shape > 0.01 else math.inf
        return Curve("weibull", (scale, shape, shift)), mean
    if law == "lognormal":
        median, sigma = numbers["median"], numbers["sigma"]
        return Curve("lognormal", (median, sigma)), median * math.exp(
            sigma**2 / 2
        ) if sigma < 37 else math.inf
    survival = distributions.Survival(
        distributions.frozen(law, numbers) if isinstance(law, str) else law
    )
    return Curve("external", (), external=survival), survival.mean() if wants_mean else math.nan
