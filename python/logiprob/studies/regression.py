"""The answers and the cost of a model, and how they differ from a baseline."""

import math
import time
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from logiprob.budget import Budget
from logiprob.formats.baseline import ANSWERS, COSTS, Measurement
from logiprob.indices import MEANS
from logiprob.models.scheme import Scheme

SAME_WITHIN = 1e-8
"""Relative. The least exact answer, a mean time to failure, is good to 1e-9."""
# A time may grow by this many seconds, whatever its tolerance: less is noise.
_NOISE = 0.05
# Runs are repeated for the least time while they take less than this together.
_REPEAT_WITHIN = 1.0


class Change(NamedTuple):
    """One difference from the baseline."""

    output: str
    key: str
    before: float | int | str | None
    now: float | int | str | None


def measure(scheme: Scheme, name: str, budget: Budget) -> Measurement:
    """Compiles one output, and works out its indices and the number of its cuts."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < _REPEAT_WITHIN:
        start = time.perf_counter()
        # Repeats are not charged to the budget, which one run has been seen to fit.
        system = scheme.compile(name, budget=Budget(memory=budget.memory) if times else budget)
        values = system.indices().as_dict() | system.stats.as_dict() | {"cuts": system.cuts().count}
        times.append(time.perf_counter() - start)
    return {key: values[key] for key in (*ANSWERS, *COSTS) if values[key] is not None} | {
        "seconds": min(times)
    }


def _same(before: float | None, now: float | None) -> bool:
    if isinstance(before, float) and isinstance(now, float):
        return math.isclose(before, now, rel_tol=SAME_WITHIN)
    return before == now


def regressions(
    baseline: Mapping[str, Measurement],
    measured: Mapping[str, Measurement],
    tolerance: float,
    time_tolerance: float | None,
) -> Iterator[Change]:
    """Outputs that have come or gone, answers that have changed, and costs that have grown."""
    for name in {**baseline, **measured}:
        if name not in baseline or name not in measured:
            yield Change(
                name,
                "output",
                *("present" if name in side else None for side in (baseline, measured)),
            )
            continue
        before, now = baseline[name], measured[name]
        keys = [key for key in ANSWERS if not _same(before.get(key), now.get(key))]
        # An older baseline has no means.
        keys = [key for key in keys if key in before or key not in MEANS]
        keys += [key for key in COSTS if now[key] > before[key] * (1 + tolerance)]
        if (
            time_tolerance is not None
            and now["seconds"] > before["seconds"] * (1 + time_tolerance) + _NOISE
        ):
            keys.append("seconds")
        yield from (Change(name, key, before.get(key), now.get(key)) for key in keys)
