"""Units and dimensions: in rules, in flags, in Open-PSA, and in Python's own times."""

import math
from datetime import timedelta

import logiprob as lp
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.places import CASES
from support.xml import NOW, define, fault_tree, model, parameter, tag

MEANING = CASES / "meaning"


def pair(rate):
    made = lp.Automaton(up="n > 0")
    made.parameter("repair_time", "8 h")
    made.parameter("mu", "3 / day")
    made.variable("n", 1)
    made.rule("fails", when="n > 0", rate=0.125, set="n = 0")
    made.rule("mended", when="n < 1", rate=rate, set="n = 1")
    return made


@pytest.mark.parametrize(
    "rate",
    [
        "repair_time",
        "(1 - n) * repair_time",
        "(1 - n) * 8 h",
        "(1 - n) / mu",
        "(1 - n) * mu * mu",
        "if(n == 0, repair_time, 2 * repair_time)",
        "if(n == 0, repair_time, 0)",
        "if(n == 0, repair_time, mu)",
        "max(1 - n, 0) * repair_time",
        "min(repair_time, (2 - n) * repair_time)",
        "(1 - n) * mu + repair_time",
        "(n == 0) * repair_time",
        "2 ** n * repair_time",
        "abs((1 - n) * repair_time)",
    ],
)
def test_a_rate_of_another_dimension_is_refused_though_it_reads_the_state(rate):
    with pytest.raises(lp.ModelError, match=r"rate|time"):
        pair(rate).compile()


@pytest.mark.parametrize(
    "rate",
    [
        "(1 - n) / repair_time",
        "(1 - n) * mu",
        "(1 - n) * 3 / day",
        "(1 - n) / 480 min",
        "(1 - n) * 0.125",
        "if(n == 0, mu, 0)",
        "if(repair_time > 1 h, mu, 1 / repair_time)",
        "1 / ((1 + n) * repair_time)",
        "(1 - n) * mu * mu * repair_time",
        "mu * exp(-n * mu * repair_time)",
        "sqrt((1 - n) * mu ** 2)",
    ],
)
def test_a_rate_that_reads_the_state_is_converted_to_hours(rate):
    assert pair(rate).compile().availability() == approx(0.5, rel=1e-12)


ONE = """kind = "scheme"
time = "1000 h"
[parameters]
x = {value}
[elements]
a = {{ {keys} }}
[criteria]
ok = "a"
"""


@pytest.mark.parametrize("q", ["1e-9 / h", "1e-9 per hour", "1 FIT", "x"])
def test_a_rate_in_the_place_of_a_probability_does_not_pass_in_silence(run, write, q):
    outcome = run("analyze", write(ONE.format(value='"1e-9 / h"', keys=f'q = "{q}"')))
    assert "rate" in outcome.err
    assert "model.toml:6" in outcome.err


@pytest.mark.parametrize("q", ["x * 1 h", "1e-9 / h * 1 h", "x * time() / 1000", "2 / 2e9 h"])
def test_a_rate_times_a_time_or_a_bare_number_of_hours_is_a_probability(run, write, q):
    outcome = run("analyze", write(ONE.format(value='"1e-9 / h"', keys=f'q = "{q}"')), "--json")
    assert (outcome.results["ok"]["complement"], outcome.err) == (approx(1e-9, rel=1e-12), "")


def exponential(write, rate, *parameters, time=NOW):
    event = define("basic-event", "a", tag("exponential", rate, time))
    return write(model(fault_tree(tag("basic-event", name="a"), event, *parameters)), "model.xml")


def stated(name, value, unit=None):
    return define("parameter", name, value, **({"unit": unit} if unit else {}))


X, Y = parameter("x"), parameter("y")


