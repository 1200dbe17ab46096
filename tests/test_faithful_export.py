"""What is converted or exported means what its source does."""

import math
import re

import logiprob as lp
import numpy as np
import pytest
from pytest import approx
from support.places import CASES

MEANING = CASES / "meaning"
ROUTES = [[".toml"], [".xml"], [".xml", ".xml"], [".xml", ".toml"]]


@pytest.fixture(params=ROUTES, ids="".join)
def converted(request, tmp_path):
    """Saves a scheme and reads it back, once or twice."""

    def copy(scheme):
        for number, suffix in enumerate(request.param):
            scheme.save(path := tmp_path / f"copy{number}{suffix}")
            scheme = lp.load(path)
        return scheme

    return copy


def single(**keys):
    scheme = lp.Scheme(time=1000)
    scheme.parameter("lam", "1e-3 / h")
    scheme.element("a", **keys)
    scheme.hazard("lost", "!a")
    return scheme


@pytest.mark.parametrize("keys", [{"rate": 1e-3}, {"mttf": "1000 h"}, {"rate": "lam"}])
def test_a_steady_law_still_fails_and_is_repaired(converted, keys):
    system = converted(single(law="steady", mttr="10 h", **keys)).compile()
    assert system.probability([0, 1000]) == approx(1 / 101, rel=1e-12)
    assert system.failure_frequency() == approx(1 / 1010, rel=1e-12)
    assert system.mean_down_time() == approx(10, rel=1e-12)


def test_a_steady_law_still_follows_its_parameter(converted):
    copy = converted(single(law="steady", rate="lam", mttr=10)).with_parameters({"lam": 0.1})
    assert copy.compile().failure_frequency() == approx(0.05)


def test_the_verdict_on_a_steady_element_survives(converted):
    (verdict,) = converted(lp.load(MEANING / "steady.toml")).verdicts()
    assert (verdict.value, verdict.met) == (approx(1.001e-3 / 1.01 / 1.00001), False)


@pytest.mark.parametrize("limit", ["1e-4 / h", "lam / 10", "0.1 * lam"])
def test_a_requirement_per_hour_stays_per_hour(converted, limit):
    scheme = single(law="repairable", rate=1e-3, mttr="1 s")
    scheme.require(f"lost.probability <= {limit}")
    (verdict,) = converted(scheme).verdicts()
    assert (verdict.value, verdict.limit, verdict.met) == (approx(1e-3), approx(1e-4), False)


def drawn(scheme, key):
    (own,) = lp.uncertainty(scheme, indices=[key], trials=500).samples.values()
    return np.array(own[key])


def test_the_one_draw_of_a_network_s_links_stays_one(converted):
    network = lp.network([("a", "x"), ("x", "b")], ["a", "b"], links={"q": "uniform(0, 1)"})
    copy = converted(network)
    key = "probability" if copy.compile().kind == "criterion" else "complement"
    assert drawn(network, "probability").mean() == approx(1 / 3, abs=1e-3)
    assert drawn(copy, key).mean() == approx(1 / 3, abs=1e-3)


def test_draws_that_are_only_written_alike_stay_independent(converted):
    scheme = lp.Scheme()
    for name in "ab":
        scheme.element(name, q="uniform(0, 1)")
    scheme.hazard("lost", "!a & !b")
    assert drawn(converted(scheme), "probability").mean() == approx(1 / 4, abs=0.015)


@pytest.mark.parametrize(
    "keys",
    [
        {"law": "steady", "rate": "uniform(0.01, 1)", "mttr": 10},
        {"law": "steady", "mttf": 10, "mttr": "uniform(1, 100)"},
        {"law": "tested", "rate": 1e-3, "interval": "uniform(600, 900)"},
        {"law": "tested", "rate": "uniform(1e-4, 1e-2)", "interval": 400, "mttr": 1, "test_q": 0.1},
        {"q": "rem(uniform(0, 1), 0.7)"},
        {"q": "modulo(uniform(-1, 1), 0.7)"},
    ],
)
def test_a_draw_that_a_law_reads_twice_stays_one(converted, keys):
    scheme = single(**keys)
    before, after = (np.sort(drawn(each, "probability")) for each in (scheme, converted(scheme)))
    assert before.std() > 0.02
    assert after == approx(before, abs=0.01)


