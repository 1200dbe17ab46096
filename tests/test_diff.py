"""The comparison of two versions of a model."""

import copy
import csv
import math
import random
import re

import logiprob as lp
import pytest
from logiprob.studies.diff import causes
from support.mixed_models import USUAL, MixedModel
from support.places import ROOT

NOT_IN_OPENPSA = "exclusive", "beta by rate", "scipy", "nested", "tolerance", "lognormal", "erlang"
NOT_IN_OPENPSA += "channel", "standby"
OLD = """kind = "fault-tree"
time = 100
requirements = ["top.probability <= 0.05"]
[parameters]
lam = 1e-4
twice = "2 * lam"
[events]
a = { q = 0.1, label = "<b>A</b>" }
b = 0.2
c = { rate = "twice" }
[gates]
both = "a & b"
top = "both | c"
"""


def closed_form(a=0.1, b=0.2, lam=1e-4, time=100):
    return 1 - (1 - a * b) * math.exp(-2 * lam * time)


@pytest.fixture
def edited(write):
    """The paths of the old version, and of one with some texts replaced."""

    def paths(*pairs, old=OLD):
        new = old
        for before, after in pairs:
            assert before in new
            new = new.replace(before, after)
        return write(old, "old.toml"), write(new, "new.toml")

    return paths


def diff_of(paths, **settings):
    return lp.diff(*map(lp.load, paths), **settings)


def listed(found):
    return [(change.kind, change.name, change.action) for change in found.changes]


def mutated(model, rng, kinds):
    """A copy for each of some changes alone, and one with all of them."""
    grouped = {name for _, members, _ in model.groups for name in members}
    element = rng.choice(sorted(set(model.laws) - grouped))
    law, layer = model._law(rng.choice(USUAL)), model.logic.layers[0]
    gate, formula = rng.choice(list(layer)), model.logic.formula(model.logic.elements, [], 2)

    def changed(kinds):
        own = copy.deepcopy(model)
        if "element" in kinds:
            own.laws[element] = law
        if "gate" in kinds:
            own.logic.layers[0][gate] = formula
            del own.logic.table
        if "mission" in kinds:
            own.time *= 1.25
        own.k = 0.75 if "parameter" in kinds else 1
        own.parameters["k"] = str(own.k)
        return own

    return {kind: changed([kind]) for kind in kinds}, changed(kinds)


@pytest.mark.parametrize("seed", range(40))
def test_mixed_models_agree_with_brute_force(seed, tmp_path):
    old, rng = MixedModel(seed), random.Random(seed)
    kinds = rng.sample(["element", "gate", "mission", "parameter"], rng.randint(1, 4))
    alone, new = mutated(old, rng, kinds)
    versions = [lp.load(own.write(tmp_path)) for own in (old, new)]
    # A note would say that cycles are unrolled, which changes all their gates.
    if seed % 2 and not versions[1].save(tmp_path / "tree.toml", kind="fault-tree"):
        versions[1] = lp.load(tmp_path / "tree.toml")
    found = lp.diff(*versions, indices="probability")
    result, before = found.results["top"], old.probability()

    def close(value):
        return pytest.approx(value, abs=1e-11)

    assert result.change["probability"] == close(new.probability(new.k) - before)
    effects = {title.split()[0]: own for title, own in result.causes.get("probability", {}).items()}
    expected = {kind: own.probability(own.k) - before for kind, own in alone.items()}
    assert effects.keys() <= expected.keys()
    assert {kind: effects.get(kind, 0) for kind in kinds} == close(expected)
    rest = result.change["probability"] - sum(expected.values())
    assert result.interaction.get("probability", 0) == close(rest)
    sets = [set(map(frozenset, own.compile("top").cuts())) for own in versions]
    if not old.groups:
        assert sets == [old.logic.cuts(), new.logic.cuts()]
    assert set(map(frozenset, result.cuts_gone or ())) == sets[0] - sets[1]
    assert set(map(frozenset, result.cuts_come or ())) == sets[1] - sets[0]
    assert result.has_same_cuts == (sets[0] == sets[1])


@pytest.mark.parametrize("seed", range(34))
def test_a_converted_model_has_no_differences(seed, tmp_path):
    mixed = MixedModel(seed)
    model = lp.load(mixed.write(tmp_path))
    forms = [("a.toml", "scheme"), ("b.toml", "fault-tree")]
    if mixed.kinds.isdisjoint(NOT_IN_OPENPSA):
        forms.append(("c.xml", None))
    for name, kind in forms:
        model.save(tmp_path / name, kind=kind)
        other = lp.load(tmp_path / name)
        assert lp.diff(model, other).changes == lp.diff(other, model).changes == []


