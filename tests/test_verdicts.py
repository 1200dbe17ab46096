"""Limits and requirements, against closed forms and a Markov chain of this file's own."""

import functools
import itertools
import math
from typing import NamedTuple

import logiprob as lp
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, linalg, stats
from support.places import CASES

MEANING = CASES / "meaning"


class Part(NamedTuple):
    """An element as a chain. `test` is the matrix of the jump that each proof test makes."""

    keys: dict
    generator: list
    start: list
    up: list
    test: list | None = None


def wearing(rate):
    return Part({"rate": rate}, [[-rate, rate], [0, 0]], [1, 0], [1, 0])


def constant(q):
    return Part({"q": q}, [[0, 0], [0, 0]], [1 - q, q], [1, 0])


def repairable(rate, mttr, initial_q=0):
    keys = {"law": "repairable", "rate": rate, "mttr": mttr, "initial_q": initial_q}
    return Part(keys, [[-rate, rate], [1 / mttr, -1 / mttr]], [1 - initial_q, initial_q], [1, 0])


def steady(rate, mttr):
    chain = repairable(rate, mttr, rate * mttr / (1 + rate * mttr))
    return chain._replace(keys={"law": "steady", "rate": rate, "mttr": mttr})


INTERVAL, MISSION = 300, 1000


def proof_tested(rate, mttr=0, coverage=1, test_q=0):
    """Its states are working, failed unseen, and under repair."""
    keys = {"law": "tested", "rate": rate, "interval": INTERVAL, "mttr": mttr}
    keys |= {"coverage": coverage, "test_q": test_q}
    repair = 1 / mttr if mttr else 0
    found = np.array([0, 1 - coverage, coverage] if mttr else [coverage, 1 - coverage, 0])
    jump = [test_q * found + [1 - test_q, 0, 0], found, [0, 0, 1]]
    generator = [[-rate, rate, 0], [0, 0, 0], [repair, 0, -repair]]
    return Part(keys, generator, [1, 0, 0], [1, 0, 0], jump)


def pair_with_one_crew(rate, repair):
    model = lp.Automaton(up="n > 0")
    model.variable("n", 2)
    model.rule("fails", when="n > 0", rate=f"n * {rate}", set="n = n - 1")
    model.rule("mended", when="n < 2", rate=repair, set="n = n + 1")
    generator = [[-2 * rate, 2 * rate, 0], [repair, -repair - rate, rate], [0, repair, -repair]]
    return Part({"law": model}, generator, [1, 0, 0], [1, 1, 0])


def entries(parts, holds, hours=MISSION):
    """How often `holds` is expected to become true or to start so, and its chance at the end."""
    sizes = [len(part.start) for part in parts]

    def joint(matrices):
        return functools.reduce(np.kron, map(np.array, matrices))

    generator = sum(
        joint(part.generator if other == place else np.eye(n) for other, n in enumerate(sizes))
        for place, part in enumerate(parts)
    )
    jump = joint(np.eye(len(p.start)) if p.test is None else p.test for p in parts)
    inside = np.array([bool(holds(*ups)) for ups in itertools.product(*(p.up for p in parts))])
    counting = np.zeros((len(inside) + 1,) * 2)
    counting[:-1, :-1], counting[:-1, -1] = generator, (generator @ inside) * ~inside
    state = joint(part.start for part in parts)
    count = state @ inside
    for start in range(0, hours, INTERVAL):
        if start:
            count += (state * ~inside) @ jump @ inside
            state = state @ jump
        moved = np.append(state, 0) @ linalg.expm(counting * min(INTERVAL, hours - start))
        state, count = moved[:-1], count + moved[-1]
    return count, state @ inside


def scheme_of(parts, when, hours=MISSION):
    scheme = lp.Scheme(time=hours)
    for name, part in zip("abcd", parts, strict=False):
        scheme.element(name, **part.keys)
    scheme.criterion("ok", "a")
    scheme.situation("loss", "hazardous", when=when)
    return scheme


def risk_of(scheme, severity="hazardous"):
    return lp.assess(scheme).severities[severity]


