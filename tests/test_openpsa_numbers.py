"""Open-PSA's expressions, built-in laws and common causes, against closed forms and SCRAM."""

import itertools
import math

import logiprob as lp
import numpy as np
import pytest
from support import scram
from support.xml import NOW, data, define, event, fault_tree, model, parameter, tag

T = 1000
YES, NO = tag("bool", value="true"), tag("bool", value="false")


def one_event(expression, *more):
    return model(fault_tree(event("a"), define("basic-event", "a", expression), *more))


EXPRESSIONS = [
    (tag("add", 0.1, 0.2, 0.3), 0.6),
    (tag("sub", 1, 0.2, -0.1), 0.9),
    (tag("mul", 0.5, tag("neg", -0.5)), 0.25),
    (tag("div", 1, 2, tag("pi")), 0.5 / math.pi),
    (tag("pow", -0.5, 2), 0.25),
    (tag("abs", -0.3), 0.3),
    *(
        (tag("div", tag("abs", tag(f, 0.6)), 10), getattr(math, f)(0.6) / 10)
        for f in ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "tanh"]
    ),
    (tag("sub", tag("cosh", 0.6), 1), math.cosh(0.6) - 1),
    (tag("exp", -2), math.exp(-2)),
    (tag("log", 2), math.log(2)),
    (tag("log10", 2), math.log10(2)),
    (tag("sqrt", 0.09), 0.3),
    (tag("div", tag("mod", 17, 5), 10), 0.2),
    (tag("div", tag("floor", 2.7), tag("ceil", 4.2)), 0.4),
    (tag("min", 0.4, 0.2, 0.3), 0.2),
    (tag("max", 0, 0.4, 0.3), 0.4),
    (tag("mean", 0.1, 0.2, 0.6), 0.3),
    *(
        (tag("ite", tag(sign, 2, other), 0.1, 0.2), 0.1 if holds(2, other) else 0.2)
        for sign, holds in {
            "eq": int.__eq__,
            "df": int.__ne__,
            "lt": int.__lt__,
            "gt": int.__gt__,
            "leq": int.__le__,
            "geq": int.__ge__,
        }.items()
        for other in (2, 3)
    ),
    (tag("ite", tag("and", YES, tag("or", NO, tag("not", NO))), 0.1, 0.2), 0.1),
    (tag("switch", tag("case", NO, 0.1), tag("case", YES, 0.2), tag("case", YES, 0.3), 0.4), 0.2),
    (tag("switch", tag("case", NO, 0.1), 0.4), 0.4),
    (tag("uniform-deviate", 0.1, 0.3), 0.2),
    (tag("normal-deviate", 0.3, 0.01), 0.3),
    (tag("lognormal-deviate", 0.001, 3, 0.95), 0.001),
    (tag("lognormal-deviate", -7, 0.5), math.exp(-7 + 0.125)),
    (tag("gamma-deviate", 2, 0.001), 0.002),
    (tag("beta-deviate", 2, 98), 0.02),
    (tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1)), (3 * 0.05 + 0.3) / 4),
    (tag("exponential", 1e-4, NOW), 1 - math.exp(-0.1)),
    (tag("exponential", 1e-4, 24), 1 - math.exp(-0.0024)),
    (tag("mul", 0.5, tag("exponential", 1e-4, NOW)), 0.5 * (1 - math.exp(-0.1))),
    (tag("sub", 1, tag("exp", tag("mul", tag("neg", 1e-4), NOW))), 1 - math.exp(-0.1)),
    *(
        case
        for time in (NOW, T)
        for case in [
            (tag("GLM", 0.1, 1e-3, 2e-3, time), 1 / 3 - (1 / 3 - 0.1) * math.exp(-3)),
            (tag("GLM", 0.1, 1e-3, 0, time), 1 - 0.9 * math.exp(-1)),
            (tag("Weibull", 2000, 1.5, 200, time), 1 - math.exp(-(0.4**1.5))),
            (tag("periodic-test", 1e-4, 300, 50, time), 1 - math.exp(-0.005)),
        ]
    ),
]


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_expressions_and_their_round_trips(expression, expected, write, tmp_path):
    scheme = lp.load(write(one_event(expression), "m.xml"), time=T)
    for name in "again.toml", "again.xml":
        assert scheme.compile().probability() == pytest.approx(expected, rel=1e-13)
        scheme.save(tmp_path / name)
        scheme = lp.load(tmp_path / name)
    assert scheme.compile().probability() == pytest.approx(expected, rel=1e-13)


