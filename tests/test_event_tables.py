"""Event trees that are written as tables, in TOML and in Python."""

import itertools
import math
import pickle
import random

import logiprob as lp
import pytest
from logiprob.models.model import data_of, prepared_of
from support.places import ROOT

EXAMPLE = ROOT / "examples" / "event-tree.toml"
Q = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4, "i.luck": 0.25}
GATES = {
    "f": ("a & b | c", "(a | b) & c", lambda s: (s["a"] and s["b"]) or s["c"]),
    "g": ("b | d", "b & d", lambda s: s["b"] or s["d"]),
}
"""As a failure, as a success, and by brute force."""
WORDS = {None: "-", False: "ok", True: "fails"}


def yearly(model):
    prepared = prepared_of(model)
    stated = prepared.data.frequencies.items()
    return {name: prepared.values.number(own.quantity).value * 8760 for name, own in stated}


def probabilities(model):
    return {name: system.probability() for name, system in model.compile_all().items()}


def random_rows(rng, width):
    if not width:
        return [()]
    cells = [False, True] if rng.random() < 0.7 else [None]
    return [(cell, *rest) for cell in cells for rest in random_rows(rng, width - 1)]


def text_of(kind, rows, functions='{ f = "f", g = "g", d = "d", luck = 0.25 }'):
    is_tree = kind == "fault-tree"
    lines = [f'kind = "{kind}"', "[events]" if is_tree else "[elements]"]
    lines += [f"{name} = {{ q = {Q[name]} }}" for name in "abcd"]
    lines += ["[gates]" if is_tree else "[equations]"]
    lines += [f'{name} = "{own[not is_tree]}"' for name, own in GATES.items()]
    lines += ["[initiators]", "i = 2", "[event_trees.i]", f"functions = {functions}"]
    return "\n".join([*lines, "[event_trees.i.sequences]", *rows])


def built(kind, paths):
    is_tree = kind == "fault-tree"
    model = lp.FaultTree() if is_tree else lp.Scheme()
    model.initiator("i", 2)
    for name in "abcd":
        model.element(name, q=Q[name])
    for name, own in GATES.items():
        (model.gate if is_tree else model.equation)(name, own[not is_tree])
    model.event_tree("i", {"f": "f", "g": model.ref("g"), "d": "d", "luck": 0.25}, paths)
    return model


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_agree_with_brute_force(seed, write, tmp_path):
    rng, kind = random.Random(seed), ["fault-tree", "scheme"][seed % 2]
    rows, expected = random_rows(rng, 4), {}
    for truths in itertools.product([False, True], repeat=len(Q)):
        state = dict(zip(Q, truths, strict=True))
        failed = [*(own[2](state) for own in GATES.values()), state["d"], state["i.luck"]]
        chance = math.prod(Q[name] if state[name] else 1 - Q[name] for name in Q)
        for n, row in enumerate(rows):
            fits = all(cell in (None, own) for cell, own in zip(row, failed, strict=True))
            expected[f"i.{n}"] = expected.get(f"i.{n}", 0) + (chance if fits else 0)
    paths = {str(n): " ".join(map(WORDS.get, row)) for n, row in enumerate(rows)}
    models = [lp.load(write(text_of(kind, [f'{n} = "{p}"' for n, p in paths.items()])))]
    models.append(pickle.loads(pickle.dumps(built(kind, paths))))
    for model, other in zip(models[:], ["scheme", "fault-tree"], strict=True):
        model.save(tmp_path / "saved.toml", kind=other)
        models.append(lp.load(tmp_path / "saved.toml"))
    for model in models:
        assert probabilities(model) == pytest.approx(expected, rel=1e-12)
        assert data_of(model).starts == dict.fromkeys(expected, "i")
        assert data_of(model).sequences == expected.keys()
        assert yearly(model) == pytest.approx({"i": 2}) and not model.warnings


@pytest.mark.parametrize("seed", range(20))
def test_a_gap_is_warned_of_by_a_case_that_no_row_covers(seed):
    rng = random.Random(seed)
    rows = next(own for own in iter(lambda: random_rows(rng, 4), None) if own[1:])
    missing = rows.pop(rng.randrange(len(rows)))
    model = built("scheme", {str(n): " ".join(map(WORDS.get, row)) for n, row in enumerate(rows)})
    (warning,) = model.warnings
    case = warning.message.partition("the case that ")[2].split(", ")
    for name, cell in zip(["f", "g", "d", "luck"], missing, strict=True):
        assert cell is None or f"{name} {'fails' if cell else 'works'}" in case


