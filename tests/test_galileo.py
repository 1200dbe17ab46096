"""Static fault trees in the Galileo format."""

import math

import logiprob as lp
import pytest
from scipy import stats
from support.places import EXAMPLES

EVENTS = "a prob=0.1; b prob = 0.2;\nc prob=0.4;"


def test_the_example():
    a, c = -math.expm1(-0.01), -math.expm1(-0.02)
    expected = (1 - 1e-5) * (1 - 2e-4) * (1 - a * a - 2 * a * (1 - a) * c)
    assert lp.load(EXAMPLES / "cooling.dft", time=1000).compile().complement() == pytest.approx(
        expected, rel=1e-14
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("toplevel T; T and a b;", 0.02),
        ('T OR "a" /* c;\n */ b; // c\nTOPLEVEL "T";', 0.28),
        ("toplevel T; T vot2 a b c;", 0.02 + 0.04 + 0.08 - 2 * 0.008),
        ("toplevel T; T 3of3 a b c;", 0.008),
        ("toplevel T; above or T c; T and a b;", 0.02),
        ("toplevel a;", 0.1),
        ('toplevel "a; b"; "a; b" or a a;', 0.1),
        ("toplevel T; T and d; d prob=0,5 dorm=1 cov=1;", 0.5),
    ],
)
def test_gates(text, expected, write):
    assert lp.load(write(f"{text}\n{EVENTS}", "t.dft")).compile().probability() == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T 2of4 a b c;", "needs 4 inputs"),
        ("T or a d;", '"d", which is not defined'),
        ("T or a T;", "cycle"),
        ("T or a; a or b;", "defined twice"),
        ("T nor a;", "the gates are"),
        ("T or d; d prob=1 repair=2;", "prob and repair make no law"),
        ("T or d; d lambda=1 prob=0.5;", "only one of"),
        ("T or d; d lambda=-1;", "0 or more"),
        ("T or a\nd prob=1;", 'and then ";"'),
        ("T or a; /*", "never closed"),
        ("T or a; toplevel a;", "one statement"),
    ],
)
def test_faults(text, words, write):
    errors = lp.check(write(f"{EVENTS} toplevel T;\n{text}", "t.dft"), time=1).errors
    assert any(words in error.message and error.line in (1, 3) for error in errors), errors


@pytest.mark.parametrize(
    ("attributes", "life"),
    [
        ("lambda=0.004 phases=3", stats.gamma(3, scale=250)),
        ("lambda=0.4 phases=400", stats.gamma(400, scale=2.5)),
        ("shape=1.5 scale=2000", stats.weibull_min(1.5, scale=2000)),
        ("shape=1.5 rate=2000 dorm=0", stats.weibull_min(1.5, scale=2000)),
        ("mean=7 stddev=0.5", stats.lognorm(0.5, scale=math.exp(7))),
        ("lambda=2*x/4 phases=1 repair=0", stats.expon(scale=1000)),
    ],
)
def test_the_laws_of_events(write, attributes, life):
    path = write(f"param x; toplevel a; a {attributes};", "t.dft")
    tree = lp.load(path, time=900, parameters={"x": 0.002})
    system, times = tree.compile(), [0, 500, 900, 3000]
    assert system.probability(times) == pytest.approx(life.cdf(times), rel=1e-9)
    assert system.complement(times) == pytest.approx(life.sf(times), rel=1e-9)
    assert system.mttf() == pytest.approx(life.mean(), rel=1e-8)
    assert bool(tree.warnings) == ("rate" in attributes or "mean" in attributes)
    found = lp.simulate(tree, runs=4000)["a"]["unreliability"]
    assert found.estimate == pytest.approx(life.cdf(900), abs=found.high - found.low)


def test_a_parameter_needs_a_value_and_can_be_changed(write):
    path = write("param x;\nparam y = 0.5;\ntoplevel param;\nparam prob=x*y;", "t.dft")
    assert "--set x=" in lp.check(path).errors[0].message
    tree = lp.load(path, parameters={"x": 0.2})
    assert tree.with_parameters({"y": 0.25}).compile().probability() == pytest.approx(0.05)