LOGIC = {
    "!a": lambda a, b, c: not a,
    "!a & !b": lambda a, b, c: not (a or b),
    "!atleast(2, a, b, c)": lambda a, b, c: a + b + c < 2,
    "!a | !b & !c": lambda a, b, c: not a or not (b or c),
    "!a & b": lambda a, b, c: not a and b,
    "a ^ b ^ c": lambda a, b, c: a ^ b ^ c,
    "!a & b | a & !c": lambda a, b, c: (not a and b) or (a and not c),
}
PARTS = {
    "repairable": [repairable(2e-3, 40), repairable(1e-3, 100, 0.1), repairable(3e-3, 5)],
    "steady": [steady(2e-3, 40), steady(1e-3, 100), steady(3e-3, 5)],
    "tested": [proof_tested(1e-3), proof_tested(2e-3), proof_tested(5e-4)],
    "tested and repaired": [proof_tested(1e-3, 8), proof_tested(2e-3, 4), proof_tested(5e-4, 2)],
    "badly tested": [
        proof_tested(1e-3, 8, coverage=0.7),
        proof_tested(2e-3, 4, test_q=0.05),
        proof_tested(5e-4, 2, coverage=0.9, test_q=0.1),
    ],
    "mixed": [wearing(1e-3), repairable(2e-3, 30), proof_tested(1e-3)],
    "with a constant": [repairable(2e-3, 30), constant(0.3), wearing(1e-3)],
    "never restored": [wearing(1e-3), wearing(2e-3), wearing(5e-4)],
}


@pytest.mark.parametrize("when", LOGIC)
@pytest.mark.parametrize("kind", PARTS)
def test_occurrences_are_those_of_the_joint_markov_chain(kind, when):
    count, at_end = entries(PARTS[kind], LOGIC[when])
    risk = risk_of(scheme_of(PARTS[kind], when))
    assert risk.probability == approx(at_end, rel=1e-9)
    assert risk.occurrences == approx(count, rel=1e-6)
    assert risk.per_hour == approx(count / MISSION, rel=1e-6)
    assert risk.note is None


@pytest.mark.parametrize("kind", PARTS)
def test_the_average_failure_frequency_is_the_same_for_a_criterion_and_its_hazard(kind):
    scheme = scheme_of(PARTS[kind], "!a")
    scheme.criterion("voted", "atleast(2, a, b, c)")
    scheme.hazard("outvoted", "!voted")
    for hours in MISSION, 450:
        count, _ = entries(PARTS[kind], LOGIC["!atleast(2, a, b, c)"], hours)
        for name in "voted", "outvoted":
            found = scheme.compile(name).average_failure_frequency(hours)
            assert found == approx(count / hours, rel=1e-6)


@pytest.mark.parametrize("limit", ["{} / h", "{} * 1000", "{} * 8760 / year", "{}e9 FIT"])
def test_a_limit_is_met_just_above_the_occurrences_and_not_just_below(limit):
    count, _ = entries([repairable(1e-4, 1)], lambda a: not a)
    for factor, is_met in (1.001, True), (0.999, False):
        scheme = scheme_of([repairable(1e-4, 1)], "!a")
        scheme.limit("hazardous", limit.format(f"{factor * count / MISSION:.12f}"))
        assessment = lp.assess(scheme)
        assert assessment.met is is_met
        assert assessment.severities["hazardous"].limit_is_per_hour is ("1000" not in limit)


@pytest.mark.parametrize("rate, mttr", [(1e-9, 1e-3), (1e-12, 8), (0.5, 0.1)])
def test_rare_and_fast_repairs_keep_their_digits_over_a_long_mission(rate, mttr):
    hours, total = 876_000, rate + 1 / mttr
    up_time = hours / (mttr * total) - rate * math.expm1(-total * hours) / total**2
    risk = risk_of(scheme_of([repairable(rate, mttr)], "!a", hours))
    assert risk.occurrences == approx(rate * up_time, rel=1e-7, abs=0)


def test_a_rare_double_failure_keeps_its_digits():
    q = 1e-10 * 2 / (1 + 1e-10 * 2)
    risk = risk_of(scheme_of([steady(1e-10, 2)] * 2, "!a & !b"))
    assert risk.occurrences == approx(q * q + 2e-10 * (1 - q) * q * MISSION, rel=1e-7, abs=0)


