"""Indices and importance, each by its definition, in exact fractions on the direct polynomial."""

import math
from fractions import Fraction

from logiprob import _core
from logiprob.errors import UndefinedError
from logiprob.models.scheme import Scheme
from logiprob.reference.equations import checked
from logiprob.reference.logic import cuts, dnf, prime_implicants
from logiprob.reference.polynomial import Polynomial, evaluate, orthogonalize, polynomial


def _laws(scheme: Scheme) -> dict[str, _core.Law]:
    prepared = checked(scheme)
    prepared.require_data(everything := range(len(prepared.names)))
    laws = prepared.laws.of(everything)
    if not all(law.is_timeless or law.exponential_rate is not None for law in laws):
        raise UndefinedError("the reference takes only constant and exponential laws")
    return dict(zip(prepared.names, laws, strict=True))


def _at_mission_time(scheme: Scheme) -> dict[str, Fraction]:
    p = {}
    for name, law in _laws(scheme).items():
        numbers = law.at(0)
        if law.exponential_rate is not None:
            hazard = law.exponential_rate * (scheme.time or 0)
            numbers = (math.exp(-hazard), -math.expm1(-hazard))
        p[name] = Fraction(numbers[0]) if numbers[0] < 0.5 else 1 - Fraction(numbers[1])
    return p


def _success(scheme: Scheme, name: str) -> tuple[Polynomial, bool]:
    """The polynomial of success, and whether success is monotone."""
    terms = prime_implicants(dnf(scheme, name, checked(scheme).role(name) == "criterion"))
    return polynomial(orthogonalize(terms)), all(
        literal[0] != "!" for term in terms for literal in term
    )


def _slope(success: Polynomial, p: dict[str, Fraction], name: str) -> Fraction:
    return evaluate(success, {**p, name: Fraction(1)}) - evaluate(success, {**p, name: Fraction(0)})


def indices(scheme: Scheme, name: str) -> dict[str, float]:
    """The indices that are defined, but for the means over the mission.

    All but the first two need every element to be exponential.
    """
    success, is_monotone = _success(scheme, name)
    laws, reliability = _laws(scheme), evaluate(success, _at_mission_time(scheme))
    true = reliability if checked(scheme).role(name) == "criterion" else 1 - reliability
    found = {"probability": float(true), "complement": float(1 - true)}
    if not any(success) or not all(law.exponential_rate for law in laws.values()):
        return found
    rate = {element: Fraction(law.exponential_rate or 0) for element, law in laws.items()}
    if is_monotone:
        found["mttf"] = float(
            sum(k / sum((rate[e] for e in term), Fraction()) for term, k in success.items())
        )
    if any(law.mttr is None for law in laws.values()):
        return found
    ready = {
        element: 1 / (1 + rate[element] * Fraction(law.mttr or 0)) for element, law in laws.items()
    }
    availability = evaluate(success, ready)
    found |= {"availability": float(availability), "unavailability": float(1 - availability)}
    if is_monotone:
        frequency = sum(
            _slope(success, ready, element) * ready[element] * rate[element] for element in laws
        )
        found["failure_frequency"] = float(frequency)
        found["mean_up_time"] = float(availability / frequency)
        found["mean_down_time"] = float((1 - availability) / frequency)
        found["repairable_reliability"] = math.exp(-(scheme.time or 0) / found["mean_up_time"])
    return found


def _ratio(numerator: Fraction, denominator: Fraction) -> float:
    return float(numerator / denominator) if denominator else math.inf * numerator


def importance(scheme: Scheme, name: str) -> dict[str, dict[str, float]]:
    """Each element's measures, from one evaluation with it failed and one with it working."""
    (success, _), p, all_cuts = _success(scheme, name), _at_mission_time(scheme), cuts(scheme, name)
    whole, found = 1 - evaluate(success, p), {}
    for element in p:
        failed, working = (
            1 - evaluate(success, {**p, element: Fraction(state)}) for state in (0, 1)
        )
        own_cuts = [frozenset("!" + member for member in cut) for cut in all_cuts if element in cut]
        found[element] = {
            "birnbaum": float(failed - working),
            "positive_contribution": float(whole - working),
            "negative_contribution": float(whole - failed),
            "raw": _ratio(failed, whole),
            "rrw": _ratio(whole, working),
            "criticality": _ratio((1 - p[element]) * (failed - working), whole),
            "diagnostic": _ratio((1 - p[element]) * failed, whole),
            "fussell_vesely": _ratio(evaluate(polynomial(orthogonalize(own_cuts)), p), whole),
        }
    return found
