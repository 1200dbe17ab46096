"""The means over a mission, beside a batch evaluation at the points that they need.

Those are the points of the least Gauss rule that gives the mean to 1e-8 between each two tests.
"""

import random

import logiprob as lp
import numpy as np
import pytest
from timing import seconds_of

MONTH, MONTHS, ELEMENTS = 730, 240, 1000
MODELS = {
    "no time to repair": ({}, False),
    "8 h to repair": ({"mttr": 8}, False),
    "no time to repair, one element ages": ({}, True),
    "8 h to repair, one element ages": ({"mttr": 8}, True),
}
"""With an element that ages, no month is like another."""


def plant(keys, ages):
    """A ring in which no three neighbours may have failed together."""
    rng, scheme = random.Random(1), lp.Scheme(time=MONTH * MONTHS)
    laws = [
        {"law": "tested", "rate": rng.uniform(1e-6, 2e-5), "interval": MONTH, **keys}
        for _ in range(ELEMENTS)
    ]
    if ages:
        laws[0] = {"law": "weibull", "scale": 1e6, "shape": 2}
    units = [scheme.element(f"u{n}", **law) for n, law in enumerate(laws)]
    scheme.criterion(
        "ok", lp.all_of(units[n] | units[n - 1] | units[n - 2] for n in range(ELEMENTS))
    )
    return scheme.compile()


def points_needed(system, mean):
    for order in range(2, 60):
        places, weights = np.polynomial.legendre.leggauss(order)
        times = MONTH * (np.arange(MONTHS)[:, None] + (places + 1) / 2)
        if (system.complement(times) @ weights).mean() / 2 == pytest.approx(mean, rel=1e-8, abs=0):
            return times
    raise AssertionError("no Gauss rule gives the same mean")


@pytest.mark.parametrize("model", MODELS)
def test_means(model, benchmark, ratio):
    system = plant(*MODELS[model])
    times = points_needed(system, benchmark.pedantic(system.average_unavailability, rounds=1))
    batch, _ = seconds_of(lambda: system.complement(times))
    for index in "average_unavailability", "average_failure_frequency":
        seconds, _ = seconds_of(getattr(system, index))
        ratio(f"{model}: {index}", seconds, batch, f"a batch at {times.size:,} points")
