"""Levels of functioning, the situations that they lead to, and the limits on those."""

from logiprob.errors import NOWHERE, ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.expressions.values import PROBABILITY, Values
from logiprob.indices import FREQUENCY
from logiprob.limits import Limit, limit_on
from logiprob.logic.structure import Structure

SEVERITIES = ("minor", "major", "hazardous", "catastrophic")


def checked_severity(severity: str) -> str:
    """One of `SEVERITIES`."""
    if (name := severity.strip().lower()) not in SEVERITIES:
        raise ModelError(f"the severities are {', '.join(SEVERITIES)}, not {quoted(severity)}")
    return name


def situation_weights(
    structure: Structure, values: Values, errors: list[Problem]
) -> dict[str, dict[str, float]]:
    """Each situation as a sum of multiples of the probabilities of equations."""
    found, levels = {}, structure.levels
    for name, situation in structure.situations.items():
        weights = found[name] = {name: 1.0} if situation.given is None else {}
        for level, quantity in (situation.given or {}).items():
            with Recording(errors, situation.place, f"situation {name}: "):
                if level not in levels:
                    raise ModelError(f"{quoted(level)} is not a level.{suggestion(level, levels)}")
                weights[level] = values.checked("p", quantity, PROBABILITY).value
    return found


def severity_weights(structure: Structure, values: Values) -> dict[str, dict[str, float]]:
    """The same of each severity that has situations or a limit, in a model that has no errors."""
    totals: dict[str, dict[str, float]] = {name: {} for name in structure.limits}
    for name, weights in situation_weights(structure, values, []).items():
        total = totals.setdefault(structure.situations[name].severity, {})
        for equation, weight in weights.items():
            total[equation] = total.get(equation, 0.0) + weight
    return {name: totals[name] for name in SEVERITIES if name in totals}


def severity_limits(
    structure: Structure, values: Values, errors: list[Problem]
) -> dict[str, Limit]:
    """The most that each severity may have: of probability in the mission, or per hour."""
    limits = {}
    for severity, (stated, place, _) in structure.limits.items():
        with Recording(errors, place, f"limit {severity}: "):
            if stated:
                limits[severity] = limit_on(
                    "probability", "<=", stated, values, structure.time, True
                )
    return limits


def in_mission(limit: Limit, hours: float | None, subject: str, place: Place = NOWHERE) -> Limit:
    """A limit on a severity, as one on its occurrences in the whole mission."""
    if limit.key != FREQUENCY:
        return limit
    if not hours:
        raise place.error(f"{subject} is per hour, so it needs a mission time above 0")
    return Limit("probability", limit.relation, limit.amount * hours)
