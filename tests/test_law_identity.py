"""Which draws are one draw, and which laws are one law."""

import math
from concurrent.futures import ThreadPoolExecutor

import logiprob as lp
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.places import CASES

MEANING = CASES / "meaning"


def samples(model, output="ok", key="complement", also=(), trials=400, **options):
    found = lp.uncertainty(model, indices=[key, *also], trials=trials, **options)
    return np.array(found.samples[output][key])


def assert_spread_as(values, law):
    """A Latin hypercube puts one draw into each stratum of equal probability."""
    assert np.sort(law.cdf(values)) == approx(
        (np.arange(len(values)) + 0.5) / len(values), abs=0.501 / len(values)
    )


def two(logic, a, b, **parameters):
    scheme = lp.Scheme(time=100)
    for name, value in parameters.items():
        scheme.parameter(name, value)
    scheme.element("a", **a)
    scheme.element("b", **b)
    scheme.criterion("ok", logic)
    scheme.criterion("first", "a")
    scheme.criterion("second", "b")
    return scheme


DRAW = "uniform(0.1, 0.3)"


@pytest.mark.parametrize("also", [[], ["fault_tolerance"]])
@pytest.mark.parametrize(
    "a, b, is_shared",
    [("x", "x", True), ("x", "alias", True), ("x", "y", False), (DRAW, DRAW, False)],
)
def test_a_draw_is_shared_just_where_its_declaration_is(a, b, is_shared, also):
    scheme = two("a | b", {"q": a}, {"q": b}, x=DRAW, y=DRAW, alias="x")
    found = lp.uncertainty(scheme, indices=["complement", *also], trials=100).samples
    first, second, both = (np.array(found[n]["complement"]) for n in ("first", "second", "ok"))
    assert_spread_as(first, stats.uniform(0.1, 0.2))
    assert_spread_as(second, stats.uniform(0.1, 0.2))
    assert both == approx(first * second)
    assert abs(np.corrcoef(first, second)[0, 1]) == approx(int(is_shared), abs=0.5)


def test_two_distributions_in_one_formula_are_two_draws_and_a_parameter_is_one():
    scheme = two("a & b", {"q": f"0.5 + {DRAW} - {DRAW}"}, {"q": "0.5 + x - x"}, x=DRAW)
    assert samples(scheme, "first").std() == approx(0.2 / math.sqrt(6), rel=0.15)
    assert samples(scheme, "second") == approx(0.5)


def with_factor(split, **factors):
    law = {"rate": 1e-3, "mttr": 5}
    scheme = two("a | b", law, law)
    scheme.common_cause("g", ["a", "b"], split=split, **factors)
    return scheme


@pytest.mark.parametrize("factors", [{"beta": "uniform(0, 0.2)"}, {"mgl": ["uniform(0, 0.2)"]}])
@pytest.mark.parametrize("split", ["rate", "probability"])
def test_an_inline_factor_is_drawn_alike_for_all_indices_and_workers(split, factors):
    scheme, trials = with_factor(split, **factors), 60
    alone = samples(scheme, trials=trials)

    def lost(beta):
        q = -math.expm1(-0.1)
        own, common = (1 - beta) * q, beta * q
        if split == "rate":
            own, common = -np.expm1(-0.1 * (1 - beta)), -np.expm1(-0.1 * beta)
        return 1 - (1 - common) * (1 - own**2)

    betas = np.linspace(0, 0.2, 2001)
    assert_spread_as(np.interp(alone, lost(betas), betas), stats.uniform(0, 0.2))
    also = ["mttf" if split == "rate" else "fault_tolerance"]
    assert samples(scheme, also=also, trials=trials) == approx(alone, rel=1e-12)
    with ThreadPoolExecutor(2) as pool:
        assert samples(scheme, also=also, trials=trials, executor=pool) == approx(alone, rel=1e-12)


def test_each_trial_s_mttf_has_that_trial_s_factor():
    scheme = with_factor("rate", beta="uniform(0, 0.2)")
    found = lp.uncertainty(scheme, "ok", indices=["complement", "mttf"], trials=30).samples["ok"]
    beta = 2 - 1 / (2 - 1e-3 * np.array(found["mttf"]))
    assert_spread_as(beta, stats.uniform(0, 0.2))
    assert found["complement"] == approx(1 - 2 * np.exp(-0.1) + np.exp(-0.1 * (2 - beta)))


