"""The longest interval of maintenance at which simulation shows a limit to be met."""

import operator
from collections.abc import Iterable
from typing import Any

from logiprob.errors import ModelError, quoted
from logiprob.model.quantity import Number, Quantity
from logiprob.model.requirements import split_comparison
from logiprob.record import Record
from logiprob.scheme import Scheme
from logiprob.studies.intervals import Estimate
from logiprob.studies.simulation import POLICIES, simulate
from logiprob.studies.study import AnyModel, Study, chosen_outputs
from logiprob.studies.synthesis import boundary
from logiprob.tabular import Sheet

_SAMPLES, _RELATIVE = 9, 0.005
_RELATIONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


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
        row = (
            self.target,
            "met" if self.met else "NOT MET",
            self.value,
            *self.achieved.as_dict().values(),
        )
        tried = [(hours, *found.as_dict().values()) for hours, found in self.tried.items()]
        return [
            Sheet(
                "interval", ("target", "verdict", f"{self.parameter}, h", *Estimate._fields), [row]
            ),
            Sheet("tried", (f"{self.parameter}, h", *Estimate._fields), tried),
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
    chosen_outputs(model, None)
    values, is_policy = (
        model._prepare().values,
        parameter in POLICIES[1:] and parameter not in model._data.parameters,
    )
    subject, relation, stated = split_comparison(target, "INDEX")
    output, _, key = subject.rpartition(".")
    output = model._output(output.strip("`") or None) if isinstance(model, Scheme) else "system"
    limit, ends = (
        float(stated.amount(values, 0)),
        sorted(float(Quantity(end).amount(values, 1)) for end in between),
    )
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
        return bool(_RELATIONS[relation](worst(hours), limit))

    # Too short an interval can fail a target too, so the search comes down from the longest.
    samples = [
        *(ends[0] * (ends[1] / ends[0]) ** (n / (_SAMPLES - 1)) for n in range(_SAMPLES - 1)),
        ends[1],
    ]
    good, note = next(filter(is_met, reversed(samples)), None), None
    if good is None:
        best = min(samples, key=lambda hours: abs(worst(hours) - limit))
        is_near = _RELATIONS[relation](tried[best].estimate, limit)
        note = (
            "No interval in the range is shown to meet the target"
            + "; more runs may show it" * is_near
            + "."
        )
    else:
        bad = min((hours for hours in samples if hours > good), default=good)
        note = "The target is met at the end of the range." if bad == good else None
        best = boundary(is_met, good, bad, False, _RELATIVE)
    return LongestInterval(
        parameter,
        best,
        good is not None,
        target,
        tried[best],
        dict(sorted(tried.items())),
        limit,
        note,
    )
