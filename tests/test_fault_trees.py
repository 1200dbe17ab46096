"""Fault trees in failure terms: in TOML, in Python, and as a target of conversion."""

import pickle
import re

import logiprob as lp
import pytest
from pytest import approx
from support.places import CASES, EXAMPLES
from support.random_schemes import RandomScheme

WHOLE = """kind = "fault-tree"
time = 100
top = ["lost", "c"]
requirements = ["lost.probability <= 0.2"]
[events]
a = { probability = 0.1 }
b = "10 %"
c = { rate = 1e-3 }
on = true
[common_cause]
pumps = { events = ["a", "b"], beta = 0.1 }
[gates]
both = { logic = "a & b & on", label = "Both pumps" }
lost = "both | c"
[criteria]
one_left = "!both"
[levels]
whole = "!a & !b"
reduced = "a | b"
[situations]
major = { when = "both" }
[slots.pumps]
two = { cost = 2 }
one = { cost = 1, gates = { both = "a" } }
"""
BOTH = 0.01 + 0.99 * 0.09**2
C = 0.09516258196404048


def results(scheme):
    return {name: system.probability() for name, system in scheme.compile_all().items()}


def check_whole(tree):
    lost = 1 - (1 - BOTH) * (1 - C)
    assert results(tree) == approx({"lost": lost, "c": C, "one_left": 1 - BOTH, "major": BOTH})
    assessment = lp.assess(tree)
    assert assessment.levels["whole"] == approx(0.99 * 0.91**2)
    assert assessment.met
    front = lp.compare(tree, objectives=["lost", "cost"]).front
    one = 1 - 0.99 * 0.91 * (1 - C)
    assert [each.values["lost.probability"] for each in front] == approx([one, lost])


def test_a_tree_has_all_that_a_scheme_has(write):
    tree = lp.load(write(WHOLE))
    assert isinstance(tree, lp.FaultTree)
    assert tree.warnings == ()
    for copy in tree, tree.with_parameters({}), pickle.loads(pickle.dumps(tree)):
        check_whole(copy)
    check_whole(lp.load(write(tree.to_toml(), "again.toml")))


def test_a_tree_comes_back_from_a_scheme(write):
    text = WHOLE.replace(', "c"]', "]")
    scheme = lp.load(write(lp.load(write(text)).to_toml(kind="scheme"), "scheme.toml"))
    again = lp.load(write(scheme.to_toml(kind="fault-tree"), "tree.toml"))
    assert (type(scheme), type(again)) == (lp.Scheme, lp.FaultTree)
    expected = lp.load(write(text))
    for copy in scheme, again:
        assert results(copy) == approx(results(expected))
        assert lp.assess(copy).levels == approx(lp.assess(expected).levels)
        assert lp.compare(copy).front == lp.compare(expected).front


def test_a_tree_in_code_may_use_names_before_they_are_defined():
    tree = lp.FaultTree()
    tree.gate("lost", "both | power")
    tree.gate("both", tree.ref("a") & tree.event("b", probability=0.2))
    tree.event("a", q=0.1)
    tree.event("power", q=0.01)
    assert tree.outputs == ("lost",)
    for copy in tree, tree.with_parameters({}), pickle.loads(pickle.dumps(tree)):
        assert results(copy) == approx({"lost": 1 - 0.98 * 0.99})
    assert sorted(tree.compile().cuts()) == [("b", "a"), ("power",)]


def test_a_loaded_tree_can_be_added_to():
    tree = lp.load(EXAMPLES / "no-flow.toml")
    tree.top("worse", "no_flow & alarm & !pump_b")
    tree.top(tree.event("alarm", q=0.5))
    assert results(tree) == approx({"no_flow": 0.0011998, "worse": 0.00049, "alarm": 0.5})


