"""Safety assessment: levels of functioning, situations by severity, and fault tolerance."""

import math
from collections.abc import Iterator
from typing import Any

from logiprob.analysis.budget import Budget
from logiprob.analysis.indices import Calculation, fault_tolerance
from logiprob.analysis.levels import level_errors
from logiprob.analysis.prepared import Prepared
from logiprob.analysis.sets import whole_number
from logiprob.analysis.system import System
from logiprob.analysis.verdicts import EQUAL_WITHIN, Verdicts, verdicts
from logiprob.errors import ModelError
from logiprob.model.safety import SEVERITIES
from logiprob.record import Record
from logiprob.scheme import Scheme
from logiprob.studies.study import Names, Study, chosen_outputs
from logiprob.tabular import Sheet

_LISTED = 1000


class Risk(Record):
    """The total probability of the situations of one severity, beside its limit if it has one."""

    probability: float
    per_hour: float | None
    limit: float | None
    limit_is_per_hour: bool
    met: bool | None


class FaultTolerance(Record):
    """What a function survives. `breaking_cuts` are the first 1000 of `breaking_count`."""

    fault_tolerance: float
    """The order of its smallest cut, less one; infinite if it has no cut."""
    single_points: tuple[str, ...]
    required: int | None
    met: bool | None
    breaking_count: int
    breaking_cuts: tuple[tuple[str, ...], ...]


class Assessment(Record, Study):
    """`levels` and `situations` hold probabilities in the mission. `met` is the whole verdict."""

    levels: dict[str, float]
    situations: dict[str, float]
    severities: dict[str, Risk]
    functions: dict[str, FaultTolerance]
    requirements: Verdicts
    severity_of: dict[str, str]

    _title = "Safety assessment"

    @property
    def met(self) -> bool:
        return all(self._verdicts()) and all(each.met for each in self.requirements)

    def _verdicts(self) -> list[bool]:
        """Those that the model's own requirements do not give."""
        stated = {
            each.output
            for each in self.requirements
            if each.index == "fault_tolerance" and not each.met
        }
        judged = [risk.met for risk in self.severities.values() if risk.met is not None]
        return judged + [
            False for name, own in self.functions.items() if own.met is False and name not in stated
        ]

    def _sheets(self) -> list[Sheet]:
        words = {True: "met", False: "NOT MET", None: None}
        risks = [
            (
                name,
                r.probability,
                r.per_hour,
                r.limit,
                None if r.limit is None else "hour" if r.limit_is_per_hour else "mission",
                words[r.met],
            )
            for name, r in self.severities.items()
        ]
        functions = [
            (name, own.fault_tolerance, own.required, words[own.met], own.single_points)
            for name, own in self.functions.items()
        ]
        cuts = [
            (name, len(cut), cut)
            for name, own in self.functions.items()
            for cut in own.breaking_cuts
        ]
        others = [
            (v.requirement, v.value, words[v.met], v.note)
            for v in self.requirements
            if v.index != "fault_tolerance"
        ]
        sheets = [
            Sheet(
                "severities",
                ("severity", "probability", "per_hour", "limit", "limit_per", "verdict"),
                risks,
            ),
            Sheet(
                "situations",
                ("situation", "severity", "probability"),
                [(n, self.severity_of[n], p) for n, p in self.situations.items()],
            ),
            Sheet("levels", ("level", "probability"), list(self.levels.items())),
            Sheet(
                "functions",
                ("function", "fault_tolerance", "required", "verdict", "single_points_of_failure"),
                functions,
            ),
            Sheet("breaking cuts", ("function", "order", "breaking_cut"), cuts),
            Sheet("requirements", ("requirement", "value", "verdict", "note"), others),
        ]
        return [sheet for sheet in sheets if sheet.rows]

    def _remarks(self) -> list[str]:
        remarks = [
            f"{name} has {own.breaking_count:,} breaking cuts, of which the smallest are listed."
            for name, own in self.functions.items()
            if own.breaking_count > len(own.breaking_cuts)
        ]
        if len(self.situations) > len(set(self.severity_of.values())):
            remarks.append(
                "A severity's probability is the sum over its situations: an upper "
                "bound where two can coincide."
            )
        return remarks

    def _data(self) -> dict[str, Any]:
        situations = {
            n: {"severity": self.severity_of[n], "probability": p}
            for n, p in self.situations.items()
        }
        return {
            "met": self.met,
            "levels": self.levels,
            "situations": situations,
            "severities": {name: risk.as_dict() for name, risk in self.severities.items()},
            "results": {name: own.as_dict() for name, own in self.functions.items()},
            "requirements": (each.as_dict() for each in self.requirements),
        }


