"""Classes of elements and safety integrity, on phases, capacities and dynamic gates."""

import math

import logiprob as lp
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, linalg

ELEMENTS = """kind = "scheme"
time = "200 h"
hidden = {hidden}
[elements]
a = {{ rate = 1e-3 }}
b = {{ rate = 1e-3 }}
c = {{ rate = 1e-3 }}
"""
PHASES = """[mission]
one = { duration = "100 h", needs = "(a | b) & c" }
two = { duration = "100 h", needs = "(a | b) & c" }
"""
COMMON = '[common_cause]\ng = { elements = ["a", "b"], beta = 0.1 }\n'
UNIT = """[capacities]
a = 50
b = 50
u = { levels = { 50 = 0.9, 0 = 0.1 } }
w = "c * (a + b + u)"
[criteria]
t = "w >= 100"
"""


@pytest.fixture
def load(write):
    return lambda text, hidden=("a", "b"): lp.load(
        write(ELEMENTS.format(hidden=list(hidden)) + text, "model.toml")
    )


def hidden_cuts(scheme, name):
    found = lp.assess(scheme).hidden.get(name)
    return {frozenset(cut) for cut in found.cuts} if found else set()


@pytest.mark.parametrize("common", ["", COMMON])
@pytest.mark.parametrize(("members", "tolerance"), [("a, b", 1), ("c", 0), ("b, c", 0)])
def test_a_class_has_all_phases_of_its_elements(load, common, members, tolerance):
    found = lp.assess(load(common + PHASES), of=members).classes["mission"][members]
    assert found.fault_tolerance == tolerance


def test_hidden_cuts_of_a_phased_mission(load):
    pairs = {frozenset((f"a[{x}]", f"b[{y}]")) for x in ("one", "two") for y in ("one", "two")}
    assert hidden_cuts(load(PHASES), "mission") == pairs
    causes = {frozenset(["g[all][one]"]), frozenset(["g[all][two]"])}
    assert hidden_cuts(load(COMMON + PHASES), "mission") == pairs | causes
    assert not hidden_cuts(load(COMMON + PHASES, ["a"]), "mission")


def test_a_unit_is_in_a_class_only_if_it_is_named(load):
    assert hidden_cuts(load(UNIT), "t") == {frozenset("ab")}
    assert hidden_cuts(load(UNIT, ["a", "u"]), "t") == {frozenset(("a", "u[0]"))}
    assert lp.assess(load(UNIT), of="a, u").classes["t"]["a, u"].fault_tolerance == 1


def test_a_coin_is_hidden_if_its_victims_are(load):
    text = '[dynamic]\nf = { pdep = ["a", "b"], probability = 0.1 }\n[criteria]\nt = "a | b"\n'
    assert hidden_cuts(load(text), "t") == {frozenset("ab"), frozenset("af")}
    assert not hidden_cuts(load(text, ["a"]), "t")


def test_a_dynamic_gate_is_a_subsystem(load):
    text = '[dynamic]\npair = { csp = ["a", "b"] }\n[criteria]\nt = "pair & c"\n'
    parts, x = lp.sil(load(text))["t"].subsystems, 0.2
    assert parts["pair"].pfd_avg == approx(1 - (2 - (2 + x) * math.exp(-x)) / x)
    assert parts["c"].pfd_avg == approx(1 + math.expm1(-x) / x)


def test_no_simplified_formula_leaves_out_a_dependency(write):
    channel = '{ law = "channel", rate = 1e-6, diagnostic_coverage = 0, interval = 100, mttr = 8 }'
    text = f'kind = "scheme"\ntime = 1000\n[elements]\na = {channel}\nb = {channel}\n'
    text += f'c = {channel}\npower = {{ rate = 1e-5 }}\n[criteria]\ns = "a | b"\nt = "s & c"\n'
    text += '[dynamic]\nf = { fdep = ["power", "a", "b"] }\n'
    found = lp.sil(lp.load(write(text, "model.toml")))
    assert found["s"].simplified_pfd_avg is None
    assert found["t"].subsystems["s"].pfd_avg == approx(1 + math.expm1(-0.01) / 0.01, rel=1e-4)
    assert "dynamic" in found["t"].subsystems["s"].note
    assert found["t"].subsystems["c"].architecture == "1oo1"


