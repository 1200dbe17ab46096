"""Frequencies and totals by every route, on random plants, against brute force."""

import itertools
import math
import pickle
import random
from concurrent import futures

import logiprob as lp
import pytest
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter
from logiprob.logic.structure import Phase, Total
from logiprob.models.model import data_of, holding
from pytest import approx
from support.mixed_models import LAWS, MixedModel
from support.random_plants import HOURS, RandomPlant

KEY = "frequency_per_year"


@pytest.fixture(params=range(12))
def plant(request, write, tmp_path):
    """Every third is a folder of files that repeat each other."""
    own = RandomPlant(request.param)
    for start in own.frequencies if request.param % 3 == 2 else [None]:
        write(own.text(start), f"{start}.xml")
    return own, lp.load(tmp_path, time=HOURS)


def test_a_total_and_its_what_ifs(plant, run, tmp_path):
    own, model = plant
    total = model.quantify("damage")
    assert total.frequency_per_year() == approx(own.frequency(), rel=1e-12)
    changed = total.what_if({"i1.frequency": 3, "d.q": 0.3}, failed="e", working="c")
    expected = own.frequency({"e": 1, "c": 0, "d": 0.3}, frequencies={"i1": 3})
    assert changed.frequency_per_year() == approx(expected, rel=1e-12)
    assert pickle.loads(pickle.dumps(changed)).frequency_per_year() == approx(expected, rel=1e-12)
    flags = "--set", "i1.frequency=3 / year", "--set", "d.q=0.3", "--failed", "e", "--working", "c"
    found = run("analyze", tmp_path, "--time", HOURS, *flags, "--json").results["damage"]
    assert (found[KEY], found["base"][KEY]) == approx((expected, own.frequency()), rel=1e-12)
    for part in "initiators", "sequences":
        assert sum(each[KEY] for each in found[part].values()) == approx(expected, rel=1e-12)
    phases = found.get("phases", {}).values()
    assert len(phases) == len(own.phases)
    assert not phases or sum(p[KEY] * p["time_fraction"] for p in phases) == approx(expected)


def test_the_importance_of_a_total(plant):
    own, model = plant
    total, whole = model.quantify("damage"), own.frequency()
    importance = total.importance()
    for name in "a", "c", "d", "e", "pair[all]":
        failed, working = own.frequency({name: 1}), own.frequency({name: 0})
        if name not in importance:
            assert failed == approx(working, rel=1e-12)
            continue
        found = importance[name]
        expected = failed - working, whole - working, whole - failed
        changes = found.birnbaum, found.positive_contribution, found.negative_contribution
        assert changes == approx(expected, abs=1e-12)
        if whole:
            assert found.raw == approx(failed / whole, rel=1e-9)
            assert found.rrw == approx(whole / working if working else math.inf, rel=1e-9)
    both = total.group_importance({"both": ["c", "e"]})["both"]
    assert both.birnbaum == approx(
        own.frequency({"c": 1, "e": 1}) - own.frequency({"c": 0, "e": 0}), abs=1e-12
    )


def test_the_cuts_of_a_total(plant):
    own, model = plant
    total, expected = model.quantify("damage"), own.cuts()

    def listed(cuts):
        ranked = cuts.ranked(1000)
        assert [cut.value for cut in ranked] == sorted((cut.value for cut in ranked), reverse=True)
        assert cuts.count == len(ranked) == len(list(cuts))
        return {(c.initiator, c.phase, frozenset(c.elements)): c.value for c in ranked}

    def those(test):
        return approx({key: value for key, value in expected.items() if test(key, value)})

    assert listed(cuts := total.cuts()) == approx(expected)
    assert cuts.ranked(1).total == approx(sum(expected.values()))
    assert listed(total.cuts(max_order=1)) == those(lambda key, _: len(key[2]) <= 1)
    assert listed(total.cuts(min_probability=0.0101)) == those(lambda _, value: value >= 0.0101)
    assert listed(cuts.holding("c", "i1")) == those(lambda key, _: "c" in key[2] or key[0] == "i1")
    assert listed(cuts.without("d", "i0")) == those(lambda k, _: "d" not in k[2] and k[0] != "i0")


def test_a_converted_plant_keeps_its_totals(plant, write):
    own, model = plant
    again = lp.load(write(model.to_openpsa(), "again.txt"))
    assert again.outputs == model.outputs
    changed = again.quantify("damage").what_if({"u": 0.2})
    assert changed.frequency_per_year() == approx(own.frequency(u=0.2), rel=1e-12)


def test_shared_events_are_drawn_once(plant):
    own, model = plant
    model.hazard("probe", "!d")
    found = lp.uncertainty(model, ["damage", "probe"], trials=5).samples
    expected = [own.frequency(u=u) for u in found["probe"]["probability"]]
    assert list(found["damage"][KEY]) == approx(expected, rel=1e-11)


def mixed_plant(seed, folder):
    """Two sequences after each of two initiating events, over elements of every kind of law."""
    own, rng = MixedModel(seed), random.Random(seed)
    model, table = lp.load(own.write(folder)), own.logic.table
    rates, picks = {"x": 2.5, "y": 0.01}, {start: rng.choice(own.logic.elements) for start in "xy"}
    for start, element in picks.items():
        model.hazard(f"{start}-bad", model.ref("top") & ~model.ref(element))
        model.hazard(f"{start}-fine", ~model.ref("top") | model.ref(element))
    data = data_of(model)
    data.frequencies = {
        "x": Parameter(Quantity("2.5 * u / year")),
        "y": Parameter(Quantity("0.01 / year")),
    }
    data.starts = {f"{start}-{end}": start for start in "xy" for end in ("bad", "fine")}
    data.totals = {"damage": Total(("*-bad", "x-bad"))}
    phases = [(0.7, None), (0.3, 0.9)] if seed % 2 else [(1, None)]
    if phases[1:]:
        data.phases = {"up": Phase(0.7, {}, {}), "out": Phase(0.3, {}, {"k": Quantity(0.9)})}

    def frequency(k=1, u=own.mean):
        total = 0
        for (start, element), (fraction, own_k) in itertools.product(picks.items(), phases):
            own.logic.table = {state: top and element not in state for state, top in table.items()}
            rate = rates[start] * (u if start == "x" else 1)
            total += fraction * rate * own.probability(own_k or k, u, own.time * fraction)
        return total

    return own, holding(lp.Scheme, data), frequency


@pytest.mark.parametrize("seed", range(len(LAWS)))
def test_totals_over_all_kinds_of_elements(seed, tmp_path):
    own, model, frequency = mixed_plant(seed, tmp_path)
    model = pickle.loads(pickle.dumps(model))
    assert model.quantify("damage").frequency_per_year() == approx(frequency(), rel=1e-8)
    with futures.ThreadPoolExecutor(2) as pool:
        executor = pool if seed % 3 == 0 else None
        rows = lp.sweep(model, {"k": [0.8, 1.1]}, "damage", executor=executor)
        found = lp.uncertainty(model, ["damage", "probe"], trials=4, executor=executor).samples
    swept = [row.results["damage"][KEY] for row in rows]
    assert swept == approx([frequency(0.8), frequency(1.1)], rel=1e-8)
    expected = [frequency(u=u) for u in found["probe"]["probability"]]
    assert list(found["damage"][KEY]) == approx(expected, rel=0.3 if own.has_hidden_draws else 1e-8)
