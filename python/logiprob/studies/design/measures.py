"""What designs are compared on and limited by. Each measure is named for its failing side."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from logiprob.definitions import AMOUNTS, numbers_in
from logiprob.errors import concerning, quoted
from logiprob.evaluated import Evaluated
from logiprob.indices import PER_YEAR, TABLE, failing_side
from logiprob.limits import Limit, limit_on, split_comparison
from logiprob.logic.prepared import Prepared
from logiprob.logic.safety import in_mission, severity_limits, severity_weights
from logiprob.markov.graph import OUTPUT, PreparedStates
from logiprob.studies.study import named_index


class Measure(NamedTuple):
    """An index of an output; or, with no output, an amount or a severity."""

    output: str
    key: str
    is_counted: bool = False
    """Whether it is a severity's occurrences in the mission, and not its probability at the end."""

    @property
    def name(self) -> str:
        if self.is_counted:
            return f"{self.key}.occurrences"
        return f"{self.output}.{self.key}" if self.output not in ("", OUTPUT) else self.key

    @property
    def sign(self) -> int:
        """It times this is to be made small."""
        return -1 if self.key in TABLE and TABLE[self.key].is_better_high else 1


class Bound(NamedTuple):
    """A limit on a measure."""

    text: str
    measure: Measure
    limit: Limit


def _failing(model: Evaluated, output: str, key: str) -> Measure:
    is_hazard = isinstance(model, Prepared) and model.role(output) == "hazard"
    return Measure(output, failing_side(key, is_hazard))


def _named(model: Evaluated, text: str) -> Measure:
    """That of "mass", "cost", a severity or its ".occurrences", an output, or "flow.mttf"."""
    if (text := text.strip()) in AMOUNTS:
        return Measure("", text)
    severity = text.removesuffix(".occurrences")
    if isinstance(model, Prepared) and severity in severity_weights(model.data, model.values):
        return Measure("", severity, severity != text)
    if isinstance(model, Prepared) and text in model.results:
        return Measure(text, PER_YEAR if model.has_frequency(text) else "probability")
    output, key = named_index(model, text)
    return Measure(output, model.index(key))


def measure_named(model: Evaluated, text: str) -> Measure:
    """The same on its failing side."""
    output, key, _ = measure = _named(model, text)
    return _failing(model, output, key) if output else measure


def power_of(model: Evaluated, measure: Measure) -> int | None:
    """Its power of time. An amount has that of its units, such as a cost per year."""
    if measure.output:
        return TABLE[measure.key].power if measure.key in TABLE else None
    options = (
        option for own in getattr(model.data, "slots", {}).values() for option in own.values()
    )
    stated = [each.amounts.get(measure.key) for each in (model.data, *options)]
    return next(filter(None, (model.values.number(q).power for q, _ in numbers_in(stated))), 0)


def usual_objectives(model: Evaluated) -> list[Measure]:
    """The severities, or else each output's failure."""
    if isinstance(model, PreparedStates):
        without_repair = "mttf" if model.time is None else "unreliability"
        return [Measure(OUTPUT, "unavailability" if model.has_repair else without_repair)]
    assert isinstance(model, Prepared)
    weights = severity_weights(model.data, model.values)
    severities = [Measure("", name) for name, terms in weights.items() if terms]
    keys = {
        n: PER_YEAR if model.has_frequency(n) else "probability"
        for n in model.totals or model.outputs
    }
    return severities or [_failing(model, name, key) for name, key in keys.items()]


def _on_index(model: Evaluated, text: str, output: str, limit: Limit) -> Bound:
    measure = _failing(model, output, limit.key)
    return Bound(text, measure, limit.on(measure.key))


def _stated(model: Evaluated, text: str) -> Bound:
    subject, relation, stated = split_comparison(text, "MEASURE")
    measure, values, time = _named(model, subject), model.values, model.data.time
    if measure.output:
        limit = model.limit(measure.output, measure.key, relation, stated)
        return _on_index(model, text, measure.output, limit)
    if measure.key in AMOUNTS:
        power = power_of(model, measure)
        return Bound(
            text, measure, limit_on(measure.key, relation, stated, values, time, power=power)
        )
    limit = limit_on("probability", relation, stated, values, time, may_be_hourly=True)
    return Bound(text, measure._replace(is_counted=True), in_mission(limit, model.time, "it"))


def bounds_of(model: Evaluated, texts: Iterable[str]) -> Iterator[Bound]:
    """Those that are stated here, and all the model's own limits and requirements."""
    for text in dict.fromkeys([*texts, *model.data.design.limits]):
        with concerning(f"limit {quoted(text)}"):
            yield _stated(model, text.strip())
    if isinstance(model, Prepared):
        for each, limit in model.requirements:
            yield _on_index(model, each.text, each.output, limit)
        for name, limit in severity_limits(model.data, model.values, []).items():
            stated, place, _ = model.data.limits[name]
            whole = in_mission(limit, model.time, f"limit {name}", place)
            yield Bound(f"{name} <= {stated and stated.text}", Measure("", name, True), whole)
