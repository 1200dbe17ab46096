"""Distributions on a model's numbers, against closed forms and SciPy."""

import math
import subprocess
from xml.etree import ElementTree

import logiprob as lp
import numpy as np
import pytest
from logiprob import _core
from logiprob.expressions.parser import DISTRIBUTIONS, FUNCTIONS
from scipy import stats
from support import scram, xml
from support.places import EXAMPLES

SIGMA = math.log(3) / stats.norm.ppf(0.95)


def lone(q):
    scheme = lp.Scheme()
    scheme.hazard("lost", ~scheme.element("a", q=q))
    return scheme


@pytest.mark.parametrize("sampling", ["lhs", "sobol"])
@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("uniform(0.1, 0.3)", stats.uniform(0.1, 0.2)),
        ("normal(0.5, 0.01)", stats.norm(0.5, 0.01)),
        ("lognormal(1e-4, 3)", stats.lognorm(SIGMA, scale=1e-4 * math.exp(-(SIGMA**2) / 2))),
        ("exp_normal(-9, 0.5)", stats.lognorm(0.5, scale=math.exp(-9))),
        ("gamma(0.5, 1e-3)", stats.gamma(0.5, scale=1e-3)),
        ("gamma(400, 1e-4)", stats.gamma(400, scale=1e-4)),
        ("beta(0.5, 2000)", stats.beta(0.5, 2000)),
        ("beta(7, 3)", stats.beta(7, 3)),
        (
            "histogram(0, 0.1, 3, 0.5, 1)",
            stats.rv_histogram(([3, 1], [0, 0.1, 0.5]), density=False),
        ),
    ],
)
def test_each_stratum_of_each_distribution_gets_one_trial(text, law, sampling):
    found = lp.uncertainty(lone(text), trials=1024, sampling=sampling)
    chances = np.sort(law.cdf(found.samples["lost"]["probability"]))
    assert np.abs(chances * 1024 - np.arange(1024) - 0.5).max() < 0.5 + 1e-4
    spread = found["lost"]["probability"]
    assert spread.point == pytest.approx(law.mean())
    assert spread.mean == pytest.approx(law.mean(), rel=0.01)
    assert list(spread.quantiles.values())[1:] == pytest.approx(law.ppf([0.5, 0.95]), rel=0.01)
    assert sum(spread.counts) == 1024


@pytest.mark.parametrize("sampling", ["lhs", "sobol"])
@pytest.mark.parametrize(("q", "mean"), [("shared", 1 / 3), ("uniform(0, 1)", 1 / 4)])
def test_a_shared_parameter_is_drawn_once(q, mean, sampling):
    scheme = lp.Scheme()
    scheme.parameter("shared", "uniform(0, 1)")
    scheme.hazard("lost", ~scheme.element("a", q=q) & ~scheme.element("b", q=q))
    found = lp.uncertainty(scheme, trials=40_000, sampling=sampling)["lost"]["probability"]
    assert found.mean == pytest.approx(mean, abs=2e-3)


def test_deviates_of_open_psa(write):
    deviate = xml.tag("uniform-deviate", xml.tag("float", value=0), xml.tag("float", value=0.6))
    events = [xml.define("basic-event", name, xml.parameter("q")) for name in "ab"]
    top = xml.define("gate", "top", xml.tag("and", xml.event("a"), xml.event("b")))
    text = xml.model(
        xml.define("fault-tree", "t", top, *events, xml.define("parameter", "q", deviate))
    )
    found = lp.uncertainty(lp.load(write(text, "t.xml")))["top"]["probability"]
    assert (found.point, found.mean) == pytest.approx((0.09, 0.12), rel=1e-4)


LAWS = [
    {"p": "1 - x / 10"},
    {"q": "exponential(x / 1000, time())"},
    {"q": "if(gt(x, 1.5), glm(0.1, x / 100, 0.1, 50), weibull(300, x, 10, 100))"},
    {"rate": "x / 1000", "mttr": "x * 5"},
    {"mttf": "1000 * sqrt(x)", "mttr": 4},
    {"law": "weibull", "scale": "300 * x", "shape": "x", "shift": 20, "mttr": 9},
    {"law": "lognormal", "median": "300 * x", "sigma": "1 / x", "mttr": 9},
    {"law": "repairable", "rate": "x / 100", "repair_rate": "0.02 * x", "initial_q": "x / 10"},
    {"law": "steady", "rate": "x / 100", "mttr": "x"},
    {"law": "tested", "rate": "x / 100", "interval": "20 * x"},
    {"law": "tested", "rate": "x / 100", "interval": 30, "mttr": "5 * x", "coverage": 0.9},
    {"law": "scipy.gamma", "a": "x", "scale": 200},
    {"nominal": 5, "tolerance": 2, "deviation": "x"},
]
GROUPS = [
    lambda s: None,
    lambda s: s.common_cause("g", ["a", "b", "c"], beta="x / 10"),
    lambda s: s.common_cause("g", ["a", "b", "c"], mgl=["x / 10", 0.3]),
    lambda s: s.common_cause("g", ["a", "b", "c"], alpha=["1 - x / 10", "x / 20", "x / 20"]),
    lambda s: s.common_cause("g", ["a", "b", "c"], beta="x / 10", split="rate"),
    lambda s: s.exclusive("g", ["a", "b"]),
]