def test_spelling_order_and_layout_are_no_changes(edited):
    paths = edited(
        ("time = 100", 'time = "6000 min"'),
        ("<= 0.05", "<= 5 %"),
        ("b = 0.2", "b = { p = 0.8 }"),
        ('rate = "twice"', 'mttf = "1 / twice"'),
        ('both = "a & b"', 'both = "!(!b | !a)"\nspare = "c | c & a"'),
        ('"both | c"', '"spare | both"'),
    )
    assert diff_of(paths).same


def test_effects_and_their_interaction(edited):
    found = diff_of(edited(("q = 0.1", "q = 0.3"), ("b = 0.2", "b = 0.5"), ("1e-4", "2e-4")))
    assert [name for _, name, _ in listed(found)] == ["lam", "a", "b"]
    result, before = found.results["top"], closed_form()
    expected = {
        "element a": closed_form(a=0.3) - before,
        "element b": closed_form(b=0.5) - before,
        "parameter lam": closed_form(lam=2e-4) - before,
    }
    assert list(result.causes) == ["probability", "average_unavailability"]
    assert result.causes["probability"] == pytest.approx(expected)
    mean_of_c_working = -math.expm1(-0.02) / 0.02
    assert result.causes["average_unavailability"]["element a"] == pytest.approx(
        (0.3 - 0.1) * 0.2 * mean_of_c_working
    )
    assert list(result.causes["probability"]) == list(expected)
    rest = closed_form(0.3, 0.5, 2e-4) - before - sum(expected.values())
    assert result.interaction["probability"] == pytest.approx(rest)
    assert result.has_same_cuts and result.cuts_gone is None


GROUP = '[common_cause]\ng = { elements = ["a", "b"], beta = 0.1 }\n[gates]'
ALIKE = OLD.replace("b = 0.2", "b = 0.1").replace("[gates]", GROUP)
DRAWN = OLD.replace("lam = 1e-4", 'lam = "lognormal(1e-4, 3)"').replace("0.2", '{ rate = "lam" }')


@pytest.mark.parametrize(
    ("old", "pairs", "expected"),
    [
        (OLD, [("time = 100", "time = 200")], "mission time changed"),
        (OLD, [("0.05", "0.04")], "requirement top.probability changed"),
        (OLD, [("b = 0.2", "b = 0.2000000001")], "element b changed"),
        (OLD, [('"twice" }', '"twice", mttr = 5 }')], "element c changed"),
        (OLD, [("[events]", "unread = 1\n[events]")], "parameter unread added"),
        (OLD, [("a & b", "a & b & !c")], "gate both changed"),
        (OLD, [("b = 0.2", "b = true")], "element b removed, gate b changed"),
        (OLD, [("[gates]", '[gates]\nx = "a"')], "output x added, gate x added"),
        (OLD, [("[gates]", "[maintenance]\nall = { crews = 1 }\n[gates]")], "plan all added"),
        (ALIKE, [("beta = 0.1", "beta = 0.2")], "group g changed"),
        (ALIKE, [(GROUP, "[gates]")], "group g removed"),
        (ALIKE, [('g = { elements = ["a", "b"]', 'h = { elements = ["b", "a"]')], ""),
        (DRAWN, [("1e-4, 3", "1e-4, 10")], "parameter lam changed"),
        (DRAWN, [('rate = "twice"', 'rate = "2 * lognormal(1e-4, 3)"')], "element c changed"),
    ],
)
def test_each_kind_of_change(old, pairs, expected, edited):
    found = diff_of(edited(*pairs, old=old))
    assert ", ".join(map(" ".join, listed(found))) == expected
    assert not any(found.results["top"].interaction.values())


def test_an_event_that_is_developed_into_a_gate(edited):
    paths = edited(("b = 0.2", "x = 0.3\ny = 0.4"), ("[gates]", '[gates]\nb = "x | y"'))
    result = diff_of([*paths]).results["top"]
    assert result.change["probability"] == pytest.approx(closed_form(b=0.58) - closed_form())
    assert list(result.cuts_gone) == [("a", "b")]
    assert sorted(result.cuts_come) == [("a", "x"), ("a", "y")]
    old, new = map(lp.load, paths)
    effects = lp.diff(old, new.with_parameters({"a.q": 0.5})).results["top"].causes["probability"]
    assert effects["gate b"] == pytest.approx(result.change["probability"])


def test_the_members_of_a_group_change_together(edited):
    paths = edited(("q = 0.1", "q = 0.2"), ("b = 0.1", "b = 0.2"), ("100", "50"), old=ALIKE)
    effects = diff_of(paths).results["top"].causes["probability"]
    both = [1 - (1 - (0.9 * q) ** 2) * (1 - 0.1 * q) for q in (0.1, 0.2)]
    assert effects["elements of g"] == pytest.approx((both[1] - both[0]) * math.exp(-0.02))