def test_worker_processes_draw_what_one_process_does(run):
    command = "uncertainty", MEANING / "common-cause-factor.toml", "--trials", 40, "--json"
    alone = run(*command, "--index", "complement").results["ok"]["complement"]
    shared = run(*command, "--index", "mttf", "--index", "complement", "--workers", 2)
    assert shared.results["ok"]["complement"]["quantiles"] == approx(alone["quantiles"], rel=1e-12)
    assert alone["deviation"] == approx(5.67e-4, rel=0.05)


def unit(rate="lam", lam="uniform(1e-3, 3e-3)", kind="automaton"):
    if kind == "chain":
        made = lp.MarkovChain(initial="good", up=["good"])
        made.transition("good", "broken", rate)
    else:
        made = lp.Automaton(critical="n == 0")
        made.variable("n", 1)
        made.rule("fails", rate=rate, set="n = 0")
    made.parameter("lam", lam)
    return made


@pytest.mark.parametrize(
    "keys",
    [
        {"law": unit()},
        {"law": unit(kind="chain")},
        {"law": unit("n * uniform(1e-3, 3e-3)", lam=1)},
        {"law": unit("uniform(1e-3, 3e-3)", lam=1, kind="chain")},
        {"law": unit(lam=1), "lam": "uniform(1e-3, 3e-3)"},
        {"law": unit(lam="uniform(5, 6)"), "lam": "outer"},
    ],
)
def test_a_distribution_within_a_nested_state_model_is_drawn(keys):
    scheme = two("a", keys, {"q": 0.1}, outer="uniform(1e-3, 3e-3)")
    lost = samples(scheme, trials=40)
    assert_spread_as(-np.log1p(-lost) / 100, stats.uniform(1e-3, 2e-3))
    with ThreadPoolExecutor(2) as pool:
        assert samples(scheme, trials=40, executor=pool) == approx(lost, rel=1e-12)


def test_a_value_for_a_nested_parameter_replaces_its_distribution():
    scheme = two("a", {"law": unit(), "lam": 1e-3}, {"q": DRAW})
    assert samples(scheme, trials=10) == approx(-math.expm1(-0.1))


def test_an_outer_and_an_inner_parameter_of_one_name_are_two_draws():
    scheme = two("a & b", {"law": unit()}, {"rate": "lam"}, lam="uniform(1e-3, 3e-3)")
    first, second = (samples(scheme, name, trials=60) for name in ("first", "second"))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.5


def test_two_elements_of_one_model_file_share_its_declaration(write):
    write((MEANING / "unit_inner.toml").read_text(), "inner.toml")
    text = """kind = "scheme"
time = 100
[elements]
a = { model = "inner.toml" }
b = { model = "inner.toml" }
[criteria]
first = "a"
second = "b"
"""
    found = lp.uncertainty(lp.load(write(text)), indices=["complement"], trials=30).samples
    assert np.std(found["first"]["complement"]) > 0.005
    assert found["first"]["complement"] == approx(found["second"]["complement"])


@pytest.mark.parametrize("order", [["a", "b"], ["b", "a"]])
@pytest.mark.parametrize(
    "a, b",
    [
        ({"q": 0.2}, {"q": DRAW}),
        ({"q": "uniform(0.19, 0.21)"}, {"q": DRAW}),
        ({"q": "x"}, {"q": 0.2}),
        ({"rate": 0.2}, {"rate": "x"}),
        ({"law": unit()}, {"law": unit(), "lam": 2e-3}),
    ],
)
def test_members_with_unequal_distributions_have_no_spread(a, b, order):
    scheme = two("a | b", a, b, x=DRAW)
    scheme.common_cause("g", order, beta=0.1)
    with pytest.raises(lp.ModelError, match=r"law|distribution"):
        samples(scheme, trials=10)


def test_members_with_equal_means_can_still_be_analysed():
    system = lp.load(MEANING / "unequal-members.toml").compile()
    assert system.complement() == approx(1 - (1 - 1e-4) * (1 - 9e-4**2))


