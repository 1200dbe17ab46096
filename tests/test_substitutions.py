"""Substitutions of Open-PSA, against SCRAM and against brute force."""

import itertools
import math
import random
import subprocess
from xml.etree import ElementTree

import logiprob as lp
import pytest
from logiprob import reference
from support import scram
from support.random_schemes import minimal

EVENTS = {name: 0.05 + 0.07 * place for place, name in enumerate("abcdefg")}
TWO_TRAINS = scram.EXAMPLES / "TwoTrain"


def xml(formula):
    """A formula is a name, or a pair of a connective or a k, and operands."""
    if isinstance(formula, bool):
        return f'<constant value="{str(formula).lower()}"/>'
    if isinstance(formula, str):
        return f'<basic-event name="{formula}"/>'
    kind, inner = formula[0], "".join(map(xml, formula[1]))
    if isinstance(kind, int):
        return f'<atleast min="{kind}">{inner}</atleast>'
    return f"<{kind}>{inner}</{kind}>"


def holds(formula, failed):
    if isinstance(formula, str | bool):
        return formula is True or formula in failed
    kind, count = formula[0], sum(holds(own, failed) for own in formula[1])
    return (
        not count if kind == "not" else count >= {"and": len(formula[1]), "or": 1}.get(kind, kind)
    )


def rule(name, hypothesis, source, target):
    listed = f"<source>{''.join(map(xml, source))}</source>" if source else ""
    parts = f"<hypothesis>{xml(hypothesis)}</hypothesis>{listed}<target>{xml(target)}</target>"
    return f'<define-substitution name="{name}">{parts}</define-substitution>'


def model(top, *rules, more=""):
    events = (
        f'<define-basic-event name="{name}"><float value="{q}"/></define-basic-event>'
        for name, q in EVENTS.items()
    )
    gate = f'<define-gate name="top">{xml(top)}</define-gate>'
    tree = f'<define-fault-tree name="t">{gate}{"".join(events)}</define-fault-tree>'
    return "\n".join([f"<opsa-mef>{tree}", *rules, f"{more}</opsa-mef>"])


def random_formula(rng, depth, negations=0.0):
    if not depth or rng.random() < 0.1:
        return ("not", [rng.choice("abcdef")]) if rng.random() < negations else rng.choice("abcdef")
    operands = [random_formula(rng, depth - 1, negations) for _ in range(rng.randint(2, 3))]
    return rng.choice(["and", "or", "or", 2]), operands


def states():
    for size in range(len(EVENTS) + 1):
        for failed in map(frozenset, itertools.combinations(EVENTS, size)):
            yield failed, math.prod(q if n in failed else 1 - q for n, q in EVENTS.items())


def rewritten(cuts, rules):
    found = set()
    for cut in cuts:
        met = [own for own in rules if holds(own[0], cut)]
        if all(target is not False for *_, target in met):
            added = {target for *_, target in met if target is not True}
            found.add(cut.difference(*(source for _, source, _ in met)) | added)
    return minimal(found)


@pytest.mark.parametrize("seed", range(48))
def test_random_trees_agree_with_brute_force(seed, write):
    rng = random.Random(seed)
    top, targets = random_formula(rng, 3, 0.15 * (seed % 2)), [*EVENTS, False]
    logical = [(random_formula(rng, 1, 0.2), [], rng.choice(targets)) for _ in range(seed % 3)]
    sourced = [
        (random_formula(rng, 1), rng.sample(list(EVENTS), 2), rng.choice([*targets, True]))
        for _ in range(seed % 4)
    ]
    stated = (rule(f"r{n}", *own) for n, own in enumerate(logical + sourced))
    system = lp.load(write(model(top, *stated), "m.xml")).compile()
    failures = {
        failed: chance
        for failed, chance in states()
        if holds(top, failed) and all(holds(t, failed) for h, _, t in logical if holds(h, failed))
    }
    cuts = rewritten(minimal(set(failures)), sourced)
    assert set(map(frozenset, system.cuts())) == cuts
    assert set(map(frozenset, system.cuts(max_order=2))) == {own for own in cuts if len(own) < 3}
    total = sum(math.prod(EVENTS[name] for name in cut) for cut in cuts)
    assert system.cuts().rare_event_sum == pytest.approx(total, rel=1e-12)
    if not system.cuts().substitutions:
        assert system.probability() == pytest.approx(sum(failures.values()), rel=1e-12)


@scram.needed
@pytest.mark.parametrize("name", ["substitutions", "nondeclarative_substitutions"])
def test_the_examples_of_scram(name):
    path, flags = TWO_TRAINS / f"{name}.xml", ["--zbdd", "--mcub"] if "non" in name else []
    done = subprocess.run(["scram", "--probability", "1", *flags, path], capture_output=True)
    theirs = ElementTree.fromstring(done.stdout).find("results/sum-of-products")
    system = lp.load(path).compile()
    products = {frozenset(event.get("name") for event in product) for product in theirs}
    assert set(map(frozenset, system.cuts())) == products
    ours = system.cuts().min_cut_upper_bound if flags else system.probability()
    assert ours == pytest.approx(float(theirs.get("probability")), rel=1e-5)


