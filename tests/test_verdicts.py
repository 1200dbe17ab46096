"""The verdicts on limits and requirements, in each command that gives them."""

import math

import logiprob as lp
import pytest
from pytest import approx
from support.occurrences import (
    MISSION,
    beside_constants,
    entries,
    repairable,
    risk_of,
    scheme_of,
    wearing,
)
from support.places import CASES

MEANING = CASES / "meaning"


LIMITED = """kind = "scheme"
time = "1000 h"
{top}
[parameters]
share = 0.5
[elements]
{elements}
[criteria]
ok = "a"
[situations]
loss = {{ severity = "hazardous", when = "{when}" }}
[limits]
hazardous = "{limit}"
"""


PUMP = 'a = { law = "repairable", rate = 1e-4, mttr = "1 h" }'


def limited(elements=PUMP, when="!a", limit="1e-5 / h", top=""):
    return LIMITED.format(elements=elements, when=when, limit=limit, top=top)


@pytest.mark.parametrize(
    "elements, when, cause",
    [
        ('a = { q = "glm(0, 1e-9, 1, time()) * 0.5" }', "!a", "formula"),
        ('a = { q = "1e-6 * (1 + sin(time() / 10))" }', "!a", "formula"),
        ('a = { law = "tested", rate = 1e-9, interval = "1 s", coverage = 1e-9 }', "!a", "million"),
        (
            "".join(f"{name} = {{ rate = 1e-9 }}\n" for name in "abc")
            + '[exclusive]\nv = ["a", "b"]',
            "!c & a",
            "exclusive",
        ),
    ],
)
def test_a_limit_on_occurrences_that_cannot_be_counted_is_not_met(
    run, write, elements, when, cause
):
    outcome = run("assess", write(limited(elements, when, "0.5")), "--json")
    risk = outcome.json["severities"]["hazardous"]
    assert (outcome.status, risk["met"], risk.get("occurrences")) == (1, False, None)
    assert cause in risk["note"]
    assert cause in outcome.err


@pytest.mark.parametrize(
    "limit", ["share * 1e-4 / h", "1e-4 / h * share", "1e-4 * share per hour", "share / 10000 h"]
)
def test_a_limit_that_reads_a_parameter_stays_per_hour(write, limit):
    scheme = lp.load(write(limited(limit=limit)))
    risk = risk_of(scheme)
    assert (risk.limit, risk.limit_is_per_hour, risk.met) == (approx(5e-5), True, False)
    assert risk_of(scheme.with_parameters({"share": 2})).met is True


def test_a_limit_that_is_a_parameter_per_hour_stays_per_hour(write):
    scheme = lp.load(write(limited(limit="share")), parameters={"share": "5e-5 / h"})
    assert risk_of(scheme).limit_is_per_hour is True


@pytest.mark.parametrize("limit", ["5 h", "2 h * 3 h", "-1e-5 / h"])
def test_a_limit_that_is_neither_a_probability_nor_a_rate_is_refused(run, write, limit):
    path = write(limited(limit=limit))
    assert run("assess", path).causes(path, 13)


@pytest.mark.parametrize("command", ["assess", "batch"])
@pytest.mark.parametrize("limit, status", [("9e-5 / h", 1), ("1.1e-4 / h", 0), ("0.09", 1)])
def test_each_command_that_judges_limits_gives_one_verdict(run, write, command, limit, status):
    assert run(command, write(limited(limit=limit))).status == status


def test_a_report_judges_a_limit_on_the_occurrences(write):
    scheme = lp.load(write(limited(limit="9e-5 / h")))
    assert lp.report(scheme, "ok", studies=[lp.assess(scheme)]).met is False


@pytest.mark.parametrize("flags", [[], ["--index", "probability"], ["--only", "ok"]])
def test_a_batch_says_which_file_breaks_its_limit(run, write, flags):
    paths = [write(limited(limit="1e-3 / h"), "good.toml"), write(limited(), "bad.toml")]
    outcome = run("batch", *paths, *flags, "--json")
    assert outcome.status == 1
    assert [row["limits_met"] for row in outcome.json["rows"]] == [True, False]


