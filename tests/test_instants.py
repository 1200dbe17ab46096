"""At the instant of a proof test, an element is not yet tested: in every route, and in plots."""

import math

import logiprob as lp
import numpy as np
import pytest
from pytest import approx


def valve(time, **keys):
    scheme = lp.Scheme(time=time)
    scheme.element("v", **keys)
    scheme.hazard("stuck", "!v")
    return scheme


INSTANTS = [
    ("1 year", {"interval": "1 month"}, 730),
    (100, {"interval": 100}, 100),
    (250, {"interval": 100, "first_test": 50}, 100),
    (50, {"interval": 100, "first_test": 50}, 50),
    (0.3, {"interval": 0.1}, 0.1),
    (2.1, {"interval": 0.7}, 0.7),
    (0.9, {"interval": 0.3}, 0.3),
    ("1 h", {"interval": "1 min"}, 1 / 60),
    ("1 year", {"interval": "1 year / 7"}, 8760 / 7),
    ("1 year", {"interval": "1 year / 13"}, 8760 / 13),
    (300, {"interval": 100, "mttr": 1e-6}, 100),
    (300.001, {"interval": 100}, 0.001),
    (299.999, {"interval": 100}, 99.999),
]


def assert_simulated(estimate, expected, runs):
    deviation = math.sqrt(expected * (1 - expected) / runs)
    assert estimate.estimate == approx(expected, abs=4 * deviation + 1 / runs)


@pytest.mark.parametrize("time, keys, exposed", INSTANTS)
def test_simulation_and_analysis_agree_at_the_instant_of_a_test(time, keys, exposed):
    rate = 0.5 / max(exposed, 0.01)
    scheme, expected = valve(time, law="tested", rate=rate, **keys), -math.expm1(-rate * exposed)
    system = scheme.compile()
    assert system.probability() == approx(expected, rel=1e-6)
    assert system.probability([time, time]) == approx(expected, rel=1e-6)
    assert system.unavailability(time) == approx(expected, rel=1e-6)
    simulated = lp.simulate(scheme, runs=2000)["stuck"]
    assert_simulated(simulated["point_unavailability"], expected, 2000)
    assert_simulated(simulated["probability"], expected, 2000)


@pytest.mark.parametrize("time, interval", [(300, 100), (0.3, 0.1), (2.1, 0.7), (0.9, 0.3)])
def test_an_inspection_at_the_end_of_the_mission_has_not_happened_yet(time, interval):
    scheme = valve(time, rate=0.5 / interval)
    simulated = lp.simulate(scheme, runs=2000, inspection=interval)["stuck"]
    assert_simulated(simulated["point_unavailability"], -math.expm1(-0.5), 2000)
    assert simulated["repairs"].estimate == approx(2 * -math.expm1(-0.5), abs=0.07)


@pytest.mark.parametrize("time, interval", [(0.3, 0.1), (2.1, 0.7), (0.9, 0.3)])
def test_a_formula_of_the_time_agrees_with_the_law_at_the_instant_of_a_test(time, interval):
    q = f"periodic_test(1, {interval}, {interval}, time()) * 0.5"
    assert valve(time, q=q).compile().probability() == approx(-0.5 * math.expm1(-interval))


def test_the_simulated_failures_of_a_tested_element_are_its_occurrences():
    scheme = valve(300, law="tested", rate=5e-3, interval=100)
    expected = 3 * -math.expm1(-0.5)
    assert scheme.compile().average_failure_frequency() * 300 == approx(expected)
    failures = lp.simulate(scheme, runs=5000)["stuck"]["failures"]
    assert failures.estimate == approx(expected, abs=0.05)


def curve(scheme, of="probability", **options):
    (axes,) = lp.plot(scheme.compile(), of, **options).figure.axes
    (line,) = axes.lines
    return np.array(line.get_data())


def drops(times, values):
    """The times at which a curve falls, and the values from which."""
    falls = np.flatnonzero(np.diff(values) < -0.1 * values[:-1])
    assert times[falls + 1] == approx(times[falls], rel=1e-6)
    return times[falls], values[falls]


MONTHLY = {"law": "tested", "rate": 1e-5, "interval": "1 month"}


@pytest.mark.parametrize(
    "keys, of",
    [
        (MONTHLY, "probability"),
        (MONTHLY, "availability"),
        ({"q": "periodic_test(1e-5, 730, 730, time())"}, "probability"),
    ],
)
def test_a_plot_shows_each_tooth_at_its_full_height(keys, of):
    times, heights = drops(*curve(valve("16 years", **keys), of))
    assert times == approx(730 * np.arange(1, 192))
    assert heights == approx(-math.expm1(-0.0073), rel=1e-6)


def test_a_plot_shows_the_teeth_of_two_elements_with_their_own_intervals():
    scheme = lp.Scheme(time=1e5)
    scheme.element("a", law="tested", rate=1e-5, interval=1000)
    scheme.element("b", law="tested", rate=1e-5, interval=1000, first_test=300)
    scheme.hazard("lost", "!a | !b")
    times, _ = drops(*curve(scheme, until=50_000))
    assert times == approx(sorted([*range(1000, 50_000, 1000), *range(300, 50_000, 1000)]))


def test_a_plot_shows_each_outage_for_a_short_test():
    keys = {"interval": 730, "test_duration": 1, "available_in_test": 0, "mttr": 1}
    _, values = curve(valve("2 years", law="tested", rate=1e-6, **keys))
    assert np.count_nonzero(np.diff((values > 0.5).astype(int)) == 1) == 23


def test_a_tooth_that_bends_is_drawn_bent():
    times, values = curve(valve(1e5, law="tested", rate=3e-3, interval=1000))
    between = np.arange(50, 1e5, 100)
    assert np.interp(between, times, values) == approx(
        -np.expm1(-3e-3 * (between % 1000)), abs=0.02
    )