def test_the_example_with_its_transfer_and_totals():
    model = lp.load(EXAMPLE)
    found, data = probabilities(model), data_of(model)
    feed = 1 - (1 - 0.01 * 0.02) * (1 - 1e-4)
    assert found["trip.4"] == pytest.approx(feed * 0.1)
    assert found["grid.1.4"] == pytest.approx(0.97 * feed * 0.1)
    for start in "trip", "leak", "grid":
        assert sum(found[name] for name in found if data.starts[name] == start) == pytest.approx(1)
    assert yearly(model) == pytest.approx({"trip": 2.5, "leak": 1e-3, "grid": 0.05})
    members = {name: set(own.members) for name, own in data.totals.items()}
    assert members["overheating"] == {"trip.3", "trip.4", "grid.1.3", "grid.1.4", "grid.2"}
    assert members["core-damage"] == {"overheating", "dry-core"}
    assert yearly(model.with_parameters({"grid_losses": 3}))["grid"] == pytest.approx(3)
    assert probabilities(model.what_if({"trip.operator.q": 1}))["trip.4"] == pytest.approx(feed)


@pytest.mark.parametrize("kind", ["scheme", "fault-tree"])
def test_saving_keeps_frequencies_totals_and_labels(kind, tmp_path):
    model = lp.load(EXAMPLE)
    assert model.save(tmp_path / "saved.toml", kind=kind) == ()
    saved = lp.load(tmp_path / "saved.toml")
    assert lp.diff(model, saved).same
    assert data_of(saved).label_of("trip") == "Turbine trip"
    assert data_of(saved).totals["core-damage"].label == "Core damage"
    assert saved.label("grid.2") == "Station blackout"


def test_an_initiating_event_of_ftap_stays_one(write, tmp_path):
    text = "TOP * IE/1 A\nENDTREE\nPROCESS TOP\nIMPORT\n 2.5 IE/1 I\n 0.1 A\n*XEQ\n"
    lp.load(write(text, "tree.ftp")).save(tmp_path / "saved.toml")
    tree = lp.FaultTree()
    tree.top("TOP", tree.initiator("IE/1", 2.5) & tree.event("A", q=0.1))
    for model in lp.load(tmp_path / "saved.toml"), tree:
        assert yearly(model) == pytest.approx({"IE/1": 2.5})
        assert not data_of(model).elements["IE/1"].has_law
        assert model.what_if(failed="IE/1").compile().probability() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("stated", "expected"),
    [(27, 27), ("0,5", 0.5), ("1e-6 / h", 8.76e-3), ("2 * n", 6), ("n / (2 years)", 1.5)],
)
def test_a_frequency_with_no_unit_is_per_year(stated, expected):
    model = lp.FaultTree()
    model.initiator("i", stated)
    model.sequence("s", model.event("a", q=0.1), initiator="i")
    model.parameter("n", 3)
    assert yearly(model) == pytest.approx({"i": expected})
    assert probabilities(model) == pytest.approx({"s": 0.1})


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        (['1 = "ok -"', '2 = "- fails"'], 16, "sequence 2 of i does not exclude 1"),
        (['1 = "ok"'], 15, "has 1 cell, for 2 functional events"),
        (['1 = "ok maybe"'], 15, 'and not "maybe"'),
        (['1 = "- - ->"'], 15, "missing after the arrow"),
        (['1 = "- - -> i"'], 15, "is an event tree"),
        (['1 = { path = "- -", transfer = "j" }'], 15, '"j", which is no event tree'),
        (['1 = { path = "- -", transfer = "i" }'], 12, "the transfers form a cycle: i -> i"),
        (['1 = { label = "x" }'], 15, "it needs a path"),
        ([], 12, "has no sequence"),
        (['1 = "- -"', "[sequences]", 's = { logic = "a", initiator = "j" }'], 17, "not an init"),
        (['1 = "- -"', "[totals]", "t = []"], 17, "it needs members"),
        (['1 = "- -"', "[event_trees.j]", "functions = []", 'sequences.1 = ""'], 16, "nothing st"),
        (['1 = "- -"', "[event_trees.j]", 'functions = ["h"]', 'sequences.1 = "-"'], 17, "not a g"),
    ],
)
def test_bad_tables(rows, line, cause, run, write):
    path = write(text_of("fault-tree", rows, '["f", "g"]'))
    assert any(cause in own for own in run("analyze", path).causes(path, line))


def test_a_refused_tree_leaves_the_model_as_it_was():
    model = built("fault-tree", {"1": "- - - -"})
    for functions, rows in [
        ({"x": 0.5}, {"1": "ok", "2": "-"}),
        (["f", "f"], {"1": "- -"}),
        ([model.ref("a") & model.ref("b")], {"1": "-"}),
        (["f"], {"1": {"path": "-", "lable": "x"}}),
    ]:
        with pytest.raises(lp.ModelError):
            model.event_tree("j", functions, rows, initiators="i")
    assert model.outputs == ("i.1",) and "j.x" not in model.elements


def test_what_leads_nowhere_is_warned_of():
    model = built("fault-tree", {"1": "- - - -"})
    model.initiator("leak", 1e-3)
    model.event_tree("after_leak", ["f"], {"1": "ok", "2": "fails"})
    assert len(model.warnings) == 2
    model.event_tree("leak", [], {"1": {"path": "", "transfer": "after_leak"}})
    assert not model.warnings and model.outputs[1:] == ("leak.1.1", "leak.1.2")