def test_an_uncertain_time_to_repair_keeps_its_spread(converted):
    copy = converted(single(rate=1e-3, mttr="uniform(5, 15)"))
    (own,) = lp.uncertainty(copy, indices=["mean_down_time"], trials=50).values()
    assert own["mean_down_time"].deviation == approx(10 / math.sqrt(12), rel=0.03)


@pytest.mark.parametrize(
    "q, expected",
    [
        ("modulo(-7, 3) / 10", 0.2),
        ("-rem(-7, 3) / 10", 0.1),
        ("if(0 < lam <= 1 / h and not lam == 0, 0.3, 0.4)", 0.3),
        ("(lam > 0 or lam < 0) * 0.25", 0.25),
        ("floor(1 / 3 * 3) / 10", 0.1),
        ("1 - 0.99999999999999999999", 1e-20),
    ],
)
def test_every_operation_survives(converted, q, expected):
    assert converted(single(q=q)).compile().probability() == approx(expected, rel=1e-12, abs=0)


def test_a_probability_near_one_keeps_its_digits(converted):
    found = converted(single(p=0.999999999)).compile().probability()
    assert found == approx(1e-9, rel=1e-14, abs=0)


def storm(write, system, *queries):
    stormpy = pytest.importorskip("stormpy")
    path = str(write(system.to_prism(), "model.sm"))
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    model = stormpy.build_model(program)
    properties = stormpy.parse_properties(";".join(queries), program)
    return [stormpy.model_checking(model, each)[model.initial_states[0]] for each in properties]


def test_a_dead_end_of_a_chain_earns_its_reward_under_storm(write):
    system = lp.load(MEANING / "dead-end.toml").compile()
    found = storm(write, system, 'R{"downtime"}=? [C<=100]', 'P=? [F<=10 !"up"]')
    assert found == approx([100 + 10 * math.expm1(-10), -math.expm1(-1)], rel=1e-5)


@pytest.mark.parametrize("up", ["n > 0", "n >= 0"])
@pytest.mark.parametrize("when, rate", [("n > 0", 0.1), ("true", "0.1 * n")])
def test_a_dead_end_of_an_automaton_earns_only_its_own_rewards(write, when, rate, up):
    made = lp.Automaton(up=up)
    made.variable("n", 1)
    made.rule("fails", when=when, rate=rate, set="n = 0", rewards={"calls": 1})
    made.reward("idle", "1 - n")
    found = storm(write, made.compile(), 'R{"idle"}=? [C<=10]', 'R{"calls"}=? [C<=10]')
    assert found == approx([10 / math.e, -math.expm1(-1)], rel=1e-5)


def test_a_model_in_which_nothing_happens_still_earns(write):
    made = lp.Automaton(up="n > 0")
    made.variable("n", 1)
    made.rule("fails", rate=0, set="n = 0")
    made.reward("output", 3)
    assert storm(write, made.compile(), 'R{"output"}=? [C<=10]') == approx([30], rel=1e-5)


def test_rewards_with_awkward_names_get_distinct_ones_that_storm_reads(write):
    names = ["min", "_min", "max", "rate", "true", "P", "T", "LRA", "простой", "_8", "down time"]
    names += ["module", "mod", "system", "v_n", "up", "smg", "multi", "quantile", "xor", "floor"]
    made = lp.Automaton(up="n > 0")
    made.variable("n", 1)
    made.rule("flips", rate=1, set="n = 1 - n")
    for number, name in enumerate(names, start=1):
        made.reward(name, number)
    written = re.findall(r'rewards "(.*)"', made.compile().to_prism())
    assert len(set(written)) == len(names)
    assert "min" not in written
    found = storm(write, made.compile(), *(f'R{{"{name}"}}=? [C<=1]' for name in written))
    assert found == approx(list(range(1, len(names) + 1)), rel=1e-5)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("mod(x, 3)", 2),
        ("modulo(x, 3)", 2),
        ("rem(x, 3) + 5", 4),
        ("rem(-x, -3)", 1),
        ("(x < 0) + (x < 1)", 2),
        ("-x / 2", 3.5),
        ("sqrt(2 - x)", 3),
        ("mean(x, 11)", 2),
    ],
)
def test_storm_works_out_a_formula_of_the_state_to_the_same_value(write, text, expected):
    made = lp.Automaton(up="x < 0")
    made.variable("x", -7)
    made.variable("n", 0)
    made.rule("flips", rate=1, set="n = 1 - n")
    made.reward("value", text)
    assert storm(write, made.compile(), 'R{"value"}=? [C<=1]') == approx([expected], rel=1e-5)
