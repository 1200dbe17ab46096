"""Exclusive groups and common causes, against enumeration of the true states."""

import itertools
import math
import random
from fractions import Fraction

import logiprob as lp
import pytest
from support.random_schemes import RandomScheme, minimal


def with_groups(seed, monotone=None):
    """A random scheme, and its elements dealt into groups, of which some have just one."""
    sample, rng = RandomScheme(seed, monotone=monotone), random.Random(seed)
    names, groups = rng.sample(sample.elements, len(sample.elements)), []
    while names:
        groups.append([names.pop() for _ in range(min(len(names), rng.randint(1, 3)))])
    lines = [f"g{i} = {group}" for i, group in enumerate(groups) if len(group) > 1]
    return sample, groups, "\n".join(["", "[exclusive]", *lines])


def states(groups, q):
    """Each possible set of failed elements, and its probability."""
    for choice in itertools.product(*([None, *group] for group in groups)):
        each = (
            q[name] if name else 1 - sum(q[n] for n in group)
            for name, group in zip(choice, groups, strict=True)
        )
        yield frozenset(filter(None, choice)), math.prod(each)


@pytest.mark.parametrize("seed", range(150))
def test_exclusive_constants(seed, write):
    sample, groups, section = with_groups(seed)
    q = {name: p / 4 for name, p in sample.p.items()}
    system = lp.load(write(sample.text(lambda name: f"q = {float(q[name])}") + section)).compile()
    failures = {failed: p for failed, p in states(groups, q) if sample.fails(set(q) - failed)}
    whole = sum(failures.values())
    found = system.probability() if sample.kind == "hazard" else system.complement()
    assert found == pytest.approx(float(whole), rel=1e-13, abs=0)
    assert set(map(frozenset, system.cuts())) == minimal(set(failures))
    for cut in system.cuts().most_probable(2):
        assert cut.probability == pytest.approx(float(math.prod(q[name] for name in cut.elements)))
    for name, measures in system.importance().items():
        if_failed = sum(p for failed, p in failures.items() if name in failed) / q[name]
        if_working = (whole - if_failed * q[name]) / (1 - q[name])
        assert measures.birnbaum == pytest.approx(float(if_failed - if_working), abs=1e-14)
        assert measures.negative_contribution == pytest.approx(float(whole - if_failed), abs=1e-14)
        if whole:
            assert measures.raw == pytest.approx(float(if_failed / whole))
            assert measures.rrw == pytest.approx(
                float(whole / if_working) if if_working else math.inf
            )


@pytest.mark.parametrize("seed", range(60))
def test_exclusive_modes_with_repair(seed, write):
    sample, groups, section = with_groups(seed, monotone=True)
    rate, mttr = sample.p, {name: Fraction(1 + i, 8) for i, name in enumerate(sample.elements)}
    text = sample.text(lambda name: f"rate = {float(rate[name])}, mttr = {float(mttr[name])}")
    system = lp.load(write(text + section), time=2).compile()
    if system.constant is not None:
        assert system.indices().availability is None
        return

    def fails(failed):
        return sample.fails(set(rate) - failed)

    q = {n: rate[n] * mttr[n] / (1 + sum(rate[m] * mttr[m] for m in g)) for g in groups for n in g}
    down = sum(p for failed, p in states(groups, q) if fails(failed))
    frequency = sum(
        p * rate[name]
        for failed, p in states(groups, q)
        for group in groups
        for name in group
        if failed.isdisjoint(group) and not fails(failed) and fails(failed | {name})
    )
    assert system.unavailability() == pytest.approx(float(down), rel=1e-12, abs=0)
    assert system.failure_frequency() == pytest.approx(float(frequency), rel=1e-9, abs=1e-18)

    def mean_life(failed):
        possible = [name for group in groups if failed.isdisjoint(group) for name in group]
        if fails(failed) or not possible:
            return 0 if fails(failed) else math.inf
        return (1 + sum(rate[n] * mean_life(failed | {n}) for n in possible)) / sum(
            rate[n] for n in possible
        )

    assert system.mttf() == pytest.approx(float(mean_life(frozenset())), rel=1e-9)