def test_a_row_of_a_file_without_limits_has_no_verdict(write):
    rows = lp.batch([write(limited()), MEANING / "test-instant.toml"])
    assert [row.limits_met for row in rows] == [False, None]


def test_a_batch_judges_a_requirement_on_an_index_that_it_does_not_show(run, write):
    path = write(limited(limit="1 / h", top='requirements = ["ok.mean_down_time <= 30 min"]'))
    assert run("batch", path, "--index", "probability").status == 1


def test_a_batch_judges_a_requirement_on_an_equation_that_is_no_output(run, write):
    text = limited(limit="1 / h", top='requirements = ["inner.complement <= 1e-9"]')
    path = write(text + '[equations]\ninner = "a"\n')
    assert run("batch", path).status == run("analyze", path).status != 0


@pytest.mark.parametrize("subject", ["ok.complement", "lost.probability"])
@pytest.mark.parametrize("limit, is_met", [("9e-5 / h", False), ("share * 2.2e-4 / h", True)])
def test_a_probability_of_failure_per_hour_is_its_frequency(write, subject, limit, is_met):
    text = limited(top=f'requirements = ["{subject} <= {limit}"]') + '[hazards]\nlost = "!a"\n'
    (verdict,) = lp.load(write(text)).verdicts()
    count, _ = entries([repairable(1e-4, 1)], lambda a: not a)
    assert (verdict.index, verdict.met) == ("average_failure_frequency", is_met)
    assert verdict.value == approx(count / MISSION, rel=1e-6)


@pytest.mark.parametrize(
    "subject",
    ["ok.probability", "lost.complement", "ok.availability", "ok.unavailability", "ok.mttf"],
)
def test_no_other_index_can_be_limited_per_hour(run, write, subject):
    text = limited(top=f'requirements = ["{subject} <= 1e-3 / h"]') + '[hazards]\nlost = "!a"\n'
    path = write(text)
    assert run("analyze", path).causes(path, 3)


def test_the_average_failure_frequency_is_given_by_analyze_and_by_a_sweep(run, write):
    path, key = write(limited(limit="1 / h")), "average_failure_frequency"
    count, _ = entries([repairable(1e-4, 1)], lambda a: not a)
    assert run("analyze", path, "--json").results["ok"][key] == approx(count / MISSION, rel=1e-8)
    rows = lp.sweep(lp.load(path), {"time": [10, 1000]}, indices=[key])
    for row, hours in zip(rows, (10, 1000), strict=True):
        count, _ = entries([repairable(1e-4, 1)], lambda a: not a, hours)
        assert row.results["ok"] == {key: approx(count / hours, rel=1e-6)}


def test_solve_takes_a_target_per_hour_as_a_frequency(run, write):
    path = write(limited('a = { law = "repairable", rate = "share", mttr = "1 s" }'))
    target = "ok.complement <= 1e-5 / h"
    outcome = run(
        "solve", path, "--for", "share", "--between", 1e-7, 1e-2, "--target", target, "--json"
    )
    assert outcome.json["solution"]["share"] == approx(1e-5, rel=1e-4)


def pumps(**keys):
    scheme = lp.Scheme(time=1000)
    scheme.parameter("lam", 1e-3)
    scheme.element("a", **keys)
    scheme.criterion("ok", "a")
    scheme.option("pump", "poor", cost=1, parameters={"lam": 1e-3})
    scheme.option("pump", "fair", cost=2, parameters={"lam": 1e-4})
    scheme.option("pump", "good", cost=3, parameters={"lam": 1e-6})
    return scheme


