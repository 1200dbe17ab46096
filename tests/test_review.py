"""Cuts by their share of the downtime, importance of groups, and tables that explain themselves."""

import csv
import itertools
import math
import random

import logiprob as lp
import pytest
from pytest import approx
from support.places import EXAMPLES
from support.random_schemes import RandomScheme

HALL = EXAMPLES / "data-hall.toml"


def repaired(seed, write):
    """A scheme, and each element's unavailability and failure frequency."""
    rng, logic = random.Random(seed), RandomScheme(seed, 9)
    laws, numbers = {}, {}
    for name in logic.elements:
        life, repair = 10 ** rng.uniform(1, 5), 10 ** rng.uniform(-1, 3)
        laws[name] = f"mttf = {life}, mttr = {repair}"
        numbers[name] = repair / (life + repair), 1 / (life + repair)
        if rng.random() < 0.2:
            laws[name], numbers[name] = f"q = {1 / life}", (1 / life, 0)
    return lp.load(write(logic.text(laws.get)), time=100).compile("top"), numbers


def value(cut, numbers, by):
    if by == "unavailability":
        return math.prod(numbers[name][0] for name in cut)
    return sum(
        numbers[last][1] * math.prod(numbers[name][0] for name in cut if name != last)
        for last in cut
    )


@pytest.mark.parametrize("by", ["unavailability", "frequency"])
@pytest.mark.parametrize("seed", range(60))
def test_the_ranking_is_that_of_the_sorted_list(seed, by, write):
    system, numbers = repaired(seed, write)
    if not any(numbers[name][1] for name in system.elements):
        with pytest.raises(lp.UndefinedError, match="no element fails over time"):
            system.cuts().ranked(1, "frequency")
        return
    values = sorted((value(cut, numbers, by) for cut in system.cuts()), reverse=True)
    for count in 1, 3, 1000:
        ranked = system.cuts().ranked(count, by)
        assert [cut.value for cut in ranked] == approx(values[:count], rel=1e-12)
        assert [value(cut.elements, numbers, by) for cut in ranked] == approx(values[:count])
        assert ranked.total == approx(sum(values))
    if sum(values):
        sums = [each / sum(values) for each in itertools.accumulate(values)]
        assert [cut.cumulative for cut in ranked] == approx(sums)


@pytest.mark.parametrize("seed", range(60))
def test_filters_keep_what_a_list_would(seed, write):
    system, numbers = repaired(seed, write)
    rng, cuts = random.Random(seed), system.cuts()
    first, second, third = (rng.choices(list(numbers), k=rng.randint(1, 3)) for _ in range(3))
    kept = {
        cut
        for cut in cuts
        if set(cut) & set(first) and set(cut) & set(second) and not set(cut) & set(third)
    }
    total = cuts.count
    found = cuts.holding(*first).without(*third).holding(*second)
    assert (set(found), found.count, found.omitted) == (kept, len(kept), total - len(kept))
    assert found.ranked(1).total == cuts.ranked(1).total


def test_the_most_frequent_of_very_many_like_cuts():
    """Each stage offers an element that is often down and one that often fails."""
    scheme, stages = lp.Scheme(), 60
    pairs = [
        scheme.element(f"slow{n}", mttf=990, mttr=10)
        & scheme.element(f"fast{n}", mttf=9, mttr=0.01)
        for n in range(stages)
    ]
    scheme.criterion("top", lp.any_of(pairs))
    ranked = scheme.compile().cuts().ranked(stages + 1, "frequency")
    fast = 0.01 / 9.01
    one_fast = 0.01 ** (stages - 1) * (1 / 9.01 + (stages - 1) * fast / 10)
    assert [cut.value for cut in ranked[:stages]] == approx([one_fast] * stages)
    assert ranked[-1].value == approx(0.01**stages * stages / 10)


def test_the_cuts_of_a_repaired_model_are_ranked_by_downtime(run):
    table = run("cuts", HALL, "--top", 3).out
    assert table.index("Automatic transfer switch") < table.index("Generator fails to run")
    found = run("cuts", HALL, "--by", "unavailability", "--top", 3, "--json").results["it_load"]
    assert found["set_unavailabilities"][0] == approx(6 / 100_006)
    assert found["sets"][2] == ["utility", "gen_run"]
    assert found["set_shares"][2] == approx(0.083, abs=1e-3)
    assert found["labels"]["utility"] == "Utility feed"
    assert run("cuts", HALL, "--json").results["it_load"]["ranked_by"] == "probability"