def test_why_a_module_has_no_availability(load):
    scheme = load('[dynamic]\npair = { csp = ["a", "b"] }\n[criteria]\nt = "pair"\n')
    with pytest.raises(lp.UndefinedError, match="is a dynamic module, which is exact only"):
        scheme.compile().availability()


def test_the_mean_frequency_of_a_standby_group_counts_every_failure():
    scheme = lp.Scheme(time=1000)
    group = scheme.element("g", law="standby", units=2, rate=0.01, mttr=50, crews=1)
    scheme.criterion("t", group)
    rates = np.array([[-0.01, 0.01, 0], [0.02, -0.03, 0.01], [0, 0.02, -0.02]])
    hours_on_spare, _ = integrate.quad(lambda t: linalg.expm(rates * t)[0, 1], 0, 1000)
    assert lp.sil(scheme)["t"].average_failure_frequency == approx(0.01 * hours_on_spare / 1000)


def test_classes_do_not_stop_the_studies_of_phases_and_capacities(write, load):
    text = 'requirements = ["mission survives any 1 of a, b"]\n' + ELEMENTS.format(hidden=["a"])
    risks = lp.mission_risks(lp.load(write(text + PHASES, "phased.toml")))
    assert risks["two"].reliability == approx((1 - math.expm1(-0.2) ** 2) * math.exp(-0.2))
    power = lp.capacity_distribution(load(UNIT, ["u"]), "w")
    assert power.mean == approx(math.exp(-0.2) * (100 * math.exp(-0.2) + 45))


def test_cuts_and_report_of_a_total_over_a_dynamic_gate(write, run, tmp_path):
    text = """kind = "fault-tree"
time = "1000 h"
events = { a = { rate = 1e-3 }, b = { rate = 1e-3 }, c = 0.1 }
dynamic = { feed = { csp = ["a", "b"] } }
initiators = { trip = 2 }
[event_trees.trip]
functions = { feed = "feed", bleed = "c" }
sequences = { 1 = "ok -", 2 = "fails ok -> damage", 3 = "fails fails -> damage" }
"""
    path, table = write(text, "plant.toml"), tmp_path / "cuts.csv"
    run("cuts", path, "--only", "damage", "-o", table)
    _, row = table.read_text("utf-8").splitlines()
    assert "feed[dynamic]" in row
    assert f"{2 * (1 - 2 / math.e):.6f}" in row
    run("report", path, "-o", tmp_path / "report.html")
    assert "feed[dynamic]" in (tmp_path / "report.html").read_text("utf-8")


def test_levels_over_a_dynamic_gate(load):
    text = '[dynamic]\npair = { csp = ["a", "b"] }\n[criteria]\nt = "pair & c"\n[levels]\n'
    text += 'good = "pair & c"\nweak = "pair & !c"\ndead = "!pair"\n'
    pair, c = 1.2 * math.exp(-0.2), math.exp(-0.2)
    text += "[situations]\nmajor = { given = { weak = 0.5, dead = 1 } }\n"
    found = lp.assess(load(text, hidden=[]))
    assert found.levels == approx({"good": pair * c, "weak": pair * (1 - c), "dead": 1 - pair})
    assert (found.functions, found.dynamic) == ({}, ("t",))
    assert found.situations["major"] == approx(0.5 * pair * (1 - c) + 1 - pair)
    with pytest.raises(lp.ModelError, match="good and weak overlap"):
        lp.assess(load(text.replace("pair & !c", "pair")))
    with pytest.raises(lp.ModelError, match=r"leave a gap: none holds with just pair\[dynamic\]"):
        lp.assess(load(text.replace('"!pair"', '"!pair & !c"')))
    with pytest.raises(lp.UndefinedError, match="counts as one element"):
        lp.assess(load(text, hidden=[]), survives=1)
