"""The choice among designs, against exhaustive search."""

import itertools
import math
import random
from fractions import Fraction

import logiprob as lp
import pytest
from support.families import line_of_slots
from support.places import EXAMPLES
from support.random_schemes import RandomScheme


def with_slots(seed, write):
    """A random scheme with options for its elements, and each variant's risk and mass."""
    drawn, rng = RandomScheme(seed, most_elements=5), random.Random(seed)
    scheme, options = lp.load(write(drawn.text())), []
    for name in drawn.elements:
        options.append([(rng.randint(1, 99), rng.randint(1, 9)) for _ in range(rng.randint(1, 3))])
        for n, (percent, mass) in enumerate(options[-1]):
            scheme.option(name, f"o{n}", mass=mass, elements={name: {"p": percent / 100}})
    variants = {}
    for picks in itertools.product(*map(enumerate, options)):
        chosen = dict(zip(drawn.elements, picks, strict=True))
        true = drawn.probability({n: Fraction(own[0], 100) for n, (_, own) in chosen.items()})
        name = ", ".join(f"{slot}=o{n}" for slot, (n, _) in chosen.items())
        risk = true if drawn.kind == "hazard" else 1 - true
        variants[name] = float(risk), sum(own[1] for _, own in picks)
    return scheme, variants


def rounded(points):
    return {(round(risk, 12), mass) for risk, mass in points}


def pareto(points):
    return {a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)}


def choices(name):
    return dict(part.split("=") for part in name.split(", "))