def test_a_member_is_held_by_its_common_cause(run):
    found = run("cuts", HALL, "--holding", "ups1", "--without", "ups3", "--json").results["it_load"]
    assert (found["sets"], found["omitted"]) == ([["ups1", "ups2"]], 26)
    cuts = lp.load(HALL).compile().cuts()
    assert ("ups_ccf[all]",) in set(cuts.holding("ups1"))
    assert set(cuts.holding("ups_ccf")) == set(cuts.holding("ups?"))
    assert 'Did you mean "ups1"' in run("cuts", HALL, "--holding", "upss1").err


def test_a_ranking_that_the_data_do_not_give_is_refused(run):
    outcome = run("cuts", EXAMPLES / "bridge-replicated.toml", "--by", "frequency")
    assert (outcome.status, outcome.out) == (2, "")


def test_the_importance_of_a_group():
    scheme = lp.Scheme()
    a, b, c, d = (scheme.element(n, q=q) for n, q in zip("abcd", (0.1, 0.2, 0.3, 0.4), strict=True))
    scheme.criterion("top", (a & b | c) & d)
    system, whole = scheme.compile(), 1 - (1 - 0.28 * 0.3) * 0.6
    found = system.group_importance({"train": ["a", "b"], "alone": "c"})
    measures = found["train"].as_dict()
    assert measures.pop("elements") == ("a", "b")
    assert measures == approx(
        {
            "birnbaum": 0.58 - 0.4,
            "positive_contribution": whole - 0.4,
            "negative_contribution": whole - 0.58,
            "raw": 0.58 / whole,
            "rrw": whole / 0.4,
            "criticality": 1 - 0.4 / whole,
        }
    )
    own = system.importance()["c"].as_dict()
    assert {k: x for k, x in found["alone"].as_dict().items() if k in own} == approx(
        {k: x for k, x in own.items() if hasattr(found["alone"], k)}
    )
    assert system.importance().q == approx({"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4})


def test_importance_on_the_command(run, tmp_path):
    flags = "--importance-of", "availability", "--top", 2, "--group", "chillers=ch?"
    found = run("analyze", HALL, *flags, "--json").results["it_load"]
    assert list(found["importance"]) == ["ats", "chiller_ccf[all]"]
    assert found["importance"]["ats"]["q"] == approx(6 / 100_006)
    assert found["importance"]["ats"]["label"] == "Automatic transfer switch"
    without = lp.load(HALL, working=["ch1", "ch2", "ch3"]).compile().unavailability()
    rrw = found["group_importance"]["chillers"]["rrw"]
    assert rrw == approx(found["unavailability"] / without)
    assert list(lp.load(HALL).compile().group_importance()) == ["ups_ccf", "chiller_ccf"]
    run("analyze", HALL, *flags, "-o", tmp_path / "t.csv")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert [row["label"] for row in rows] == [
        found["importance"][r["element"]]["label"] for r in rows
    ]


def test_the_table_leads_with_the_index_that_fits(run):
    rows = run("analyze", HALL).out.splitlines()[4:]
    assert [row.split()[0] for row in rows[:3]] == [
        "availability",
        "unavailability",
        "downtime_per_year",
    ]
    assert "without repair" in next(row for row in rows if row.startswith("probability"))
    found = run("analyze", HALL, "--json").results["it_load"]
    assert found["downtime_per_year"] == approx(found["unavailability"] * 8760)
    assert run("analyze", EXAMPLES / "selector.toml").out.splitlines()[4].startswith("probability")


def test_downtime_is_an_index_like_any_other():
    scheme = lp.Scheme()
    scheme.criterion("up", scheme.element("a", mttf=999, mttr=1))
    scheme.require("up.downtime_per_year <= 9 h")
    assert [(each.value, each.met) for each in scheme.verdicts()] == [(approx(8.76), True)]
    assert scheme.compile().downtime_per_year() == approx(8.76)
    found = lp.solve(scheme, "a.mttr", (0.01, 10), "downtime_per_year <= 60 min")
    assert found.value == approx(999 / 8759)


@pytest.mark.parametrize(
    "command", ["analyze", "cuts", "paths", "simulate --runs 10", "sweep --vary time=1,2"]
)
def test_labels_are_shown(command, write, run):
    path = write(
        'kind = "scheme"\ntime = 5\n[elements]\na = { rate = 0.1 }\n'
        '[criteria]\nup = { logic = "a", label = "The plant runs" }'
    )
    assert "The plant runs" in run(*command.split(), path).out