def test_a_what_if_is_a_version_too(write):
    model = lp.load(write(ALIKE))
    for changed in model.what_if(failed="c"), model.what_if(working="a"):
        result = lp.diff(model, changed).results["top"]
        assert result.new["probability"] == changed.compile().probability()
        assert set(result.cuts_gone) == set(model.compile().cuts()) - set(changed.compile().cuts())


def trains(count, width, seed):
    """Each train fails by any of its events, and the top by all trains."""
    tree, rng = lp.FaultTree(), random.Random(seed)
    names = [(train, place) for train in range(count) for place in range(width(train))]
    for train, place in rng.sample(names, len(names)):
        tree.event(f"e{train}_{place}", q=0.01 / (place + 1))
    for train in range(count):
        events = [tree.ref(f"e{train}_{place}") for place in range(width(train))]
        tree.gate(f"t{train}", lp.any_of(rng.sample(events, len(events))))
    tree.top("top", lp.all_of(tree.ref(f"t{train}") for train in rng.sample(range(count), count)))
    return tree


def test_families_far_too_large_to_list():
    old, new = trains(12, lambda _: 10, 1), trains(12, lambda n: {0: 9, 1: 12}.get(n, 10), 2)
    result = lp.diff(old, new).results["top"]
    assert (result.cuts_gone.count, result.cuts_come.count) == (10**11, 9 * 2 * 10**10)
    assert result.cuts_come.most_probable(1)[0].probability == pytest.approx(0.01**12 / 11)


def test_costly_changes_are_made_together_unless_asked_otherwise(monkeypatch):
    monkeypatch.setattr(causes, "_STEPS_FOR_LOGIC", 1)
    old, new = trains(4, lambda _: 2, 1), trains(4, lambda _: 3, 1)
    assert len(lp.diff(old, new).results["top"].causes["probability"]) == 1
    assert len(lp.diff(old, new, singly=True).results["top"].causes["probability"]) == 4


def test_models_with_no_numbers_still_have_their_logic_compared(edited):
    bare = re.sub(r"(?m)^([abc]) = .*", r"\1 = {}", OLD)
    result = diff_of(edited(("a & b", "a | b"), old=bare)).results["top"]
    assert result.cuts_come.count == 2 and "has no probability" in result.notes[0]


def test_the_command(run, edited, tmp_path):
    paths = edited(("a & b", "a"), ("1e-4", "2e-4"))
    done = run("diff", *paths, "--json")
    assert done.status == 1 and [v["met"] for v in done.json["requirements"]["old"]] == [True]
    cuts = done.json["results"]["top"]["cuts"]
    assert (cuts["kept"], cuts["gone"], cuts["come"]) == (1, 1, 1)
    assert cuts["sets_come"] == [{"elements": ["a"], "probability": 0.1}]
    assert "loses b" in run("diff", *paths).out
    for name in "out.csv", "out.xlsx", "out.html":
        assert run("diff", *paths, "-o", tmp_path / name).out == ""
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["name"] for row in rows] == ["lam", "both"]
    assert "&lt;b&gt;A" in (tmp_path / "out.html").read_text()
    assert [run("diff", paths[0], paths[0], "--check").status] == [0]
    assert [run("diff", *paths[::-1], *flag).status for flag in ([], ["--check"])] == [0, 1]


def test_what_the_command_refuses(run, edited):
    paths = edited()
    assert "state model" in run("diff", paths[0], ROOT / "examples" / "duplex.toml").err
    assert "neither version has" in run("diff", *paths, "--only", "nothing").err
    assert run("diff", *paths, "-o", paths[0]).status == 2


def test_a_budget_that_runs_out_leaves_the_changes(run, edited):
    done = run("diff", *edited(("a & b", "a"), ("1e-4", "2e-4")), "--max-seconds", 1e-6, "--json")
    assert done.status == 3 and done.json["gaps"] and len(done.json["changes"]) == 2


def test_frequencies_and_totals(edited):
    text = (ROOT / "examples" / "event-tree.toml").read_text()
    pairs = ("1e-3 / year", "2e-3 / year"), ("q = 0.005", "q = 0.01"), ('["grid.*"]', '["grid.2"]')
    results = diff_of(edited(*pairs, old=text)).results

    def dry_core(frequency=1e-3, injector=0.005):
        return frequency * (1 - (1 - injector) * (1 - 1e-4))

    assert results["dry-core"].new == pytest.approx({"frequency_per_year": dry_core(2e-3, 0.01)})
    assert results["dry-core"].causes["frequency_per_year"] == pytest.approx(
        {"frequency leak": dry_core(), "element injector": dry_core(injector=0.01) - dry_core()}
    )
    effects = results["after-grid-loss"].causes["frequency_per_year"]
    assert effects["total after-grid-loss"] == pytest.approx(-0.05 * 0.97)