@pytest.mark.parametrize(
    ("law", "group"),
    [*((law, 0) for law in LAWS), *((LAWS[3], n) for n in range(1, 6)), (LAWS[0], 2), (LAWS[0], 5)],
)
def test_each_trial_is_what_analysis_gives_at_its_draw(law, group):
    scheme = lp.Scheme(time=100)
    scheme.parameter("x", "uniform(1, 2)")
    scheme.criterion("vote", lp.atleast(2, *(scheme.element(name, **law) for name in "abc")))
    scheme.hazard("draw", ~scheme.element("d", q="x - 1"))
    GROUPS[group](scheme)
    keys = ["probability", "complement"]
    keys += ["unavailability"] * ("mttr" in law and law.get("law") != "tested" and group in (0, 4))
    found = lp.uncertainty(scheme, "vote", indices=keys, trials=6).samples
    draws = lp.uncertainty(scheme, "draw", trials=6).samples["draw"]["probability"]
    for trial, draw in enumerate(draws):
        system = scheme.with_parameters({"x": 1 + draw}).compile("vote")
        for key in keys:
            assert found["vote"][key][trial] == pytest.approx(getattr(system, key)(), rel=1e-10)


def test_other_indices_and_state_models():
    scheme = lp.Scheme()
    scheme.criterion("up", scheme.element("a", rate="uniform(1, 2)"))
    found = lp.uncertainty(scheme.with_parameters({}), indices="mttf", trials=200)
    assert found["up"]["mttf"].mean == pytest.approx(math.log(2), rel=1e-3)
    duplex = lp.load(EXAMPLES / "duplex.toml", parameters={"lam": "uniform(1e-4, 5e-4)"})
    spread = lp.uncertainty(duplex, trials=100)["system"]["reliability"]
    at_median = duplex.with_parameters({"lam": 3e-4}).compile().reliability()
    assert spread.quantiles[0.5] == pytest.approx(at_median, rel=5e-3)


def test_a_mean_of_zero_is_not_taken_for_a_switch():
    found = lp.uncertainty(lone("normal(0, 0.01)"), trials=2000)
    assert found["lost"]["probability"].mean == pytest.approx(
        0.01 / math.sqrt(2 * math.pi), rel=0.01
    )
    assert found.clipped == {"q of a": 1000}


def test_the_command(run):
    command = "uncertainty", EXAMPLES / "aircraft.toml", "--trials", 500, "--json"
    first = run(*command, "--seed", 1).results
    assert first == run(*command, "--seed", 1).results != run(*command, "--seed", 2).results
    assert sum(first["category_2"]["complement"]["histogram"]["counts"]) == 500
    assert "nothing is uncertain" in run("uncertainty", EXAMPLES / "bridge.toml").err
    for flags in ["--trials", 1], ["--quantiles", "5,95"], ["--index", "luck"]:
        assert run(*command, *flags).status == 2


def test_endless_sampling_ends_with_the_budget():
    with pytest.raises(lp.BudgetError):
        lp.uncertainty(lone("beta(2, 3)"), trials=10**8, budget=lp.Budget(0.05))


@scram.needed
@pytest.mark.parametrize("name", ["BSCU/BSCU.xml", "SmallTree/SmallTree.xml"])
def test_against_scram(name):
    flags = ["--bdd", "--uncertainty", "true", "--num-trials", "50000", "--seed", "1"]
    printed = subprocess.check_output(["scram", *flags, scram.EXAMPLES / name])
    measure = ElementTree.fromstring(printed).find(".//measure")
    mean, deviation = (float(measure.find(k).get("value")) for k in ("mean", "standard-deviation"))
    (ours,) = lp.uncertainty(lp.load(scram.EXAMPLES / name), trials=50_000).values()
    spread = ours["probability"]
    assert spread.mean == pytest.approx(mean, abs=4 * deviation / math.sqrt(50_000))
    assert spread.deviation == pytest.approx(deviation, rel=0.1)


@pytest.mark.parametrize("name", sorted(FUNCTIONS - DISTRIBUTIONS))
def test_each_function_means_the_same_on_arrays(name):
    for count in [n for n in range(1, 6) if _core.takes(name, n)][:3]:
        arguments = ", ".join(["x", "0.5", "0.3", "2", "3"][:count])
        scheme = lone(f"abs({name}({arguments})) / 10")
        scheme.parameter("x", "uniform(0.1, 0.9)")
        scheme.hazard("draw", ~scheme.element("d", q="x"))
        found = lp.uncertainty(scheme, trials=4).samples
        draws = found["draw"]["probability"]
        exact = [scheme.with_parameters({"x": x}).compile("lost").probability() for x in draws]
        assert found["lost"]["probability"] == pytest.approx(exact, rel=1e-10)
