"""Large groups against closed forms, and the counted work that they take."""

import math
from fractions import Fraction

import logiprob as lp
import pytest
from support import families


@pytest.mark.parametrize("count", [3, 300, 3000])
def test_exclusive_modes(write, count):
    system = lp.load(write(families.exclusive_modes(count))).compile()
    # No mode has failed, or just one whose guard works.
    assert system.probability() == pytest.approx(1 - count * 1e-10, rel=1e-12)
    assert system.indices().complement == pytest.approx(count * 1e-10, rel=1e-10)


def test_the_work_on_an_exclusive_group_grows_with_its_size(write):
    def work(count):
        scheme = lp.load(write(families.exclusive_modes(count)))
        netlist = scheme._prepare().netlist
        with lp.budget.Spending(lp.Budget()) as limits:
            diagram = netlist.numeric_circuit.compile(netlist.literals["top"], [], limits)
        return diagram.stats()["steps"]

    assert work(5000) < 12 * work(500)


def failing_exactly(count, factors, q):
    """Under MGL, the probability of each number of failed members, by inclusion and exclusion."""
    reached, each = Fraction(1), {}
    for size, onward in enumerate([*map(Fraction, map(str, factors)), 0], start=1):
        each[size] = q * reached * (1 - onward) / math.comb(count - 1, size - 1)
        reached *= onward

    def within(some):
        """That no member has failed but some given ones."""
        return math.prod(
            (1 - own) ** (math.comb(count, size) - math.comb(some, size))
            for size, own in each.items()
        )

    known = [within(some) for some in range(count + 1)]
    return [
        math.comb(count, k)
        * sum((-1) ** (k - j) * math.comb(k, j) * known[j] for j in range(k + 1))
        for k in range(count + 1)
    ]


@pytest.mark.parametrize(
    ("count", "needed"), [(6, 3), (7, 1), (7, 4), (7, 7), (9, 2), (9, 5), (12, 10), (12, 12)]
)
def test_a_vote_on_an_mgl_group(write, count, needed):
    factors = [0.1, *[0.5] * (count - 2)]
    system = lp.load(write(families.mgl_vote(count, needed, factors))).compile()
    expected = sum(failing_exactly(count, factors, Fraction(1, 100))[count - needed + 1 :])
    assert system.indices().complement == pytest.approx(float(expected), rel=1e-11)


def test_each_member_of_a_large_group_fails_by_its_own_events(write):
    text = families.mgl_vote(8, 8, [0.5] * 7).replace("[common", 'one = "x5"\n[common')
    cuts = [name for (name,) in lp.load(write(text)).compile("one").cuts()]
    assert len(cuts) == 2**7
    assert all("x5" in name or name == "g[all]" for name in cuts)


def test_the_largest_mgl_group_in_parallel_wastes_few_steps(write):
    factors = [0.1, *[0.5] * 10]
    system = lp.load(write(families.mgl_vote(12, 1, factors))).compile()
    expected = failing_exactly(12, factors, Fraction(1, 100))[12]
    assert system.indices().complement == pytest.approx(float(expected), rel=1e-11)
    # The diagram remembers a set of failed members at each of 2^12 events.
    assert system.stats.steps < 4**12 / 2


def test_outputs_at_several_times_keep_their_own_numbers(write):
    systems = lp.load(write(families.many_outputs(5, "rate = 0.01"))).compile_all()
    for hours in 1, 2, 3, 1, 3, 2:
        for system in systems.values():
            expected = 1 - math.expm1(-0.01 * hours) ** 2
            assert system.probability(hours) == pytest.approx(expected, rel=1e-13)
