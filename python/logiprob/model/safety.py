"""Levels of functioning, the situations that they lead to, and the limits on those."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.model.law_keys import checked_amount
from logiprob.model.parameters import NOWHERE, Parameter, Place, Recording
from logiprob.model.quantity import Quantity, Value

SEVERITIES = ("minor", "major", "hazardous", "catastrophic")


class Situation(NamedTuple):
    """`given` has its probability at each level. With none, it is the hazard of its name."""

    severity: str
    given: Mapping[str, Quantity] | None
    label: str | None = None
    place: Place = NOWHERE


class Limit(NamedTuple):
    """The most that a severity's probability may be, in a mission or in an hour of one."""

    amount: float
    is_hourly: bool


class Risks(NamedTuple):
    """`weights` gives each situation as a sum of multiples of the probabilities of equations."""

    weights: dict[str, dict[str, float]]
    limits: dict[str, Limit]


def checked_severity(severity: str) -> str:
    """One of `SEVERITIES`."""
    if (name := severity.strip().lower()) not in SEVERITIES:
        raise ModelError(f"the severities are {', '.join(SEVERITIES)}, not {quoted(severity)}")
    return name


def worked_out(
    levels: Collection[str],
    situations: Mapping[str, Situation],
    limits: Mapping[str, Parameter],
    values: Mapping[str, Value],
    errors: list[Problem],
) -> Risks:
    """The numbers of all these. Faults are added to `errors`."""
    risks = Risks({}, {})
    for name, situation in situations.items():
        weights = risks.weights[name] = {name: 1.0} if situation.given is None else {}
        for level, quantity in (situation.given or {}).items():
            with Recording(errors, situation.place, f"situation {name}: "):
                if level not in levels:
                    raise ModelError(f"{quoted(level)} is not a level.{suggestion(level, levels)}")
                weights[level] = float(checked_amount("p", quantity, values))
    for severity, (stated, place) in limits.items():
        with Recording(errors, place, f"limit {severity}: "):
            amount, power = stated.evaluate(values) if stated else Quantity(0).evaluate({})
            if power not in (None, 0, -1) or not 0 <= amount <= 1:
                raise ModelError('it must be a probability, or one per hour such as "1e-9 / h"')
            risks.limits[severity] = Limit(float(amount), power == -1)
    return risks
