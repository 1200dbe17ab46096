"""What-if gives the numbers of the model as it would be written, by every route."""

import itertools
import math
import pickle
import random
import shlex
from collections import defaultdict

import logiprob as lp
import pytest
from pytest import approx
from support import families
from support.mixed_models import MixedModel
from support.places import EXAMPLES

PUMPS = """kind = "scheme"
time = 100
[parameters]
share = 0.1
[elements]
a = { q = 0.01, label = "Pump A" }
b = { q = 0.01 }
c = { q = 0.01 }
supply = { rate = 1e-5, mttr = 10 }
[common_cause]
pumps = { elements = ["a", "b", "c"], beta = "share" }
[criteria]
flow = "supply & atleast(2, a, b, c)"
"""
TREE = """kind = "fault-tree"
top = "top"
[events]
a = { q = 0.1 }
b = { q = 0.2 }
b_out = false
[gates]
b_lost = "b | b_out"
top = "a & b_lost"
"""


def flow(own=(0.009,) * 3, common=0.001, rate=1e-5):
    x, y, z = (1 - q for q in own)
    return math.exp(-100 * rate) * (1 - common) * (x * y + x * z + y * z - 2 * x * y * z)


@pytest.fixture
def pumps(write):
    return lp.load(write(PUMPS))


def enumerated(model, failed, working):
    """The probability of each set of working elements. A failed mode rules out its rivals."""
    parts = []
    for kind, members, factors in model.groups:
        own = model._events(kind, members, factors, 1, None, None)
        if kind == "exclusive" and failed in members:
            own = [{(): 1.0}]
        elif kind == "exclusive" and working in members:
            own = model._events(kind, [m for m in members if m != working], factors, 1, None, None)
        parts += own
    for name in model.laws.keys() - {name for _, members, _ in model.groups for name in members}:
        parts.append({(): 1 - model.own_q(name), (name,): model.own_q(name)})
    states = {frozenset(model.logic.elements) - {failed}: 1.0}
    for part in parts:
        before, states = states, defaultdict(float)
        for (up, first), (down, second) in itertools.product(before.items(), part.items()):
            states[up.difference(set(down) - {working})] += first * second
    return math.fsum(chance for up, chance in states.items() if model.logic.table[up])


@pytest.mark.parametrize("seed", range(64))
def test_every_route_gives_the_enumeration_on_mixed_models(seed, tmp_path, run):
    model = MixedModel(seed)
    path = model.write(tmp_path)
    failed, working = random.Random(seed).sample(sorted(model.laws), 2)
    states = {"failed": failed, "working": working}
    expected = approx(enumerated(model, failed, working), rel=1e-9, abs=1e-15)
    base = lp.load(path)
    changed = base.what_if(**states)
    assert changed.compile("top").probability() == expected
    assert lp.load(path, **states).compile("top").probability() == expected
    reused = base.compile("top").what_if(**states)
    assert reused.probability() == expected
    assert reused.indices().notes == changed.compile("top").indices().notes
    assert pickle.loads(pickle.dumps(reused)).probability() == expected
    assert lp.sweep(changed, {"k": [1]}, "top")[0].results["top"]["probability"] == expected
    assert lp.batch([path], "top", **states)[0].results["top"]["probability"] == expected
    flags = "--failed", failed, "--working", working, "--only", "top", "--json"
    printed = run("analyze", path, *flags).results["top"]
    assert printed["probability"] == expected
    assert printed["base"]["probability"] == approx(model.probability(), rel=1e-9, abs=1e-15)
    grown = printed["probability"] - printed["base"]["probability"]
    assert printed["change"]["probability"] == approx(grown, abs=1e-12)
    assert all({failed, working}.isdisjoint(cut) for cut in reused.cuts())
    assert set(reused.cuts()) == set(changed.cuts("top"))
    assert base.compile("top").probability() == approx(model.probability(), rel=1e-9, abs=1e-15)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--failed a", flow((1, 0.009, 0.009))),
        ("--set a.q=1", flow((1, 0.009, 0.009))),
        ("--failed a,b", 0),
        ("--working a --working b", math.exp(-1e-3)),
        ("--working a", math.exp(-1e-3) * 0.999 * (1 - 0.009**2)),
        ("--working 'pumps[all]'", flow(common=0)),
        ("--set 'pumps[all].q=0.3'", flow(common=0.3)),
        ("--set a.q=0.05", flow((0.045, 0.009, 0.009))),
        ("--set a.p=0.95 --set share=0.5", flow((0.025, 0.005, 0.005), 0.005)),
        ("--set a.q=0.02 --set b.q=0.02 --set c.q=0.02", flow((0.018,) * 3, 0.002)),
        ("--set pumps.q=0.02", flow((0.018,) * 3, 0.002)),
        ("--set pumps.q=0.02 --failed c", flow((0.018, 0.018, 1), 0.002)),
        ("--set pumps.beta=0.5", flow((0.005,) * 3, 0.005)),
        ("--set supply.rate=1e-3", flow(rate=1e-3)),
        ("--set 'supply.mttf=1 year'", flow(rate=1 / 8760)),
        ("--set supply.rate=share/100", flow(rate=1e-3)),
        ("--set supply.q=0", flow(rate=0)),
        ("--set supply.law=weibull --set supply.scale=500 --set supply.shape=2", flow(rate=4e-4)),
    ],
)
def test_closed_forms(flags, expected, write, run):
    found = run("analyze", write(PUMPS), *shlex.split(flags), "--json")
    assert found.results["flow"]["probability"] == approx(expected, rel=1e-12)
    assert found.json["what_if"]


