"""Simulation against exact answers: its intervals must cover them at the stated rate."""

import math

import logiprob as lp
import numpy as np
import pytest
from scipy import integrate, linalg, stats
from support.places import EXAMPLES
from support.random_schemes import RandomScheme

PUMPS = EXAMPLES / "pumps.toml"


def units(logic, time, **law):
    scheme = lp.Scheme(time=time)
    for name in (name for name in "abc" if name in logic.replace("atleast", "")):
        scheme.element(name, **law)
    scheme.criterion("up", logic)
    return scheme


def assert_near(found, exact):
    """Within twice the interval, which is about four standard errors."""
    for key, value in exact.items():
        estimate, low, high = found[key].as_dict().values()
        assert 2 * low - estimate - 1e-12 <= value <= 2 * high - estimate + 1e-12, (key, found[key])


def two_of_three(rate, repair_rate, crews, time):
    """From the chain of the number that have failed."""
    flows = np.diag([3 * rate, 2 * rate, rate], 1)
    flows += np.diag([min(n, crews) * repair_rate for n in (1, 2, 3)], -1)
    flows -= np.diag(flows.sum(axis=1))
    stays = linalg.expm(np.block([[flows, np.eye(4)], [np.zeros((4, 8))]]) * time)[0, 4:]
    return {
        "unreliability": 1 - linalg.expm(flows[:2, :2] * time)[0].sum(),
        "unavailability": stays[2:].sum() / time,
        "point_unavailability": linalg.expm(flows * time)[0, 2:].sum(),
        "failures": stays[1] * 2 * rate,
        "repairs": stays[2] * min(2, crews) * repair_rate,
    }


@pytest.mark.parametrize("crews", [0, 1, 2, 3])
def test_crews_against_a_markov_chain(crews):
    scheme = units("atleast(2, a, b, c)", 100, rate=0.01, mttr=40)
    found = lp.simulate(scheme, crews=crews, runs=40_000)
    assert_near(found["up"], two_of_three(0.01, 1 / 40, crews, 100))
    assert found["up"]["failures"].high - found["up"]["failures"].low < 0.03


@pytest.mark.parametrize("rate", [1e-2, 1e-3, 3e-4, 3e-5], ids=["many", "some", "few", "none"])
def test_intervals_cover_at_the_stated_rate(rate):
    scheme, exact = (
        units("atleast(2, a, b, c)", 500, rate=rate, mttr=10),
        two_of_three(rate, 0.1, 1, 500),
    )
    trials = [lp.simulate(scheme, crews=1, runs=250, seed=n, threads=1)["up"] for n in range(400)]
    for key, value in exact.items():
        covered = sum(own[key].low <= value <= own[key].high for own in trials)
        assert covered >= stats.binom.ppf(0.005, 400, 0.95), key
        # Where events are many, an interval that always covered would be too wide.
        assert rate < 1e-2 or key == "unreliability" or covered < 398, key


def test_no_failure_seen_is_not_taken_for_none_possible(run, write):
    scheme = units("a", 10, rate=1e-12, mttr=1)
    found = lp.simulate(scheme, runs=1000, fleet=5000)
    assert found["up"]["unreliability"] == lp.Estimate(0, 0, pytest.approx(1 - 0.025**0.001))
    assert min(found["up"][key].high for key in ("unavailability", "failures")) > 3e-3
    assert found.forecast["up"]["failures"].high > 15
    assert "No failure of up was seen" in run("simulate", write(scheme.to_toml())).out


@pytest.mark.parametrize("seed", range(25))
def test_any_logic_with_cycles_and_negation(seed, write):
    drawn = RandomScheme(seed)
    text = drawn.text(lambda name: f"rate = {-math.log(drawn.p[name])}")
    found, true = lp.simulate(lp.load(write(text), time=1), runs=4000)["top"], drawn.probability()
    down = true if drawn.kind == "hazard" else 1 - true
    assert_near(found, {"probability": true, "point_unavailability": down})


@pytest.mark.parametrize(
    ("law", "life"),
    [
        ({"law": "weibull", "scale": 90, "shape": 3, "shift": 20}, stats.weibull_min(3, 20, 90)),
        ({"law": "lognormal", "median": 120, "sigma": 0.7}, stats.lognorm(0.7, scale=120)),
        ({"law": "scipy.gamma", "a": 2.5, "scale": 60}, stats.gamma(2.5, scale=60)),
    ],
)
def test_life_laws(law, life):
    found = lp.simulate(units("a", 100, **law), runs=50_000)
    exact = {"reliability": life.sf(100), "availability": integrate.quad(life.sf, 0, 100)[0] / 100}
    assert_near(found["up"], exact)
    assert found.curves["up"][69]["reliability"] == pytest.approx(life.sf(70), abs=0.01)