def test_a_test_at_the_end_of_the_mission_has_not_happened_yet():
    part = proof_tested(1e-4, 8, test_q=0.2)
    count, _ = entries([part], lambda a: not a, 3 * INTERVAL)
    assert risk_of(scheme_of([part], "!a", 3 * INTERVAL)).occurrences == approx(count, rel=1e-6)


def test_a_failure_that_a_test_causes_counts_even_if_it_is_mended_quickly():
    part = proof_tested(1e-7, 1e-3, test_q=0.1)
    count, _ = entries([part], lambda a: not a)
    assert count > 0.3
    assert risk_of(scheme_of([part], "!a")).occurrences == approx(count, rel=1e-6)


def test_a_test_that_takes_the_element_out_of_service_counts_as_an_occurrence():
    scheme = lp.Scheme(time=1000)
    keys = {"interval": 300, "test_duration": 2, "available_in_test": 0, "mttr": 1}
    scheme.element("a", law="tested", rate=1e-12, **keys)
    scheme.criterion("ok", "a")
    assert scheme.compile().average_failure_frequency() == approx(3 / 1000, rel=1e-6)


def test_staggered_tests_are_integrated_piece_by_piece():
    rate, scheme = 1e-3, lp.Scheme(time=1000)
    scheme.element("a", law="tested", rate=rate, interval=200)
    scheme.element("b", law="tested", rate=rate, interval=200, first_test=100)
    scheme.criterion("ok", "a | b")

    def intensity(t):
        a, b = math.exp(-rate * (t % 200)), math.exp(-rate * min(t, (t + 100) % 200))
        return rate * (a * (1 - b) + b * (1 - a))

    count = sum(integrate.quad(intensity, t, t + 100)[0] for t in range(0, 1000, 100))
    assert scheme.compile().average_failure_frequency() == approx(count / 1000, rel=1e-6)


@pytest.mark.parametrize(
    "keys, life",
    [
        ({"law": "weibull", "scale": 900, "shape": 0.5}, stats.weibull_min(0.5, scale=900)),
        (
            {"law": "weibull", "scale": 400, "shape": 3, "shift": 250},
            stats.weibull_min(3, 250, 400),
        ),
        ({"law": "lognormal", "median": 700, "sigma": 0.4}, stats.lognorm(0.4, scale=700)),
        ({"law": stats.gamma(2, scale=400)}, stats.gamma(2, scale=400)),
        ({"q": "1 - exp(-(time() / 800) ** 2)"}, stats.weibull_min(2, scale=800)),
    ],
)
def test_wear_beside_a_repairable_element_follows_its_own_law(keys, life):
    scheme = with_laws([keys, steady(2e-3, 50).keys], "!a & !b")
    q = 0.1 / 1.1
    exposed = integrate.quad(life.cdf, 0, MISSION, points=[250])[0]
    expected = q * life.cdf(MISSION) + 2e-3 * (1 - q) * exposed
    assert risk_of(scheme).occurrences == approx(expected, rel=1e-6)


def weibull(scale, shape, shift=0):
    return {"law": "weibull", "scale": scale, "shape": shape, "shift": shift}


def with_laws(laws, when, hours=MISSION):
    return scheme_of([Part(keys, [], [], []) for keys in laws], when, hours)


@pytest.mark.parametrize(
    "first, second, hours, in_order",
    [
        (weibull(100, 3), weibull(200, 3), 1e4, 8 / 9),
        (weibull(100, 3), weibull(200, 3), 1e6, 8 / 9),
        (weibull(100, 10), weibull(200, 10), 1e5, 1024 / 1025),
        (weibull(1, 0.1), weibull(1, 0.1), 1e30, 0.5),
        (weibull(5, 1, 30_000), weibull(5, 1, 30_500), 1e5, 1),
        ({"law": stats.uniform(3e5, 1)}, {"law": stats.uniform(3.01e5, 1)}, 1e6, 1),
        ({"rate": 1}, {"rate": 3}, 1e9, 0.25),
    ],
)
def test_a_passing_state_is_counted_however_long_the_mission(first, second, hours, in_order):
    risk = risk_of(with_laws([first, second], "!a & b", hours))
    assert risk.occurrences == approx(in_order, rel=1e-6)