@pytest.mark.parametrize(
    "parameters, rate",
    [
        ([stated("x", 400, "fit")], 4e-7),
        ([stated("x", tag("mul", 2, 200), "fit")], 4e-7),
        ([stated("x", Y, "fit"), stated("y", 400, "fit")], 4e-7),
        ([stated("x", Y), stated("y", 400, "fit")], 4e-7),
        ([stated("x", Y, "fit"), stated("y", 400)], 4e-7),
        ([stated("x", tag("add", Y, 600), "fit"), stated("y", 400, "fit")], 1e-6),
        ([stated("x", tag("max", Y, 600), "fit"), stated("y", 400, "fit")], 6e-7),
        ([stated("x", tag("mul", Y, 400), "fit"), stated("y", 3, "float")], 1.2e-6),
        ([stated("x", tag("div", 1, Y), "years-1"), stated("y", 5, "years")], 0.2 / 8760),
        ([stated("x", tag("lognormal-deviate", Y, 3, 0.95), "fit"), stated("y", 4, "fit")], 4e-9),
        (
            [
                stated("x", tag("mul", 2, Y), "fit"),
                stated("y", tag("mul", 3, parameter("z")), "fit"),
                stated("z", 100, "fit"),
            ],
            6e-7,
        ),
    ],
)
def test_an_open_psa_parameter_is_converted_once(write, parameters, rate):
    path = exponential(write, X, *parameters)
    scheme, expected = lp.load(path, time=1000), approx(-math.expm1(-rate * 1000), rel=1e-12)
    assert scheme.compile().probability() == expected
    for name in "copy.xml", "copy.toml":
        scheme.save(path.with_name(name))
        assert lp.load(path.with_name(name), time=1000).compile().probability() == expected


def test_an_open_psa_time_in_years_that_reads_another_is_converted_once(write):
    years = stated("x", tag("mul", 2, Y), "years"), stated("y", 0.25, "years")
    scheme = lp.load(exponential(write, 1e-4, *years, time=X))
    assert scheme.compile().probability() == approx(-math.expm1(-0.438))


@pytest.mark.parametrize(
    "unit, value, rate",
    [
        ("fit", "800", 8e-7),
        ("fit", "2 * 400", 8e-7),
        ("fit", "800 FIT", 8e-7),
        ("fit", "2e-6 / h", 2e-6),
        ("years-1", "0.5", 0.5 / 8760),
        ("years-1", "0.5 / year", 0.5 / 8760),
        ("hours-1", "2e-6", 2e-6),
    ],
)
def test_a_bare_value_for_an_open_psa_parameter_is_in_its_unit(run, write, unit, value, rate):
    path = exponential(write, X, stated("x", 400, unit))
    expected = approx(-math.expm1(-rate * 1000), rel=1e-12)
    flagged = run("analyze", path, "--time", 1000, "--set", f"x={value}", "--json")
    assert flagged.results["top"]["probability"] == expected
    scheme = lp.load(path, time=1000)
    assert scheme.with_parameters({"x": value}).compile().probability() == expected
    assert scheme.compile().with_parameters({"x": value}).probability() == expected
    twice = scheme.with_parameters({"x": "1e-3 / h"}).with_parameters({"x": value})
    assert twice.compile().probability() == expected
    (row,) = lp.sweep(scheme, {"x": [value]})
    assert row.results["top"]["probability"] == expected


def test_a_range_of_bare_values_is_in_the_parameter_s_unit(run):
    flags = "--time", 1000, "--vary", "lam=200:600:3", "--json"
    rows = run("sweep", MEANING / "set-unit.xml", *flags).json["rows"]
    expected = [-math.expm1(-fit * 1e-6) for fit in (200, 400, 600)]
    assert [row["results"]["top"]["probability"] for row in rows] == approx(expected, rel=1e-12)


def test_a_range_with_units_is_not_converted_again(run):
    flags = "--time", 1000, "--vary", "lam=200 FIT:600 FIT:3", "--json"
    rows = run("sweep", MEANING / "set-unit.xml", *flags).json["rows"]
    expected = [-math.expm1(-fit * 1e-6) for fit in (200, 400, 600)]
    assert [row["results"]["top"]["probability"] for row in rows] == approx(expected, rel=1e-12)


@pytest.mark.parametrize("ends", [(1, 10_000), ("1 FIT", "10000 FIT")])
def test_solve_searches_in_the_parameter_s_unit(run, ends):
    flags = "--for", "lam", "--between", *ends, "--target", "top.probability <= 1e-3"
    outcome = run("solve", MEANING / "set-unit.xml", "--time", 1000, *flags, "--json")
    assert (outcome.status, outcome.json["achieved"]) == (0, approx(1e-3, rel=1e-5))


