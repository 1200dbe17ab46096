"""What designs are compared on and limited by. Each measure is named for its failing side."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from logiprob.analysis.prepared import Prepared
from logiprob.analysis.verdicts import EQUAL_WITHIN
from logiprob.errors import ModelError, quoted
from logiprob.model.definitions import AMOUNTS
from logiprob.model.functions import ARITHMETIC
from logiprob.model.requirements import split_comparison
from logiprob.model.safety import SEVERITIES
from logiprob.scheme import Scheme
from logiprob.studies.assessment import mission_limit, severity_weights
from logiprob.studies.study import AnyModel, checked_index

_FAILING = {
    "availability": "unavailability",
    "reliability": "unreliability",
    "point_availability": "point_unavailability",
}
_BETTER_HIGH = ("mttf", "mean_up_time", "fault_tolerance", "repairable_reliability")
_OPPOSITE = str.maketrans("<>", "><")


class Measure(NamedTuple):
    """An index of an output; or, with no output, an amount or a severity."""

    output: str
    key: str

    @property
    def name(self) -> str:
        return f"{self.output}.{self.key}" if self.output not in ("", "system") else self.key

    @property
    def sign(self) -> int:
        """It times this is to be made small."""
        return -1 if self.key in _BETTER_HIGH else 1


class Bound(NamedTuple):
    """A limit on a measure."""

    text: str
    measure: Measure
    relation: str
    limit: float

    def holds(self, values: Any) -> Any:
        """For one value or an array. An index that is not defined is NaN, and fails."""
        slack = EQUAL_WITHIN * abs(self.limit) * (1 if self.relation.endswith("=") else -1)
        if self.relation[0] == "<":
            return (
                values <= self.limit + slack
                if "=" in self.relation
                else values < self.limit + slack
            )
        return values >= self.limit - slack if "=" in self.relation else values > self.limit - slack


def _failing(model: AnyModel, output: str, key: str) -> tuple[Measure, bool]:
    """The measure of an index, and whether it is that index's complement."""
    failing = _FAILING.get(key, key)
    if key in ("probability", "complement") and isinstance(model, Scheme):
        failing = "probability" if model._prepare().role(output) == "hazard" else "complement"
    return Measure(output, failing), failing != key


def measure_named(model: AnyModel, text: str) -> tuple[Measure, bool]:
    """The same, of "mass", "cost", a severity, an output, or an index such as "flow.mttf"."""
    if (text := text.strip()) in AMOUNTS:
        return Measure("", text), False
    if not isinstance(model, Scheme):
        return _failing(model, "system", checked_index(model, text.removeprefix("system.")))
    prepared = model._prepare()
    if text in SEVERITIES and text in severity_weights(prepared):
        return Measure("", text), False
    if text in model.outputs:
        return _failing(model, text, "probability")
    output, _, key = text.rpartition(".")
    key, output = checked_index(model, key), model._output(output.strip("`") or None)
    prepared.role(output)
    return _failing(model, output, key)


def usual_objectives(model: AnyModel) -> list[Measure]:
    """The severities, or else each output's failure."""
    if not isinstance(model, Scheme):
        key = (
            "unavailability"
            if model._prepare().has_repair
            else "mttf"
            if model.time is None
            else "unreliability"
        )
        return [Measure("system", key)]
    severities = [
        Measure("", name) for name, terms in severity_weights(model._prepare()).items() if terms
    ]
    return severities or [_failing(model, name, "probability")[0] for name in model.outputs]


def _bound(text: str, found: tuple[Measure, bool], relation: str, limit: Decimal) -> Bound:
    measure, is_complement = found
    if is_complement:
        relation, limit = relation.translate(_OPPOSITE), ARITHMETIC.subtract(1, limit)
    return Bound(text, measure, relation, float(limit))


def bounds_of(model: AnyModel, texts: Iterable[str]) -> Iterator[Bound]:
    """Those that are stated here, and all the model's own limits and requirements."""
    prepared = model._prepare()
    for text in dict.fromkeys([*texts, *model._data.design.limits]):
        subject, relation, stated = split_comparison(text, "MEASURE")
        found, (limit, power) = measure_named(model, subject), stated.evaluate(prepared.values)
        if found[0].key in SEVERITIES and power == -1:
            if not prepared.time:
                raise ModelError(f"{quoted(text)} is per hour, so it needs a mission time above 0")
            limit *= Decimal(prepared.time)
        yield _bound(text.strip(), found, relation, limit)
    if isinstance(prepared, Prepared):
        for each, limit in zip(prepared.structure.requirements, prepared.limits, strict=True):
            yield _bound(each.text, _failing(model, each.output, each.key), each.relation, limit)
        for severity, (stated_limit, _) in prepared.structure.limits.items():
            text = f"{severity} <= {stated_limit.text if stated_limit else ''}"
            yield Bound(text, Measure("", severity), "<=", mission_limit(prepared, severity))
