"""The indices of repair beside elements that keep their state for ever."""

import math

import logiprob as lp
import pytest
from pytest import approx
from support.occurrences import beside_constants, with_laws
from support.places import CASES

MEANING = CASES / "meaning"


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