def test_what_a_tree_refuses(write):
    tree = lp.load(EXAMPLES / "no-flow.toml")
    with pytest.raises(lp.ModelError, match="basic event, and not a gate"):
        tree.compile("power")
    with pytest.raises(lp.ModelError, match="no vertices"):
        tree.fictive("y")
    with pytest.raises(lp.ModelError, match="needs logic"):
        tree.top("nothing")
    head = 'kind = "fault-tree"\n{}\n[events]\na = 0.1\n[gates]\ng = "a | h"\nh = "{}"'
    assert "cycle" in lp.check(write(head.format("", "g"))).errors[0].message
    assert 'Did you mean "g"' in lp.check(write(head.format('top = "G"', "a"))).errors[0].message


def test_p_is_still_the_probability_of_working_and_gets_a_warning(write):
    tree = lp.load(write('kind = "fault-tree"\ntop = "a"\n[events]\na = { p = 0.9 }'))
    built = lp.FaultTree()
    built.top(built.event("a", p=0.9))
    for each in tree, built:
        assert each.compile().probability() == approx(0.1)
        assert ["probability of working" in own.message for own in each.warnings] == [True]


@pytest.mark.parametrize("seed", range(60))
def test_any_scheme_becomes_a_tree_with_the_same_cuts(write, seed):
    random = RandomScheme(seed)
    text = lp.load(write(random.text())).to_toml(kind="fault-tree")
    system = lp.load(write(text, "tree.toml")).compile("top")
    assert system.probability() == approx(float(random.probability()), abs=1e-14)
    assert set(map(frozenset, system.cuts())) == random.cuts()
    assert "p =" not in text.replace("top =", "")


def test_a_monotone_scheme_gives_gates_with_no_negation(run, tmp_path):
    target = tmp_path / "tree.toml"
    outcome = run("convert", EXAMPLES / "ship-power.toml", "--to", "fault-tree", "-o", target)
    assert (outcome.status, "unrolled" in outcome.err) == (0, True)
    assert "!" not in re.search(r"\[gates\]\n(.+\n)+", target.read_text())[0]
    assert lp.load(target).compile().cuts().count == 31
    assert run("convert", target, "--to", "fault-tree", "-o", tmp_path / "t.xml").status == 2


@pytest.mark.parametrize("name", ["cooling.xml", "cooling.dft", "fire.xml", "feedwater.ftp"])
def test_other_formats_become_trees(write, name):
    model = lp.load(EXAMPLES / name, time=1000)
    assert results(lp.load(write(model.to_toml(kind="fault-tree")))) == approx(results(model))


@pytest.mark.parametrize("kind", ["scheme", "fault-tree"])
@pytest.mark.parametrize("name", ["named-or.dft", "named-true.xml"])
def test_words_of_logic_stay_names_in_a_converted_file(write, name, kind):
    model = lp.load(CASES / "files" / name)
    copy = lp.load(write(model.to_toml(kind=kind)))
    assert (results(copy), copy.warnings) == (approx(results(model)), ())


def test_a_name_that_is_a_constant_gets_a_warning_where_the_constant_stands(write):
    text = 'kind = "fault-tree"\n[events]\nFALSE = 0.1\na = 0.2\n[gates]\ng = "a | FALSE"'
    assert "only as `FALSE`" in lp.load(write(text)).warnings[0].message


COMMANDS = [
    "analyze",
    "cuts",
    "paths",
    "formula",
    "check",
    "assess",
    "batch",
    "bench",
    "convert --to xml",
    "draw",
    "simulate --runs 100 --time 1",
    "sweep --vary time=1,2",
    "report -o {}.html",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_warns_of_a_hazard_that_holds_with_everything_working(run, tmp_path, command):
    name, *flags = (word.format(tmp_path / "out") for word in command.split())
    outcome = run(name, CASES / "files" / "inverted.toml", *flags)
    assert outcome.err.count("hazard no_flow holds with everything working") == 1


def test_a_switch_that_is_off_counts_as_failed_there():
    scheme = lp.Scheme()
    scheme.hazard("lost", scheme.element("flag", p=0) | ~scheme.element("a", q=0.1))
    scheme.criterion("ok", "!a")
    assert [each.message.split(";")[0] for each in scheme.warnings] == [
        "criterion ok fails with everything working"
    ]