@pytest.mark.parametrize(
    ("repair", "mean"),
    [(7, 7), ({"law": "lognormal", "median": 5, "sigma": 0.5}, 5 * math.exp(0.125))],
)
def test_repair_laws(repair, mean):
    scheme = units("a", 1e5, rate=0.05)
    scheme.maintain("shop", repair=repair)
    found = lp.simulate(scheme, runs=200)["up"]
    assert found["unavailability"].estimate == pytest.approx(mean / (20 + mean), rel=5e-3)


def test_inspection_of_hidden_failures():
    exact = {"unavailability": 1 + math.expm1(-0.2) / 0.2, "failures": -5 * math.expm1(-0.2)}
    assert_near(lp.simulate(units("a", 100, rate=0.01), inspection=20)["up"], exact)
    tested = units("a | b", 95, law="tested", rate=0.02, interval=20, first_test=5, mttr=8)
    found = lp.simulate(tested, runs=40_000)["up"]
    assert_near(found, {"point_availability": tested.compile().probability()})


def test_preventive_replacement():
    scheme = units("a", 100, law="weibull", scale=60, shape=3)
    exact = math.exp(-3 * (30 / 60) ** 3 - (10 / 60) ** 3)
    assert_near(lp.simulate(scheme, replacement=30)["up"], {"reliability": exact})
    scheme = units("a", 100, rate=1e-12)
    scheme.maintain("overhaul", replacement=28, replacement_time=2)
    found = lp.simulate(scheme, runs=10)
    assert found["up"]["unavailability"].estimate == pytest.approx(0.06)
    assert found.elements["a"]["replacements"].estimate == 3


@pytest.mark.parametrize(
    "group",
    [
        lambda s: s.exclusive("modes", ["a", "b"]),
        lambda s: s.common_cause("all", ["a", "b", "c"], beta=0.3, split="rate"),
    ],
)
def test_dependent_elements(group):
    group(scheme := units("a | b & c", 100, rate=0.01))
    found = lp.simulate(scheme, runs=40_000)["up"]
    assert_near(
        found, dict.fromkeys(["probability", "reliability"], scheme.compile().probability())
    )


def test_state_models():
    duplex = lp.load(EXAMPLES / "duplex.toml")
    assert_near(lp.simulate(duplex, runs=40_000)["system"], {"reliability": 0.677})
    scheme = lp.Scheme(time=20_000)
    scheme.criterion("up", scheme.element("a", law=duplex) | scheme.element("b", p=0.5))
    assert_near(lp.simulate(scheme)["up"], {"reliability": 1 - 0.323 / 2})


def test_a_fleet_against_poisson():
    scheme = units("a", 100, rate=0.02, mttr=1e-6)
    found = lp.simulate(scheme, runs=2e5, fleet=50).forecast["up"]["failures"]
    expected = 100, *stats.poisson.ppf([0.025, 0.975], 100)
    assert tuple(found.as_dict().values()) == pytest.approx(expected, abs=2)


def test_the_longest_interval_against_a_closed_form():
    scheme, target = units("a", 20_000, rate=1e-3), "unavailability <= 0.05"
    found = lp.longest_interval(scheme, "inspection", (10, 1000), target, runs=4000)
    # 1 - (1 - exp(-x)) / x = 0.05 at x = 0.10348
    assert found.met
    assert 100 < found.value < 104
    assert not lp.longest_interval(scheme, "inspection", (200, 1000), target, runs=500).met


def test_a_seed_gives_one_result_on_any_number_of_threads():
    pumps = lp.load(PUMPS)
    found = [lp.simulate(pumps, runs=3001, seed=5, threads=threads) for threads in (1, 2, 7)]
    assert all((own, own.elements) == (found[0], found[0].elements) for own in found)
    assert lp.simulate(pumps, runs=3001, seed=6) != found[0]


def test_endless_work_ends_with_the_budget(run, write):
    path = write(units("a", 1e9, rate=1e3, mttr=1e-3).to_toml())
    assert run("simulate", path, "--max-seconds", 0.1).status == 3


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("crews = 1", "crews = 1.5", "whole number"),
        ('"3 months"', "0", "above 0"),
        ('["alarm"]', '["a"]', "already"),
        ('["alarm"]', '["bell"]', "bell"),
        ('mttf = "8 years", mttr = "6 h"', "q = 0.1", "no life of its own"),
        ('mttf = "8 years", mttr = "6 h"', 'q = "time() / 1e6"', "cannot be simulated"),
    ],
)
def test_what_cannot_be_simulated_is_refused(old, new, words, run, write):
    outcome = run("simulate", write(PUMPS.read_text().replace(old, new)))
    assert outcome.status == 2
    assert words in outcome.err
    assert "model.toml:" in outcome.err