@pytest.mark.parametrize(
    "qs, when, hours",
    [
        (["if(time() > 300, 0.5, 0)", "if(time() > 600, 1, 0)"], "!a & b", 1000),
        (["if(501 < time() < 501.5, 0.9, 0)"], "!a", 1000),
        (["0.01 * mod(time(), 1)"], "!a", 1024),
    ],
)
def test_a_step_in_a_formula_of_the_time_is_never_overlooked(qs, when, hours):
    scheme = with_laws([{"q": q} for q in qs], when, hours)
    scheme.limit("hazardous", 0.4)
    assert risk_of(scheme).met is False


@pytest.mark.parametrize("law", ["repairable", "steady"])
def test_a_failure_that_is_mended_at_once_still_occurs(law):
    risk = risk_of(with_laws([{"law": law, "rate": 1e-3, "mttr": 0}], "!a"))
    assert (risk.probability, risk.occurrences) == (0, approx(1))


def test_a_common_cause_split_by_rate_is_one_more_element():
    scheme = scheme_of([wearing(2e-3), wearing(2e-3), repairable(1e-3, 50)], "!a & !b & !c")
    scheme.common_cause("g", ["a", "b"], beta=0.1, split="rate")
    parts = [wearing(1.8e-3), wearing(1.8e-3), wearing(2e-4), repairable(1e-3, 50)]
    count, at_end = entries(parts, lambda a, b, common, c: not (c or (common and (a or b))))
    risk = risk_of(scheme)
    assert (risk.occurrences, risk.probability) == approx((count, at_end), rel=1e-6)


def test_a_common_cause_split_by_probability_takes_its_share_of_the_failures():
    scheme = scheme_of([steady(1e-6, 10)] * 2, "!a & !b")
    scheme.common_cause("g", ["a", "b"], beta=0.1)
    assert risk_of(scheme).occurrences == approx(0.1 * (1e-5 + 1e-6 * MISSION), rel=1e-3)


def test_a_common_cause_of_tested_channels_strikes_as_its_probability_grows():
    scheme = scheme_of([proof_tested(1e-3)] * 2, "!a & !b")
    scheme.common_cause("g", ["a", "b"], beta=0.1)
    failed = [-math.expm1(-1e-3 * hours) for hours in (300, 300, 300, 100)]
    expected = sum(1 - (1 - 0.1 * q) * (1 - (0.9 * q) ** 2) for q in failed)
    assert risk_of(scheme).occurrences == approx(expected, rel=1e-6)


def test_a_nested_state_model_fails_once_as_its_probability_is_its_reliability():
    pair = pair_with_one_crew(5e-3, 0.05)
    stopped = pair._replace(generator=[*pair.generator[:2], [0, 0, 0]])
    parts = [stopped, repairable(2e-3, 30)]
    _, at_end = entries(parts, lambda a, b: not (a or b))
    assert risk_of(scheme_of(parts, "!a & !b")).probability == approx(at_end, rel=1e-7)
    count, _ = entries(parts, lambda a, b: not (a or b))
    assert risk_of(scheme_of(parts, "!a & !b")).occurrences == approx(count, rel=1e-6)


def test_the_modes_of_one_part_occur_once_between_them():
    scheme = scheme_of([wearing(1e-3), wearing(2e-3), steady(1e-3, 10)], "!a & !c")
    scheme.exclusive("valve", ["a", "b"])
    modes = Part({}, [[-3e-3, 1e-3, 2e-3], [0] * 3, [0] * 3], [1, 0, 0], [1, 0, 1])
    count, _ = entries([modes, steady(1e-3, 10)], lambda a, c: not (a or c))
    assert risk_of(scheme).occurrences == approx(count, rel=1e-6)


