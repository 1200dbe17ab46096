"""Cuts and paths under a limit, found without the diagram; and what is estimated from them."""

import itertools
import math
import random

import logiprob as lp
import pytest
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.limited import SetSearch
from logiprob.models.model import prepared_of
from pytest import approx
from support.mixed_models import MixedModel
from support.places import EXAMPLES
from support.plants import plant_tree


@pytest.mark.parametrize("seed", range(64))
def test_they_mix_with_every_law_and_group(seed, tmp_path):
    model = MixedModel(seed)
    scheme, rng = lp.load(model.write(tmp_path)), random.Random(seed)
    system = scheme.compile("top")
    for kind, least in ("cuts", rng.choice([None, 1e-2, 1e-4])), ("paths", None):
        order, unbuilt = rng.randint(1, 3), Compiled(prepared_of(scheme), "top", lp.Budget()).whole
        found = SetSearch(unbuilt, kind).sets(order, least, may_build=False)
        expected = getattr(system, kind)(max_order=order, min_probability=least)
        assert sorted(found) == sorted(expected)
        assert found.omitted in (None, expected.omitted)
        if kind == "cuts":
            low, high = found.failure_bounds
            failure = model.probability() if system.kind == "hazard" else 1 - model.probability()
            assert low - 1e-12 <= failure <= high + 1e-12
        assert not unbuilt.is_built


@pytest.fixture(scope="module")
def pairs_and_votes():
    """Random pairs, which no diagram or elimination can hold, beside three of forty others."""
    rng, scheme = random.Random(3), lp.Scheme()
    names = [f"x{n}" for n in range(300)]
    q = {name: rng.uniform(1e-4, 1e-3) for name in names}
    works = {name: scheme.element(name, q=own) for name, own in q.items()}
    pairs = sorted({tuple(sorted(rng.sample(names, 2), key=names.index)) for _ in range(1500)})
    votes = [lp.atleast(9, *(~works[n] for n in rng.sample(names, 60))) for _ in range(4)]
    scheme.hazard("top", lp.any_of([*(~works[a] & ~works[b] for a, b in pairs), *votes]))
    return scheme, {pair: q[pair[0]] * q[pair[1]] for pair in pairs}, q


def test_a_limit_saves_the_diagram(pairs_and_votes):
    scheme, pairs, q = pairs_and_votes
    cuts = scheme.cuts(max_order=2)
    assert sorted(cuts) == sorted(pairs) and cuts.omitted is None
    total = math.fsum(pairs.values())
    assert cuts.rare_event_sum == approx(total, rel=1e-12)
    bound = -math.expm1(math.fsum(math.log1p(-own) for own in pairs.values()))
    assert cuts.min_cut_upper_bound == approx(bound, rel=1e-12)
    # Bonferroni's inequalities hold the exact value between the sum and this.
    both = (math.prod(q[n] for n in {*a, *b}) for a, b in itertools.combinations(pairs, 2))
    second, (low, high) = total - math.fsum(both), cuts.failure_bounds
    assert 0.98 * second < low <= total and second <= high < 1.5 * total
    likely = [pair for pair, own in pairs.items() if own >= 3e-7]
    assert sorted(scheme.cuts(min_probability=3e-7)) == sorted(likely)


def test_the_command_says_what_it_did_not_count(pairs_and_votes, run, write):
    scheme, pairs, q = pairs_and_votes
    path = write(scheme.to_toml())
    result = run("cuts", path, "--max-order", 2, "--count", "--json").results["top"]
    assert (result["count"], result["omitted"]) == (len(pairs), None)
    assert result["bounds"][0] < result["min_cut_upper_bound"] < result["rare_event_sum"]
    assert "those left out were not counted" in run("cuts", path, "--max-order", 2)[1]
    insisting = run("cuts", path, "--max-order", 2, "--count-omitted", "--max-seconds", 0.5)
    assert insisting.status == 3

    outcome = run(
        "analyze", path, "--importance", "--max-memory", "20M", "--max-seconds", 8, "--json"
    )
    result = outcome.json["results"]["top"]
    assert outcome.status == 3 and "importance" not in result
    slope = math.fsum(own / q["x0"] for pair, own in pairs.items() if "x0" in pair)
    assert result["estimated_importance"]["x0"]["birnbaum"] == approx(slope, rel=1e-6)


def test_importance_from_the_cuts_follows_the_rare_event_formulas(run):
    scheme = lp.Scheme()
    a, b, c = (scheme.element(name, q=q) for name, q in zip("abc", (0.1, 0.02, 0.003), strict=True))
    scheme.criterion("top", a | b & c)
    found = scheme.cuts().importance()
    assert found.is_estimate and found["a"].rrw == math.inf
    assert found["b"].as_dict() == approx(
        {
            "birnbaum": 0.1,
            "positive_contribution": 0.002,
            "negative_contribution": -0.098,
            "raw": 0.1003 / 0.0023,
            "rrw": 0.0023 / 0.0003,
            "criticality": 0.002 / 0.0023,
            "diagnostic": 0.02 * 0.1003 / 0.0023,
            "fussell_vesely": 0.002 / 0.0023,
        }
    )
    assert "ESTIMATED importance" in run("cuts", EXAMPLES / "bridge.toml", "--importance")[1]
    with pytest.raises(lp.UndefinedError, match="these are paths"):
        scheme.paths().importance()


def test_a_small_plant_agrees_with_brute_force_and_with_elimination(write):
    scheme = lp.load(write(plant_tree(1, 210), "plant.xml"))
    netlist = prepared_of(scheme).netlist

    def fails(*names):
        return netlist.truths(names)["top"]

    cuts = scheme.cuts(min_probability=1e-11)
    assert cuts.count > 30
    for cut in cuts:
        assert fails(*cut) and not any(fails(*set(cut) - {name}) for name in cut)
    pairs = [pair for pair in itertools.combinations(scheme.elements, 2) if fails(*pair)]
    assert pairs and sorted(scheme.cuts(max_order=2)) == sorted(pairs)
    low, high = cuts.failure_bounds
    assert low <= scheme.compile().probability() <= high < 1.5 * low