TOP = "or", [("and", ["a", "b"]), ("and", ["c", "d"])]
EXCHANGE = rule("swap", ("and", ["a", "b"]), ["b"], "g")
NEVER = rule("never", ("and", ["a", "c"]), [], False)
TREE = """<define-initiating-event name="i" event-tree="tree"/>
<define-event-tree name="tree"><define-functional-event name="f"/>
<define-sequence name="good"/><define-sequence name="bad"/>
<initial-state><fork functional-event="f">
<path state="ok"><collect-formula><not><gate name="top"/></not></collect-formula>
<sequence name="good"/></path>
<path state="no"><collect-formula><gate name="top"/></collect-formula><sequence name="bad"/></path>
</fork></initial-state></define-event-tree>"""


def test_each_sequence_is_restricted_and_stays_so_when_converted(write, tmp_path):
    tree = lp.load(write(model(TOP, NEVER, more=TREE), "m.xml"))
    tree.save(tmp_path / "m.toml")
    allowed = [(failed, chance) for failed, chance in states() if not {"a", "c"} <= failed]
    for own in tree, lp.load(tmp_path / "m.toml"):
        for name, value in ("good", False), ("bad", True):
            expected = sum(chance for failed, chance in allowed if holds(TOP, failed) == value)
            assert own.compile(name).probability() == pytest.approx(expected, rel=1e-12)


def test_a_gate_beneath_the_outputs_says_that_it_is_not_restricted(run, write):
    done = run("analyze", write(model(TOP, NEVER, more=TREE), "m.xml"), "--only", "top")
    assert done.status == 0 and "taken without the substitutions never" in done.err


@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "analyze --importance",
        "analyze --failed c",
        "paths",
        "paths --max-order 2",
        "formula",
        "formula --form orthogonal --method classical",
        "formula --form polynomial",
        "simulate --time 1",
        "convert --to toml",
        "convert --to xml",
        "report -o OUT.html",
        "plot --of importance -o OUT.svg",
        "uncertainty --set c.q=uniform(0.1,0.2)",
        "sweep --vary c.q=0.1,0.2",
        "solve --for c.q --between 0 1 --target probability<=0.1",
        "assess --failed a",
        "batch",
        "cuts --failed b",
        "cuts --working g",
    ],
)
def test_what_needs_exact_logic_refuses_a_source_by_name(command, run, write, tmp_path):
    verb, *flags = command.replace("OUT", str(tmp_path / "out")).split()
    done = run(verb, write(model(TOP, EXCHANGE), "m.xml"), *flags)
    assert done.status == 2 and "swap" in done.err


def test_the_library_refuses_too(write):
    tree = lp.load(write(model(TOP, EXCHANGE), "m.xml"))
    system = tree.compile()
    for ask in (
        tree.bounds,
        system.indices,
        system.importance,
        lambda: system.group_importance(["a"]),
        lambda: system.evaluate(q=[[0.1]], elements=["a"]),
        lambda: system.cuts().failure_bounds,
        lambda: reference.cuts(tree, "top"),
    ):
        with pytest.raises(lp.ModelError, match="swap"):
            ask()
    assert "swap" in tree.draw().svg()
    assert not [own for own in tree.check().warnings if "element g " in own.message]


def test_cuts_give_their_sums_as_estimates(run, write):
    path = write(model(TOP, EXCHANGE), "m.xml")
    found = run("cuts", path, "--json", "--switches", "--set", "b.q=1", "--failed", "d").results
    assert sorted(found["top"]["sets"]) == [["a", "g"], ["c"]]
    assert found["top"]["substitutions"] == ["swap"] and "bounds" not in found["top"]
    expected = EVENTS["a"] * EVENTS["g"] + EVENTS["c"]
    assert found["top"]["rare_event_sum"] == pytest.approx(expected)
    assert "These are estimates" in run("cuts", path, "--importance").out


def test_a_rule_that_cannot_apply_leaves_the_probability_exact(write):
    tree = lp.load(write(model(TOP, rule("far", ("and", ["a", "e"]), ["a"], "g")), "m.xml"))
    expected = sum(chance for failed, chance in states() if holds(TOP, failed))
    assert tree.compile().probability() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<define-substitution name="s"/>', "it needs <hypothesis>"),
        (rule("s", "a", [], "nothing"), '"nothing", which is not defined'),
        (rule("s", ("not", ["a"]), ["b"], "c"), "only and, or and atleast"),
        (rule("s", "a", [True], "c"), "are basic events, and not <constant>"),
        (rule("s", "a", [], "c").replace('basic-event name="a', 'gate name="top'), "only basic"),
        (NEVER + NEVER, "defined twice"),
        (rule("s", "a", [], "c").replace("<target>", '<target><float value="1"/>'), "1 argument"),
    ],
)
def test_bad_substitutions(text, cause, run, write):
    path = write(model(TOP, text), "m.xml")
    assert any(cause in line for line in run("cuts", path).causes(path, 2))