def test_each_severity_counts_the_entries_into_its_own_levels():
    parts = [repairable(2e-3, 40), repairable(1e-3, 100)]
    scheme = scheme_of(parts, "!b")
    scheme.level("normal", "a")
    scheme.level("reduced", "!a & b")
    scheme.level("dead", "!a & !b")
    scheme.situation("crash", "catastrophic", given={"reduced": 0.01, "dead": 0.5})
    scheme.situation("delay", "minor", given={"reduced": 1})
    scheme.situation("alarm", "minor", when="!a")
    scheme.limit("catastrophic", "1e-5 / h")
    scheme.limit("minor", "1e-2 / h")
    reduced, _ = entries(parts, lambda a, b: not a and b)
    dead, _ = entries(parts, lambda a, b: not (a or b))
    alarms, _ = entries(parts, lambda a, b: not a)
    risks = lp.assess(scheme).severities
    assert risks["catastrophic"].occurrences == approx(0.01 * reduced + 0.5 * dead, rel=1e-6)
    assert risks["minor"].occurrences == approx(reduced + alarms, rel=1e-6)
    assert [risks[s].met for s in ("minor", "hazardous", "catastrophic")] == [True, None, False]


def test_without_repair_a_mission_counts_once_at_the_level_where_it_ends():
    scheme = scheme_of([wearing(1e-3), wearing(2e-3)], "!a")
    scheme.level("normal", "a")
    scheme.level("reduced", "!a & b")
    scheme.level("dead", "!a & !b")
    scheme.situation("delay", "minor", given={"reduced": 0.5})
    assert risk_of(scheme, "minor").occurrences == approx(0.5 * -math.expm1(-1) * math.exp(-2))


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
        ('a = { law = "tested", rate = 1e-9, interval = "1 s" }', "!a", "million"),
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


def test_the_average_failure_frequency_is_given_only_on_request(run, write):
    path, key = write(limited(limit="1 / h")), "average_failure_frequency"
    assert key not in run("analyze", path, "--json").results["ok"]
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


def beside_constants(logic):
    scheme = lp.Scheme(time=500)
    scheme.element("k", p=0.5)
    scheme.element("m", p=0.3)
    scheme.element("a", mttf=1000, mttr=8)
    scheme.criterion("ok", logic)
    scheme.hazard("lost", "!ok")
    return scheme


@pytest.mark.parametrize("output", ["ok", "lost"])
@pytest.mark.parametrize(
    "logic, start, never",
    [("a", 1, 0), ("k & a", 0.5, 0), ("k | a", 1, 0.5), ("k & (m | a)", 0.5, 0.15)],
)
def test_states_that_last_for_ever_are_left_out_of_the_mean_times(logic, start, never, output):
    indices = beside_constants(logic).compile(output).indices()
    assert (indices.mean_up_time, indices.mean_down_time) == approx((1000, 8), rel=1e-12)
    assert indices.repairable_reliability == approx(never + (start - never) * math.exp(-0.5))
    assert indices.availability == approx(never + (start - never) * 1000 / 1008)


def test_a_nested_model_that_may_be_down_for_ever_does_not_stretch_the_down_time():
    chain = lp.MarkovChain(initial={"good": 0.5, "dead": 0.5}, up=["good"])
    chain.transition("good", "broken", 1e-3)
    chain.transition("broken", "good", 1 / 8)
    chain.transition("dead", "scrapped", 1)
    indices = with_laws([{"law": chain}], "!a").compile("ok").indices()
    assert indices.availability == approx(0.5 * 1000 / 1008)
    assert indices.mean_down_time in (None, approx(8))
    assert "mean_down_time" in indices.notes


def test_a_short_down_time_keeps_its_digits_beside_a_large_constant():
    scheme = lp.Scheme(time=1)
    scheme.element("k", p=0.5)
    for name in "abc":
        scheme.element(name, rate=1e-8, mttr=3)
    scheme.criterion("ok", "k & (a | b | c)")
    assert scheme.compile().mean_down_time() == approx(1, rel=1e-9)


def test_a_system_that_starts_failed_half_the_time_misses_its_reliability(run):
    outcome = run("analyze", MEANING / "constant-in-series.toml", "--json")
    reliability, down_time = outcome.json["requirements"]
    assert outcome.status == 1
    assert (reliability["value"], reliability["met"]) == (approx(0.5 * math.exp(-0.01)), False)
    assert (down_time["value"], down_time["met"]) == (approx(8), True)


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