def two_of_three(**group):
    scheme = lp.Scheme(time=1000)
    law = group.pop("law", {"q": 0.02})
    pumps = [scheme.element(name, **law) for name in "abc"]
    scheme.common_cause("pumps", pumps, **group)
    scheme.criterion("flow", lp.atleast(2, *pumps))
    return scheme.compile()


@pytest.mark.parametrize(
    ("model", "fractions"),
    [
        ({"beta": 0.1}, (0.9, 0, 0.1)),
        ({"mgl": [0.1, 0.3]}, (0.9, 0.1 * 0.7 / 2, 0.1 * 0.3)),
        ({"alpha": [0.95, 0.04, 0.01]}, (0.95 / 1.06, 2 * 0.04 / 2 / 1.06, 3 * 0.01 / 1.06)),
    ],
)
def test_common_causes(model, fractions):
    q1, q2, q3 = (0.02 * fraction for fraction in fractions)
    expected = (1 - q3) * (1 - q2) ** 3 * ((1 - q1) ** 3 + 3 * q1 * (1 - q1) ** 2)
    assert two_of_three(**model).probability() == pytest.approx(expected, rel=1e-14)
    assert ("pumps[all]",) in set(two_of_three(**model).cuts())

    r1, r2, r3 = (1e-4 * fraction for fraction in fractions)
    by_rate = two_of_three(**model, split="rate", law={"rate": 1e-4, "mttr": 5})
    shock = 3 * r2 + r3
    assert by_rate.mttf() == pytest.approx(3 / (2 * r1 + shock) - 2 / (3 * r1 + shock), rel=1e-9)


def test_a_split_probability_has_availability_but_no_life():
    indices = two_of_three(beta=1, law={"mttf": 99, "mttr": 1}).indices()
    assert (indices.unavailability, indices.mean_down_time) == pytest.approx((0.01, 1))
    assert 'split = "rate"' in indices.notes["mttf"]


MODEL = """kind = "scheme"
elements = { a = { q = 0.6 }, b = { q = 0.6 }, c = { q = 0.1 }, d = { mttf = 5 }, e = {} }
criteria = { top = "a & c" }
"""


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ('exclusive.g = ["a", "b"]', "sum to 1.2"),
        ('exclusive.g = ["a"]', "at least two"),
        ('exclusive.g = ["a", "top"]', "not an element"),
        ('exclusive.g = ["a", "d"]', "all have p or q"),
        ('exclusive.g = ["a", "e"]', "some have none"),
        ('exclusive = { g = ["a", "c"], h = ["b", "c"] }', "in group g already"),
        ('exclusive.g = "a"', "expected a list"),
        ('common_cause.g = { elements = ["a", "c"], beta = 0.1 }', "the same law"),
        ('common_cause.g = { elements = ["a", "b"] }', "one of beta"),
        ('common_cause.g = { elements = ["a", "b"], beta = 2 }', "between 0 and 1"),
        ('common_cause.g = { elements = ["a", "b"], mgl = [0.1, 0.2] }', "takes 1 factors"),
        ('common_cause.g = { elements = ["a", "b"], alpha = [0.5, 0.1] }', "sum to 1"),
        ('common_cause.g = { elements = ["a", "b"], beta = 0.1, split = "rate" }', "mttf or rate"),
    ],
)
def test_bad_groups(section, words, write):
    (error,) = lp.check(write(MODEL + section)).errors
    assert error.line == 4
    assert words in error.message


@pytest.mark.parametrize(
    "flags", [["paths"], ["formula", "--form", "polynomial"], ["analyze", "--fussell-vesely"]]
)
def test_what_assumes_independence_is_refused(flags, write, run):
    outcome = run(flags[0], write(MODEL + 'exclusive.g = ["a", "c"]'), *flags[1:])
    assert (outcome.status, outcome.out) == (2, "")
    assert "exclu" in outcome.err