@scram.needed
def test_scram_reads_every_expression_alike(write):
    tests = [
        tag("periodic-test", 1e-3, 0.02, 300, 50, NOW),
        *(
            tag("periodic-test", 1e-3, 2e-3, 0.02, 300, first, 0.01, 20, shown, 0.9, 0.05, time)
            for first, shown, time in itertools.product([50, 90], [YES, NO], [NOW, T])
        ),
    ]
    expressions = [expression for expression, _ in EXPRESSIONS] + tests
    parts = (
        define("gate", f"g{n}", event(f"e{n}")) + define("basic-event", f"e{n}", expression)
        for n, expression in enumerate(expressions)
    )
    path = write(model(define("fault-tree", "T", *parts)), "m.xml")
    ours = {n: s.probability() for n, s in lp.load(path, time=T).compile_all().items()}
    assert ours == pytest.approx(scram.probabilities(path, time=T), rel=1e-5)


def test_a_perfect_full_test_is_the_plain_one():
    def curve(**more):
        scheme = lp.Scheme()
        keys = {"rate": 1e-3, "interval": 100, "first_test": 30, "mttr": 20}
        scheme.hazard("top", ~scheme.element("a", law="tested", **keys, **more))
        return scheme.compile().probability(np.array([0, 10, 30, 31, 130, 5000.5, 1e7]))

    assert curve(coverage=1) == pytest.approx(curve(), rel=1e-12)
    assert curve(coverage=0)[:5] == pytest.approx(-np.expm1(-1e-3 * np.array([0, 10, 30, 31, 130])))


def test_a_branch_that_is_not_taken_may_have_no_value(write):
    ratio = tag("ite", tag("eq", parameter("n"), 0), 0.5, tag("div", 1, parameter("n")))
    path = write(one_event(ratio, define("parameter", "n", 0)), "m.xml")
    assert lp.load(path).compile().probability() == 0.5
    assert lp.load(path, parameters={"n": 4}).compile().probability() == 0.25


def test_a_parameter_may_depend_on_the_time(write):
    failed = define("parameter", "pump-q", tag("exponential", parameter("lambda"), NOW))
    path = write(
        one_event(parameter("pump-q"), failed, define("parameter", "lambda", 1e-3)), "m.xml"
    )
    system, times = lp.load(path, time=5).compile(), np.array([0, 1e-9, 50, 2000])
    assert system.probability(times) == pytest.approx(-np.expm1(-1e-3 * times), rel=1e-14)
    changed = system.with_parameters({"lambda": 2e-3})
    assert changed.probability() == pytest.approx(-math.expm1(-0.01), rel=1e-14)
    assert "formula of the time" in system.indices().notes["mttf"]


def test_a_formula_of_the_time_is_checked_at_each_time(write):
    system = lp.load(write(one_event(tag("mul", 1e-3, NOW)), "m.xml"), time=10).compile()
    with pytest.raises(lp.ModelError, match=r"m.xml:\d+: element a, at 2000 h: q must be between"):
        system.probability([10, 2000])


def test_the_usual_mission_time_and_other_units_are_announced(write, run):
    rate = define("parameter", "rate", 0.5, unit="years-1")
    path = write(one_event(tag("exponential", parameter("rate"), NOW), rate), "m.xml")
    outcome = run("analyze", path, "--json")
    assert outcome.results["top"]["probability"] == pytest.approx(1 - math.exp(-0.5))
    assert outcome.results["top"]["mttf"] == pytest.approx(2 * 8760)
    assert "taken as 8760 h" in outcome.err
    assert "converted to hours" in outcome.err
    assert "taken as 8760 h" not in run("analyze", path, "--time", 1).err