@pytest.mark.parametrize("prune", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_the_front_is_that_of_exhaustive_search(seed, prune, write):
    scheme, variants = with_slots(seed, write)
    most = sorted(mass for _, mass in variants.values())[len(variants) * 2 // 3]
    found = lp.compare(scheme, limits=f"mass <= {most}", prune=prune)
    allowed = rounded(own for own in variants.values() if own[1] <= most)
    # Risks that are equal but for rounding may both be kept.
    assert pareto(rounded(variants[each.name] for each in found.front)) == pareto(allowed)
    for each in found.front:
        assert tuple(each.values.values()) == pytest.approx(variants[each.name], rel=1e-12)
    assert sum(each.count for each in [*found.front, *found.rejected()]) == len(variants)
    for name, (risk, mass) in variants.items():
        entry = found.explain(choices(name))
        assert not entry.breaks or mass > most
        if entry.dominated_by:
            assert variants[entry.dominated_by][0] <= risk + 1e-14
            assert variants[entry.dominated_by][1] <= mass


@pytest.mark.parametrize("seed", range(30))
def test_tolerances_keep_a_variant_that_is_near_each(seed, write):
    scheme, variants = with_slots(seed, write)
    fronts = []
    for prune in False, True:
        found = lp.compare(scheme, tolerances={"mass": 2, "top": "25 %"}, prune=prune)
        fronts.append(rounded(variants[each.name] for each in found.front))
        for name, (risk, mass) in variants.items():
            kept = found.explain(choices(name)).dominated_by or name
            assert kept in [each.name for each in found.front]
            assert variants[kept][0] <= 1.25 * risk + 1e-14
            assert variants[kept][1] <= mass + 2
    assert fronts[0] == fronts[1]


def single(q):
    scheme = lp.Scheme()
    scheme.criterion("flow", scheme.element("a", q=q))
    return scheme


def test_variants_that_beat_each_other_in_a_circle_are_not_all_discarded():
    # Each is better than the next by 2 on one count, and worse by just the tolerance on the others.
    points = {"a": (0, 1, 2), "b": (2, 0, 1), "c": (1, 2, 0)}
    found = lp.compare(
        {name: single(0.125 * (1 + own[0])) for name, own in points.items()},
        mass={name: own[1] for name, own in points.items()},
        cost={name: own[2] for name, own in points.items()},
        tolerances={"flow": 0.125, "mass": 1, "cost": 1},
    )
    assert found.front


def test_options_that_change_the_logic():
    scheme = lp.Scheme(time=1000)
    for name in "abc":
        scheme.element(name, rate=1e-4)
    scheme.criterion("flow", "a")
    for name, logic in {"one": "a", "two": "a | b", "vote": "atleast(2, a, b, c)"}.items():
        scheme.option(
            "pumps", name, cost={"one": 1, "two": 2, "vote": 3}[name], equations={"flow": logic}
        )
    found = lp.compare(scheme, objectives=["flow.mttf", "cost"])
    assert [each.values["flow.mttf"] for each in found.front] == pytest.approx([1e4, 1.5e4])
    assert found.explain({"pumps": "vote"}).dominated_by in ("pumps=one", "pumps=two")
    (only,) = lp.compare(scheme, limits="flow.fault_tolerance >= 1").front
    assert only.values["flow.complement"] == pytest.approx(math.expm1(-0.1) ** 2)


def test_a_million_combinations_against_dynamic_programming(write):
    text, options = line_of_slots(10, 4)
    best = {0: 0.0}
    for own in options:
        sums = [(m + mass, log + math.log1p(-q)) for m, log in best.items() for q, mass in own]
        best = dict(sorted(sums))
    found = lp.compare(lp.load(write(text)))
    assert found.count == 4**10 > found.evaluated
    expected = pareto({(-math.expm1(log), mass) for mass, log in best.items()})
    risks = {each.values["mass"]: each.values["top.complement"] for each in found.front}
    assert risks == pytest.approx({mass: risk for risk, mass in expected}, rel=1e-12)


def test_the_aircraft_variants_agree_with_their_own_assessments():
    aircraft = lp.load(EXAMPLES / "aircraft.toml")
    found = lp.compare(aircraft)
    entry = found.explain({"generators": "rugged", "auxiliary": "fitted", "emergency": "turbine"})
    risks = lp.assess(aircraft.with_parameters({"generator_rate": 2e-5})).severities
    expected = {name: risk.probability for name, risk in risks.items()} | {"mass": 329}
    assert entry.values == pytest.approx(expected, rel=1e-12, abs=0)
    assert found.explain({"generators": "light", "auxiliary": "none", "emergency": "none"}).breaks


def test_files_as_variants(run, write):
    files = [write(single(q).to_toml(), f"{q}.toml") for q in (0.1, 0.2, 0.3)]
    data = run("compare", *files, "--mass", "5,7,3", "--json").json
    assert [each["name"] for each in data["front"]] == [str(files[2]), str(files[0])]
    assert data["rejected"][0]["dominated_by"] == str(files[0])
    outcome = run("compare", *files, "--mass", "5,7,3", "--limit", "flow >= 0.95")
    assert outcome.status == 1
    assert "NO VARIANT MEETS" in outcome.out


def test_state_models_as_variants():
    duplex = lp.load(EXAMPLES / "duplex.toml")
    variants = {f"stock {n}": duplex.with_parameters({"stock": n, "lam": 1e-4}) for n in (5, 6, 7)}
    costs = dict(zip(variants, (5, 6, 7), strict=True))
    found = lp.compare(variants, objectives="cost", cost=costs, limits="reliability >= 0.95")
    assert [each.name for each in found.front] == ["stock 6"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--objective", "cost"], "no cost"),
        (["--tolerance", "mass=-1"], "0 or more"),
        (["--tolerance", "category_1=1"], "not an objective"),
        (["--limit", "weight <= 3"], "weight"),
        (["--mass", "1,2"], "each of the 1 files"),
    ],
)
def test_bad_requests(flags, words, run):
    outcome = run("compare", EXAMPLES / "aircraft.toml", *flags)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_list_of_models_without_names():
    found = lp.compare([single(0.2), single(0.1), single(0.3)])
    assert (found.count, [each.values for each in found.front]) == (3, [{"flow.complement": 0.1}])
