"""The expected number of occurrences, against closed forms and a joint Markov chain."""

import math

import logiprob as lp
import pytest
from pytest import approx
from scipy import integrate, stats
from support.occurrences import (
    INTERVAL,
    MISSION,
    Part,
    constant,
    entries,
    pair_with_one_crew,
    proof_tested,
    repairable,
    risk_of,
    scheme_of,
    steady,
    wearing,
    with_laws,
)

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
