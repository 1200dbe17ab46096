"""The core and the pure-Python reference agree, and the reference agrees with brute force."""

import random
from collections import Counter

import dd.autoref
import logiprob as lp
import pytest
from logiprob import reference
from support import families
from support.random_schemes import RandomScheme


def holds(term, working):
    return all((literal.lstrip("!") in working) != literal.startswith("!") for literal in term)


def assert_partitions(terms, sample):
    for working, value in sample.table.items():
        assert sum(holds(term, working) for term in terms) == value


@pytest.mark.parametrize("seed", range(200))
def test_forms(seed, write):
    sample = RandomScheme(seed)
    scheme = lp.load(write(sample.text()))
    system, terms = scheme.compile(), reference.dnf(scheme, "top")
    assert reference.cuts(scheme, "top") == sample.cuts()
    assert reference.paths(scheme, "top") == sample.paths()
    assert Counter(map(frozenset, system.dnf())) == Counter(reference.prime_implicants(terms))

    orthogonal = reference.orthogonalize(terms)
    for form in (
        orthogonal,
        system.orthogonal(),
        system.orthogonal("classical"),
        lp.orthogonalize(terms),
    ):
        assert_partitions(list(form), sample)

    direct = reference.polynomial(orthogonal)
    assert reference.evaluate(direct, sample.p) == sample.probability()
    assert {frozenset(term.elements): term.coefficient for term in system.polynomial()} == direct
    by_power = Counter()
    for elements, coefficient in direct.items():
        by_power[len(elements)] += coefficient
    assert (
        Counter({term.power: term.coefficient for term in system.polynomial("identical")})
        == by_power
    )
    pq = [
        {*term.elements, *(f"!{name}" for name in term.failed)} for term in system.polynomial("pq")
    ]
    assert_partitions(pq, sample)


@pytest.mark.parametrize("seed", range(200))
def test_indices_and_importance(seed, write):
    """Rates span eight orders of magnitude, and some probabilities are as small as 1e-11."""
    sample, rng = RandomScheme(seed), random.Random(seed)
    text = sample.text(
        lambda _: f"rate = {10 ** rng.uniform(-12, -4)}, mttr = {rng.uniform(1, 100)}"
    )
    scheme = lp.load(write(text), time=10)
    system = scheme.compile()
    found = {
        key: value
        for key, value in system.indices().as_dict().items()
        if isinstance(value, float) and not key.startswith("average_")
    }
    assert found == pytest.approx(reference.indices(scheme, "top"), rel=1e-9, abs=0)
    expected = reference.importance(scheme, "top")
    for name, measures in system.importance(fussell_vesely=True).items():
        assert measures.as_dict() == pytest.approx(expected[name], rel=1e-8, abs=0, nan_ok=True)


@pytest.mark.parametrize("seed", range(40))
def test_export_to_dd(seed, write):
    sample, manager = RandomScheme(seed, most_elements=16), dd.autoref.BDD()
    scheme = lp.load(write(sample.text()))
    assert (
        scheme.compile().to_dd(manager)
        == reference.with_dd(scheme, "top", manager)
        == sample.in_dd(manager)
    )


@pytest.mark.parametrize(
    "text",
    [families.bridges(12), families.ladder(12), families.vote(20), families.ringed_power(6)],
    ids=range(4),
)
def test_larger_models_through_dd(text, write):
    scheme = lp.load(write(text))
    system, function = scheme.compile(), reference.with_dd(scheme, "top")
    expected = reference.dd_probability(function, dict.fromkeys(scheme.elements, 0.9))
    assert system.probability() == pytest.approx(expected, rel=1e-12)
    assert set(map(frozenset, system.cuts())) == reference.dd_cuts(~function)