def test_a_changed_parameter_reaches_those_that_read_it(run):
    flags = "--time", 1000, "--set", "chip=1400", "--json"
    found = run("analyze", MEANING / "fit-twice.xml", *flags).results["top"]["probability"]
    assert found == approx(-math.expm1(-2e-3), rel=1e-12)


def test_a_bare_value_in_the_place_of_a_time_is_still_a_time(run, write):
    path = write(ONE.format(value='"5 years"', keys='rate = "x"'))
    assert run("analyze", path, "--set", "x=500").causes(path, 6)


def test_a_bare_value_in_the_place_of_a_rate_keeps_a_limit_per_hour(write):
    text = ONE.format(value='"1e-3 / h"', keys="rate = 1e-5")
    path = write('requirements = ["ok.complement <= x"]\n' + text)
    (verdict,) = lp.load(path, parameters={"x": 1e-4}).verdicts()
    assert (verdict.index, verdict.met) == ("average_failure_frequency", True)


def pump(**keys):
    scheme = lp.Scheme(time=keys.pop("time", 1))
    scheme.parameter("life", 100)
    scheme.element("a", **({"mttf": "life", "mttr": 10} | keys))
    scheme.criterion("ok", "a")
    return scheme


TWO_DAYS = [
    timedelta(days=2),
    pd.Timedelta(days=2),
    np.timedelta64(2, "D"),
    np.timedelta64(2880, "m"),
    np.timedelta64(172_800 * 10**9, "ns"),
]


@pytest.mark.parametrize("span", TWO_DAYS, ids=repr)
def test_a_time_span_is_read_in_its_own_unit(span):
    expected = approx(math.exp(-0.48), rel=1e-12)
    assert pump().compile().probability(span) == expected
    assert pump().compile().indices(span).probability == expected
    assert pump(time=span).compile().probability() == expected
    assert pump(mttf=span).compile().mttf() == approx(48)
    assert pump().with_parameters({"life": span}).compile().mttf() == approx(48)
    assert lp.sweep(pump(), {"time": [span]})[0].results["ok"]["probability"] == expected
    assert pair("mu").compile().reliability(span) == approx(math.exp(-6))


@pytest.mark.parametrize(
    "spans",
    [
        np.array([1, 2], "timedelta64[D]"),
        np.array([86_400, 172_800], "timedelta64[s]"),
        np.array([2, 4], "timedelta64[12h]"),
        [timedelta(days=1), timedelta(days=2)],
        [np.timedelta64(1, "D"), np.timedelta64(48, "h")],
        [24, np.timedelta64(2, "D")],
        ["1 day", timedelta(days=2)],
        pd.to_timedelta([1, 2], "D"),
        pd.Series(pd.to_timedelta([1, 2], "D")),
    ],
)
def test_an_array_of_time_spans_is_read_in_its_own_unit(spans):
    expected = np.exp([-0.24, -0.48])
    assert pump().compile().probability(spans) == approx(expected, rel=1e-12)
    assert pair("mu").compile().reliability(spans) == approx(np.exp([-3, -6]))
    rows = lp.sweep(pump(), {"time": spans})
    assert [row.results["ok"]["probability"] for row in rows] == approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "time",
    [
        np.timedelta64("NaT"),
        np.array([1, "NaT"], "timedelta64[D]"),
        timedelta(days=-1),
        np.datetime64("2020-01-01"),
        np.array(["2020-01-01"], "datetime64[D]"),
    ],
    ids=repr,
)
def test_what_is_no_span_of_time_is_refused(time):
    with pytest.raises(lp.ModelError):
        pump().compile().probability(time)


@pytest.mark.parametrize("span", [timedelta(minutes=2), np.timedelta64(2, "m")], ids=repr)
def test_a_budget_takes_a_time_span(span):
    assert repr(lp.Budget(seconds=span)) == repr(lp.Budget(seconds=120.0))


def test_a_time_span_is_no_rate():
    scheme = lp.Scheme(time=1)
    with pytest.raises(lp.ModelError, match="time"):
        scheme.element("a", rate=timedelta(days=2))
        scheme.criterion("ok", "a")
        scheme.compile()