def test_one_member_set_apart_is_warned_of(write, run):
    assert "pumps.q" in run("analyze", write(PUMPS), "--set", "a.q=0.05").err
    assert not run("analyze", write(PUMPS), "--failed", "a").err


def test_parameters_belong_to_the_base_case(write, run):
    found = run("analyze", write(PUMPS), "--set", "share=0.5", "--json")
    assert "what_if" not in found.json
    assert "base" not in found.results["flow"]
    found = run("analyze", write(PUMPS), "--set", "share=0.5", "--failed", "a", "--json")
    assert found.results["flow"]["base"]["probability"] == approx(flow((0.005,) * 3, 0.005))


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--set b_out=true", 0.1),
        ("--set b_out=FALSE", 0.02),
        ("--failed b_out", 0.1),
        ("--failed b_lost", 0.1),
        ("--working b_lost", 0),
        ("--failed a", 0.2),
    ],
)
def test_house_events_and_gates(flags, expected, write, run):
    outcome = run("analyze", write(TREE), *flags.split(), "--json")
    assert (outcome.results["top"]["probability"], outcome.err) == (approx(expected), "")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--failed suply", 'Did you mean "supply"'),
        ("--set suply.rate=1", 'Did you mean "supply"'),
        ("--set supply=1", "supply.q"),
        ("--set supply.rte=1", 'Did you mean "rate"'),
        ("--set supply.rate=-1", "must be 0 or more"),
        ("--set supply.rate=5h", "a rate is needed"),
        ("--set a.q=2", "between 0 and 1"),
        ("--set flow=0.5", "true or false"),
        ("--set supply.law=weibul", 'Did you mean "weibull"'),
        ("--failed a --working a", "both"),
        ("--failed a --set a.q=0.1", "also taken as failed"),
        ("--failed pumps[a,b]", "no element"),
    ],
)
def test_what_cannot_be_is_refused(flags, cause, write, run):
    outcome = run("analyze", write(PUMPS), *flags.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_a_state_model_has_no_elements(run):
    assert "no elements" in run("analyze", EXAMPLES / "duplex.toml", "--failed", "lam").err


def test_two_modes_cannot_both_have_failed():
    scheme = lp.Scheme()
    scheme.criterion("top", scheme.element("a", q=0.1) | scheme.element("b", q=0.1))
    scheme.exclusive("modes", "ab")
    with pytest.raises(lp.ModelError, match="exclude each other"):
        scheme.what_if(failed=["a", "b"])


def test_the_old_diagram_serves(write):
    scheme = lp.load(write(families.grid(6)))
    system, name = scheme.compile(), scheme.elements[7]
    assert system.stats.steps
    for states in {"failed": name}, {"working": name}:
        reused, fresh = system.what_if(**states), scheme.what_if(**states).compile()
        assert (reused.stats.steps, reused.elements) == (0, fresh.elements)
        assert reused.complement() == approx(fresh.complement(), rel=1e-12)
        assert reused.cuts().by_order == fresh.cuts().by_order
    assert system.what_if({f"{name}.q": 0.5}).stats == system.stats


def test_sweep_and_solve_take_the_same_names(pumps, write, run):
    rows = lp.sweep(pumps, {"supply.rate": ["1e-3 / h", 0], "pumps.beta": [0.5]})
    expected = [flow((0.005,) * 3, 0.005, rate) for rate in (1e-3, 0)]
    assert [row.results["flow"]["probability"] for row in rows] == approx(expected)
    found = lp.solve(pumps, "supply.mttf", (100, "100 years"), f"probability >= {flow(rate=1e-4)}")
    assert found.value == approx(1e4, rel=1e-8)
    rows = run("sweep", write(TREE), "--vary", "b_out=true,false", "--json").json["rows"]
    assert [row["results"]["top"]["probability"] for row in rows] == approx([0.1, 0.02])
    assert lp.solve(lp.load(write(TREE)), "b_out", (0, 1), "probability <= 0.05").value == 0


def test_a_sweep_of_what_is_fixed_is_refused(pumps):
    (row,) = lp.sweep(pumps.what_if(failed="supply"), {"supply.rate": [1e-3]})
    assert "taken as failed" in row.error


def test_uncertainty_and_simulation_heed_it(write):
    scheme = lp.load(write(PUMPS), parameters={"share": "uniform(0.1, 0.5)"}, failed="a")
    scheme.hazard("probe", ~scheme.element("drawn", q="share"))
    samples = lp.uncertainty(scheme, trials=10).samples
    expected = [flow((1, *[0.01 * (1 - b)] * 2), 0.01 * b) for b in samples["probe"]["probability"]]
    assert list(samples["flow"]["probability"]) == approx(expected)
    found = lp.simulate(lp.load(write(PUMPS), failed="a", working="supply"), runs=40_000)["flow"]
    assert found["probability"].estimate == approx(flow((1, 0.009, 0.009), rate=0), abs=3e-3)


def test_an_element_under_a_plan_can_be_out():
    scheme = lp.load(EXAMPLES / "pumps.toml")
    found = lp.simulate(scheme.what_if(failed=scheme.elements), "flow", runs=10)
    assert found["flow"]["probability"].estimate == 0


def test_element_data_are_read_back_and_changed(pumps):
    assert pumps.element_data("a") == {"law": "constant", "label": "Pump A", "q": 0.01}
    pumps.update("supply", mttf="1 year", label="Mains")
    stated = {"law": "exponential", "label": "Mains", "mttr": 10, "mttf": "1 year"}
    assert pumps.element_data("supply") == stated
    pumps.update("a", q=0.05)
    assert pumps.element_data("a")["q"] == 0.05
    assert pumps.compile().probability() == approx(flow((0.045, 0.009, 0.009), rate=1 / 8760))
    with pytest.raises(lp.ModelError, match="unknown key"):
        pumps.update("supply", colour=1)
    assert pumps.element_data("supply") == stated


@pytest.mark.parametrize("seed", range(20))
def test_what_is_read_back_gives_the_same_element(seed, tmp_path):
    model = MixedModel(seed)
    scheme = lp.load(model.write(tmp_path))
    for name in model.laws:
        scheme.element(f"{name}_twin", **scheme.element_data(name))
        assert scheme.compile(f"{name}_twin").complement() == approx(model.own_q(name), rel=1e-9)


def test_a_file_gets_the_change_or_is_refused(pumps, tmp_path):
    pumps.what_if({"pumps.q": 0.02}, working="supply").save(path := tmp_path / "new.toml")
    assert lp.load(path).compile().probability() == approx(flow((0.018,) * 3, 0.002, 0))
    with pytest.raises(lp.ModelError, match="part of pumps"):
        pumps.what_if(failed="a").to_toml()


def test_formulas_and_matrices_take_it_as_a_constant(write):
    system = lp.load(write(TREE), failed="a").compile()
    assert list(system.dnf()) == list(system.orthogonal("classical")) == [("!b",)]
    with pytest.raises(lp.ModelError, match="fixed a"):
        system.evaluate(q=[[0.5]], elements=["a"])


def test_a_design_option_cannot_undo_it(write):
    slot = "[slots.mains]\ngood = { elements = { supply = { rate = 1e-9 } } }\n"
    with pytest.raises(lp.ModelError, match="what-if"):
        lp.compare(lp.load(write(PUMPS + slot), failed="supply"))


EVENT_TREE = """<opsa-mef>
<define-event-tree name="t"><define-functional-event name="f"/>
<define-sequence name="set"/><define-sequence name="left"/>
<initial-state><fork functional-event="f">
<path state="one"><set-house-event name="h"><constant value="false"/></set-house-event>
<set-basic-event name="b"><float value="0.5"/></set-basic-event>
<collect-formula><gate name="g"/></collect-formula><sequence name="set"/></path>
<path state="two"><collect-formula><gate name="g"/></collect-formula><sequence name="left"/></path>
</fork></initial-state></define-event-tree>
<define-fault-tree name="ft"><define-house-event name="h"/>
<define-gate name="g"><or><house-event name="h"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="b"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


@pytest.mark.parametrize(
    ("flags", "expected"),
    [("--set h=true", [0.5, 1]), ("--set b.q=0.2", [0.5, 0.2]), ("--failed b", [1, 1])],
)
def test_what_an_event_tree_sets_stays_set_unless_it_has_failed(flags, expected, write, run):
    results = run("analyze", write(EVENT_TREE, "tree.xml"), *flags.split(), "--json").results
    assert [results[name]["probability"] for name in ("set", "left")] == approx(expected)