@pytest.mark.parametrize("prune", [False, True])
@pytest.mark.parametrize(
    "keys",
    [
        {"q": "exponential(lam, time())"},
        {"p": "exp(-lam * time())"},
        {"q": "1 - exp(-lam * time())"},
        {"law": "scipy.expon", "scale": "1 / lam"},
    ],
)
def test_each_option_has_its_own_probability(keys, prune):
    front = lp.compare(pumps(**keys), objectives=["ok", "cost"], prune=prune).front
    found = {each.choices["pump"]: each.values["ok.complement"] for each in front}
    rates = {"poor": 1e-3, "fair": 1e-4, "good": 1e-6}
    assert found == approx({name: -math.expm1(-rate * 1000) for name, rate in rates.items()})


@pytest.mark.parametrize("prune", [False, True])
@pytest.mark.parametrize("where", ["model", "severity", "output", "requirement"])
def test_compare_judges_an_hourly_limit_on_the_occurrences(where, prune):
    scheme, limits = pumps(law="repairable", rate="lam", mttr=1), []
    scheme.situation("loss", "hazardous", when="!a")
    if where == "model":
        scheme.limit("hazardous", "1e-5 / h")
    elif where == "requirement":
        scheme.require("ok.complement <= 1e-5 / h")
    else:
        limits = [f"{'hazardous' if where == 'severity' else 'ok.complement'} <= 1e-5 / h"]
    front = lp.compare(scheme, objectives=["cost"], limits=limits, prune=prune).front
    assert [each.choices["pump"] for each in front] == ["good"]


@pytest.mark.parametrize(
    "limit",
    ["ok >= 0.5 h", "ok.mttf >= 2 / year", "ok.failure_frequency <= 5 h", "ok >= 0.9 / h"],
)
def test_compare_refuses_a_limit_of_the_wrong_dimension(limit):
    with pytest.raises(lp.ModelError, match=r"time|rate|per hour"):
        lp.compare(pumps(rate="lam", mttr=1), limits=[limit])


@pytest.mark.parametrize("measure, tolerance", [("ok.mttf", "2 / year"), ("ok", "3 h")])
def test_compare_refuses_a_tolerance_of_the_wrong_dimension(measure, tolerance):
    with pytest.raises(lp.ModelError, match=r"time|rate"):
        lp.compare(pumps(rate="lam"), objectives=[measure, "cost"], tolerances={measure: tolerance})


def test_compare_prefers_the_option_whose_severity_occurs_least():
    scheme = scheme_of([wearing(1e-6)], "!a")
    scheme.option("pump", "flaky", cost=1, elements={"a": repairable(1e-2, 1e-3).keys})
    scheme.option("pump", "solid", cost=1)
    (counted,) = lp.compare(scheme, objectives="hazardous.occurrences").front
    assert counted.choices == {"pump": "solid"}
    assert counted.values == approx({"hazardous.occurrences": -math.expm1(-1e-3)})
    at_end = lp.compare(scheme)
    assert at_end.front[0].choices == {"pump": "flaky"}
    assert "hazardous.occurrences may rank" in at_end._repr_html_()


def test_compare_refuses_amounts_that_name_no_variant():
    with pytest.raises(lp.ModelError, match="by name"):
        lp.compare([beside_constants("a"), beside_constants("k")], cost=[1, 2])


def test_compare_converts_the_units_of_a_limit():
    front = lp.compare(pumps(rate="lam"), objectives=["cost"], limits=["ok.mttf >= 1 year"]).front
    assert [each.choices["pump"] for each in front] == ["fair"]


@pytest.mark.parametrize(
    "q, requirement, is_met",
    [
        (0.25, "ok.complement <= 0.25", True),
        (0.25, "ok.complement < 0.25", False),
        (0.25, "ok.probability > 0.75", False),
        (0.25, "ok.mean_down_time <= 1e9", False),
        (2e-17, "ok.probability >= 1 - 1e-17", False),
        (2e-17, "ok.probability >= 1 - 3e-17", True),
    ],
)
def test_the_judge_at_its_edges(q, requirement, is_met):
    scheme = lp.Scheme()
    scheme.criterion("ok", scheme.element("a", q=q))
    scheme.require(requirement)
    assert [each.met for each in scheme.verdicts()] == [is_met]