def group(kind, factors, first):
    members = tag("members", *(tag("basic-event", name=name) for name in "abc"))
    listed = (tag("factor", x, level=level) for level, x in enumerate(factors, first))
    body = members, tag("distribution", 0.1), tag("factors", *listed)
    vote = tag("atleast", *map(event, "abc"), min=2)
    return model(fault_tree(vote), define("CCF-group", "g", *body, model=kind))


GROUPS = [
    (group("beta-factor", [0.2], 3), [0.8, 0, 0.2]),
    (group("MGL", [0.2, 0.3], 2), [0.8, 0.2 * 0.7 / 2, 0.06]),
    (group("MGL", [0.2], 2), [0.8, 0.1, 0]),
    (group("alpha-factor", [0.7, 0.2, 0.1], 1), [0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4]),
    (group("phi-factor", [0.7, 0.2, 0.1], 1), [0.7, 0.2, 0.1]),
]


@pytest.mark.parametrize(("text", "shares"), GROUPS, ids=range(len(GROUPS)))
def test_common_causes_against_all_states(text, shares, write):
    causes = [set(c) for k in (1, 2, 3) for c in itertools.combinations("abc", k)]
    expected = 0
    for state in itertools.product([0, 1], repeat=7):
        chances = (0.1 * shares[len(cause) - 1] for cause in causes)
        weight = math.prod(q if on else 1 - q for q, on in zip(chances, state, strict=True))
        expected += weight * (len(set().union(*itertools.compress(causes, state))) >= 2)
    assert lp.load(write(text, "m.xml")).compile().probability() == pytest.approx(
        expected, rel=1e-13
    )


@scram.needed
@pytest.mark.parametrize("text", [text for text, _ in GROUPS], ids=range(len(GROUPS)))
def test_common_causes_as_scram_has_them(text, write):
    path = write(text, "m.xml")
    assert lp.load(path).compile().probability() == pytest.approx(
        scram.probabilities(path)["top"], rel=1e-5
    )


BAD = [
    (one_event(tag("extern-function", name="f")), "native code"),
    (one_event(tag("exponential", -1, NOW)), "rate must be 0 or more"),
    (one_event(tag("exponential", 1)), "does not take 1 argument"),
    (one_event(tag("periodic-test", 1, 2, 3, 4, 5, 6)), "does not take 6"),
    (one_event(tag("periodic-test", 1, 1, 1, 10, 1, 0, 11, 1, 1, 0, NOW)), "must not exceed"),
    (one_event(tag("div", 1, 0)), "divides by zero"),
    (one_event(tag("acos", 2)), "has no value"),
    (one_event(tag("lognormal-deviate", 0.1, 0.5, 0.95)), "error factor"),
    (one_event(tag("switch", 0.1, 0.2)), "<case>"),
    (one_event(parameter("nothing")), 'the parameter "nothing", which is not defined'),
    (one_event(parameter("x"), define("parameter", "x", parameter("x"))), "depends on itself"),
    (one_event(tag("parameter", name="x", unit="fit"), define("parameter", "x", 0)), "used in fit"),
    (one_event(parameter("x"), define("parameter", "x", 0, unit="weeks")), '"weeks"'),
    (one_event(tag("exponential", 1, '<system-mission-time unit="years"/>')), "is in hours"),
    (group("MGL", [0.2], 3), "levels 2 to 3"),
    (group("beta-factor", [0.2], 2), "of level 3"),
    (group("phi-factor", [0.7, 0.2, 0.2], 1), "sum to 1"),
    (group("gamma", [0.2], 2), "the models are"),
    (group("MGL", [0.2], 2).replace("</opsa-mef>", data(a=0.5) + "</opsa-mef>"), "of its own"),
]


@pytest.mark.parametrize(("text", "words"), BAD, ids=[words for _, words in BAD])
def test_faults(text, words, write):
    errors = lp.check(write(text, "m.xml")).errors
    assert any(words in error.message and error.line for error in errors), errors