@pytest.mark.parametrize("also", [[], ["fault_tolerance"]])
@pytest.mark.parametrize("order", [["a", "b"], ["b", "a"]])
@pytest.mark.parametrize("q", [DRAW, "x"])
def test_members_with_one_distribution_have_one_draw_in_any_order(q, order, also):
    scheme = two("a | b", {"q": q}, {"q": q}, x=DRAW)
    scheme.common_cause("g", order, beta=0.1)
    qs = np.linspace(0.1, 0.3, 2001)
    lost = 1 - (1 - 0.1 * qs) * (1 - (0.9 * qs) ** 2)
    drawn = np.interp(samples(scheme, also=also, trials=50), lost, qs)
    assert_spread_as(drawn, stats.uniform(0.1, 0.2))


def histogram(end):
    return stats.rv_histogram(([1, 1], [0, end / 2, end]), density=False)


class Even:
    """A caller's own law, uniform up to `end`."""

    def __init__(self, end):
        self.end = end

    def cdf(self, x):
        return np.clip(x / self.end, 0, 1)

    def sf(self, x):
        return 1 - self.cdf(x)


def subclass(end):
    class Flat(stats.rv_continuous):
        def _cdf(self, x):
            return np.clip(x / end, 0, 1)

    return Flat(a=0)


UNIFORMS = [
    histogram,
    lambda end: histogram(end).freeze(),
    lambda end: histogram(1)(scale=end),
    lambda end: stats.uniform(0, end),
    lambda end: stats.Uniform(a=0, b=end),
    Even,
    subclass,
]


@pytest.mark.parametrize("law", UNIFORMS)
def test_the_members_of_a_group_have_one_law_by_its_value(law):
    equal, unequal = (two("a | b", {"law": law(400)}, {"law": law(end)}) for end in (400, 800))
    for scheme in equal, unequal:
        scheme.common_cause("g", ["a", "b"], beta=0.1)
    assert equal.compile("ok").complement() == approx(1 - 0.975 * (1 - 0.225**2))
    with pytest.raises(lp.ModelError, match="law"):
        unequal.compile("ok")


@pytest.mark.parametrize("law", UNIFORMS)
def test_elements_and_options_with_laws_of_one_class_keep_their_own(law):
    scheme = two("a | b", {"law": law(400)}, {"law": law(500)})
    assert scheme.compile("ok").complement() == approx(0.25 * 0.2)
    for cost, end in enumerate([200, 400, 1000]):
        scheme.option("a", f"lasts{end}", cost=cost, elements={"a": {"law": law(end)}})
    front = lp.compare(scheme, objectives=["ok", "cost"]).front
    assert sorted(each.values["ok.complement"] for each in front) == approx([0.02, 0.05, 0.1])


@pytest.mark.parametrize("law", UNIFORMS)
def test_a_sweep_resumes_only_under_an_equal_law(law, tmp_path):
    def swept(end):
        scheme = two("a", {"law": law(end)}, {"q": 0.1})
        rows = lp.sweep(
            scheme, {"time": [50, 100]}, "ok", indices=["complement"], file=tmp_path / "rows.csv"
        )
        return rows.resumed, [row.results["ok"]["complement"] for row in rows]

    assert swept(400) == (0, approx([0.125, 0.25]))
    assert swept(400) == (2, approx([0.125, 0.25]))
    assert swept(500) == (0, approx([0.1, 0.2]))


def test_histograms_that_differ_in_one_of_many_bins_are_two_laws():
    counts, edges = np.ones(5000), np.arange(5001.0)
    changed = np.where(edges[1:] == 2500, 2, counts)
    laws = [{"law": stats.rv_histogram((each, edges))} for each in (counts, changed)]
    scheme = two("a | b", *laws)
    scheme.common_cause("g", ["a", "b"], beta=0.1)
    with pytest.raises(lp.ModelError, match="law"):
        scheme.compile("ok")


def test_a_sweep_does_not_resume_after_a_nested_model_has_changed(write, tmp_path):
    inner, outer = ((MEANING / f"unit_{name}.toml").read_text() for name in ("inner", "outer"))
    for rate in 1e-4, 2e-4:
        write(inner.replace('"lognormal(1e-4, 10)"', str(rate)), "unit_inner.toml")
        (row,) = lp.sweep(lp.load(write(outer)), {"time": [100]}, file=tmp_path / "rows.csv")
        assert row.results["ok"]["probability"] == approx(0.9985 * math.exp(-rate * 100))
