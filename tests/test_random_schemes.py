"""Random schemes, cyclic and non-monotone too, against brute force and against `dd`."""

import math
from collections import Counter

import logiprob as lp
import pytest
from support.random_schemes import RandomScheme


@pytest.mark.parametrize("seed", range(300))
def test_against_brute_force(seed, write):
    sample = RandomScheme(seed)
    system = lp.load(write(sample.text())).compile()
    expected = sample.probability()
    assert system.probability() == pytest.approx(float(expected), rel=1e-13, abs=0)
    assert system.complement() == pytest.approx(float(1 - expected), rel=1e-13, abs=0)

    q = {name: 1 - p for name, p in sample.p.items()}
    for found, sets, each in (
        (system.cuts(), sample.cuts(), q),
        (system.paths(), sample.paths(), sample.p),
    ):
        assert Counter(map(frozenset, found)) == Counter(sets)
        assert found.count == len(sets)
        assert found.by_order == Counter(map(len, sets))
        best = sorted((math.prod(each[name] for name in members) for members in sets), reverse=True)
        ranked = found.most_probable(3)
        assert [one.probability for one in ranked] == pytest.approx([float(p) for p in best[:3]])
        assert [len(members) for members in found.smallest(3)] == sorted(map(len, sets))[:3]


@pytest.mark.parametrize("seed", range(60))
def test_larger_schemes_against_dd(seed, write):
    sample = RandomScheme(seed, most_elements=24)
    system = lp.load(write(sample.text())).compile()
    expected = sample.probability_by_dd()
    assert system.probability() == pytest.approx(float(expected), rel=1e-12, abs=0)
    assert system.complement() == pytest.approx(float(1 - expected), rel=1e-12, abs=0)
    assert set(system.elements) == sample.in_dd().support
