"""The longest interval of maintenance at which simulation shows a limit to be met."""

from collections.abc import Iterable
from typing import Any

from logiprob.errors import ModelError, quoted
from logiprob.expressions.quantity import Number
from logiprob.limits import limit_on, split_comparison, verdict_word
from logiprob.record import Record, fields_of
from logiprob.studies.bisection import boundary
from logiprob.studies.simulation.estimates import POLICIES, simulate
from logiprob.studies.simulation.intervals import Estimate
from logiprob.studies.study import AnyModel, Study, named_index, opened
from logiprob.tables.sheet import Sheet

_SAMPLES, _RELATIVE = 9, 0.005


class LongestInterval(Record, Study):
    """If the target is not `met`, `value` is the interval that came nearest."""

    parameter: str
    value: float
    met: bool
    target: str
    achieved: Estimate
    tried: dict[float, Estimate]
    limit: float
    note: str | None

    _title = "Maintenance interval"

    def _verdicts(self) -> list[bool]:
        return [self.met]

    def _sheets(self) -> list[Sheet]:
        row = self.target, verdict_word(self.met), self.value, *self.achieved.as_dict().values()
        tried = [(hours, *found.as_dict().values()) for hours, found in self.tried.items()]
        header = f"{self.parameter}, h", *fields_of(Estimate)
        return [
            Sheet("interval", ("target", "verdict", *header), [row]),
            Sheet("tried", header, tried),
        ]

    def _remarks(self) -> list[str]:
        return [
            "The target counts as met where the whole 95 % interval meets it.",
            *filter(None, [self.note]),
        ]

    def _data(self) -> dict[str, Any]:
        return {
            "solution" if self.met else "best": {self.parameter: self.value},
            "target": self.target,
            "met": self.met,
            "achieved": self.achieved.as_dict(),
            "note": self.note,
            "tried": ({"value": hours, **found.as_dict()} for hours, found in self.tried.items()),
        }


def longest_interval(
    model: AnyModel, parameter: str, between: Iterable[Number], target: str, **options: Any
) -> LongestInterval:
    """The greatest value in a range, to 0.5 %, that meets a target like "reliability >= 0.9".

    `parameter` is one of the model's, or "inspection" or "replacement". `options` go to `simulate`.
    """
    prepared, (subject, relation, stated) = opened(model)[0], split_comparison(target, "INDEX")
    is_policy = parameter in POLICIES[1:] and parameter not in prepared.data.parameters
    output, key = named_index(prepared, subject)
    limit = limit_on(key, relation, stated, prepared.values, prepared.data.time, power=0)
    ends = sorted(prepared.setting(parameter, end, power=1) for end in between)
    if len(ends) != 2 or ends[0] <= 0:
        raise ModelError("the range needs two ends above 0")
    tried: dict[float, Estimate] = {}

    def worst(hours: float) -> float:
        if hours not in tried:
            changed = model if is_policy else model.with_parameters({parameter: hours})
            settings: dict[str, Any] = options | ({parameter: hours} if is_policy else {})
            found = simulate(changed, output, **settings)[output]
            if key not in found:
                raise ModelError(
                    f"{quoted(key)} is not simulated; the indices are {', '.join(found)}"
                )
            tried[hours] = found[key]
        return tried[hours].high if relation[0] == "<" else tried[hours].low

    def is_met(hours: float) -> bool:
        return bool(limit.holds(worst(hours)))

    # Too short an interval can fail a target too, so the search comes down from the longest.
    samples = [
        *(ends[0] * (ends[1] / ends[0]) ** (n / (_SAMPLES - 1)) for n in range(_SAMPLES - 1)),
        ends[1],
    ]
    good, note = next(filter(is_met, reversed(samples)), None), None
    if good is None:
        best = max(samples, key=lambda hours: limit.margin(worst(hours)))
        hope = "; more runs may show it" if limit.holds(tried[best].estimate) else ""
        note = f"No interval in the range is shown to meet the target{hope}."
    else:
        bad = min((hours for hours in samples if hours > good), default=good)
        note = "The target is met at the end of the range." if bad == good else None
        best = boundary(is_met, good, bad, False, _RELATIVE)
    met, rising = good is not None, dict(sorted(tried.items()))
    return LongestInterval(parameter, best, met, target, tried[best], rising, limit.amount, note)