def severity_weights(prepared: Prepared) -> dict[str, dict[str, float]]:
    """Each severity that has situations or a limit, as a sum of multiples of probabilities."""
    totals: dict[str, dict[str, float]] = {name: {} for name in prepared.risks.limits}
    for name, weights in prepared.risks.weights.items():
        total = totals.setdefault(prepared.structure.situations[name].severity, {})
        for equation, weight in weights.items():
            total[equation] = total.get(equation, 0.0) + weight
    return {name: totals[name] for name in SEVERITIES if name in totals}


def mission_limit(prepared: Prepared, severity: str) -> float:
    """The limit on a severity's probability in the whole mission."""
    amount, is_hourly = prepared.risks.limits[severity]
    if is_hourly and not prepared.time:
        place = prepared.structure.limits[severity].place
        raise ModelError(
            [place.problem(f"limit {severity} is per hour, so it needs a mission time above 0")]
        )
    return amount * (prepared.time or 0.0) if is_hourly else amount


def _risk(prepared: Prepared, severity: str, probability: float) -> Risk:
    per_hour = probability / prepared.time if prepared.time else None
    if severity not in prepared.risks.limits:
        return Risk(probability, per_hour, None, False, None)
    met = probability <= mission_limit(prepared, severity) * (1 + EQUAL_WITHIN)
    return Risk(probability, per_hour, *prepared.risks.limits[severity], met)


def _required(prepared: Prepared, name: str, survives: int | None) -> Iterator[int]:
    yield from () if survives is None else [survives]
    for each, limit in zip(prepared.structure.requirements, prepared.limits, strict=True):
        if (each.output, each.key) == (name, "fault_tolerance") and each.relation[0] == ">":
            yield math.floor(limit) + 1 if each.relation == ">" else math.ceil(limit)


def _tolerance(system: System, survives: int | None) -> FaultTolerance:
    compiled = system._compiled.after_sure_failures()
    degree, own = fault_tolerance(compiled), System(compiled)
    required = max(_required(compiled.prepared, system.name, survives), default=None)
    singles = [cut[0] for cut in own.cuts(max_order=1, switches=True) if cut]
    singles.sort(key={name: n for n, name in enumerate(compiled.prepared.names)}.__getitem__)
    if required is None:
        return FaultTolerance(degree, tuple(singles), None, None, 0, ())
    breaking = own.cuts(max_order=required, switches=True)
    return FaultTolerance(
        degree,
        tuple(singles),
        required,
        degree >= required,
        breaking.count,
        tuple(breaking.smallest(_LISTED)),
    )


def assess(
    scheme: Scheme,
    names: Names = None,
    *,
    survives: int | None = None,
    budget: Budget | None = None,
) -> Assessment:
    """The risks of a scheme, and the fault tolerance of its outputs or of those in `names`.

    With `survives`, each of them must survive any so many failures. Raises ModelError if the levels
    overlap or leave a gap.
    """
    chosen = chosen_outputs(scheme, names)
    if not isinstance(scheme, Scheme):
        raise ModelError("an assessment takes a scheme, and this is a state model")
    prepared, budget = scheme._prepare(), budget or Budget()
    survives = None if survives is None else whole_number(survives, "survives")
    if errors := list(level_errors(prepared, budget)):
        raise ModelError(errors)
    structure, weights = prepared.structure, prepared.risks.weights
    needed = dict.fromkeys([*structure.levels, *(name for own in weights.values() for name in own)])
    systems = scheme.compile_all(needed | dict.fromkeys(chosen), budget=budget)
    chances = {name: systems[name].probability() for name in needed}

    def total(terms: dict[str, float]) -> float:
        return math.fsum(weight * chances[name] for name, weight in terms.items())

    return Assessment(
        {name: chances[name] for name in structure.levels},
        {name: total(terms) for name, terms in weights.items()},
        {
            name: _risk(prepared, name, total(own))
            for name, own in severity_weights(prepared).items()
        },
        {name: _tolerance(systems[name], survives) for name in chosen},
        Verdicts(
            v for n in chosen for v in verdicts(prepared, n, Calculation(systems[n]._compiled))
        ),
        {name: situation.severity for name, situation in structure.situations.items()},
    )
