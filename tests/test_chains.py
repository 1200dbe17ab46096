"""Markov chains, against dense solutions at high precision and against closed forms."""

import math
import random

import logiprob as lp
import mpmath
import numpy as np
import pytest
import scipy.sparse.linalg
from support.places import EXAMPLES


def close(value, rel=1e-9):
    return pytest.approx(float(value), rel=rel, abs=1e-35)


@pytest.mark.parametrize("seed", range(60))
def test_random_stiff_chains(seed):
    """Rates span ten orders of magnitude, and many of the chains have several closed classes."""
    rng = random.Random(seed)
    size = rng.randint(3, 6)
    pairs = [(i, i + 1) for i in range(size - 1)] if seed % 2 else [(0, i) for i in range(1, size)]
    pairs += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, 2 * size))]
    arcs = [(a, b, 10 ** rng.uniform(-7, 3), rng.random()) for a, b in pairs]
    up, earned = (
        [0, *rng.sample(range(1, size), rng.randint(0, size - 2))],
        [rng.random() for _ in range(size)],
    )
    chain = lp.MarkovChain(initial={"0": 0.75, "1": 0.25}, up=map(str, up))
    for a, b, rate, prize in arcs:
        chain.transition(str(a), str(b), rate, rewards={"r": prize})
    chain.reward("r", {str(state): x for state, x in enumerate(earned)})
    system, time = chain.compile(), 10 ** rng.uniform(-2, 6)

    with mpmath.workdps(70):
        # The extra state gathers the reward, or the time spent up.
        full, stopped = mpmath.zeros(size + 1), mpmath.zeros(size + 1)
        for a, b, rate, prize in arcs:
            for matrix in [full, stopped][: 1 + (a in up)]:
                matrix[a, b] += rate
                matrix[a, a] -= rate
            full[a, size] += mpmath.mpf(rate) * prize
        for state in range(size):
            full[state, size] += earned[state]
            stopped[state, size] = state in up
        start = mpmath.matrix([[0.75, 0.25] + [0] * (size - 1)])
        now, unfailed = start * mpmath.expm(full * time), start * mpmath.expm(stopped * time)
        limit, ended = (start * mpmath.expm(matrix * 1e55) for matrix in (full, stopped))
        down = [state for state in range(size) if state not in up]

        assert system.unavailability(time) == close(sum(now[state] for state in down))
        assert system.availability(time) == close(sum(now[state] for state in up))
        assert system.unreliability(time) == close(sum(unfailed[state] for state in down))
        assert system.reliability([time, 0])[0] == close(sum(unfailed[state] for state in up))
        assert system.accumulated("r", time) == close(now[size])
        assert system.reward("r", time) == close(sum(now[s] * full[s, size] for s in range(size)))
        assert system.reward("r") == close(sum(limit[s] * full[s, size] for s in range(size)))
        assert system.mttf() == close(
            math.inf if sum(ended[state] for state in up) > 1e-40 else ended[size]
        )
        found = dict(zip(system.state_names(), system.state_probabilities(), strict=True))
        assert found == {str(state): close(limit[state]) for state in range(size)}
        failing = sum(limit[a] * rate for a, b, rate, _ in arcs if a in up and b in down)
        assert system.failure_frequency() == close(failing)


def independent_units(count, lam, mu, needed):
    """Each unit has a variable of its own, so there are 2 ** count states."""
    model = lp.Automaton(up=f"{' + '.join(f'u{i}' for i in range(count))} >= {needed}")
    for i in range(count):
        model.variable(f"u{i}", 1)
        model.rule(when=f"u{i} == 1", rate=lam, set=f"u{i} = 0")
        model.rule(when=f"u{i} == 0", rate=mu, set=f"u{i} = 1")
    return model.compile()


def binomial_tail(count, q, needed):
    return sum(math.comb(count, k) * (1 - q) ** k * q ** (count - k) for k in range(needed))


def test_a_tiny_unavailability_keeps_its_digits():
    system, q = independent_units(3, 1e-5, 1, 1), 1e-5 / (1 + 1e-5)
    assert [system.unavailability(), system.unavailability("10 years")] == [close(q**3, 1e-12)] * 2
    assert system.mean_down_time() == close(1 / 3, 1e-12)


def test_a_chain_too_dense_for_elimination():
    system, q = independent_units(16, 1e-3, 1, 10), 1e-3 / 1.001
    assert system.states == 2**16
    assert system.unavailability() == close(binomial_tail(16, q, 10))
    for time, found in zip([0.5, 1e9], system.unavailability([0.5, 1e9]), strict=True):
        assert found == close(binomial_tail(16, -q * math.expm1(-1.001 * time), 10))


def two_speeds(size):
    """A fast bank and a slow bank, independent of each other."""
    model = lp.Automaton(up=f"slow > {size - 6}")
    for name, lam, mu in ("fast", 1e3, 1e4), ("slow", 1e-7, 1e-5):
        model.variable(name, size)
        model.rule(rate=f"{name} * {lam}", set=f"{name} = {name} - 1")
        model.rule(rate=f"({size} - {name}) * {mu}", set=f"{name} = {name} + 1")
    return model


def test_a_large_chain_that_is_stiff_and_slow_to_settle():
    q = 1e-7 / 1.01e-5 * -math.expm1(-1.01e-5 * 1e5)
    assert two_speeds(40).compile().unavailability(1e5) == close(binomial_tail(40, q, 35), 1e-8)


def test_iteration_that_cannot_prove_itself_gives_no_number():
    system = two_speeds(150).compile()
    assert system.unavailability() == close(binomial_tail(150, 1 / 101, 145))
    starved = two_speeds(150).compile()
    starved.budget = lp.Budget(memory="1M")
    with pytest.raises(lp.BudgetError):
        starved.unavailability()


def test_the_exchange_over_ten_years():
    system = lp.load(EXAMPLES / "exchange.toml").compile()
    assert system.unavailability("10 years") == close(5.959381980835111e-08, 1e-11)


def test_the_plant_against_a_sparse_solver():
    system = lp.load(EXAMPLES / "plant.toml").compile()
    generator = system.to_scipy()
    rest = scipy.sparse.linalg.spsolve(
        generator[1:, 1:].T.tocsc(), -generator[[0], 1:].toarray().ravel()
    )
    np.testing.assert_allclose(
        system.state_probabilities(), np.r_[1, rest] / (1 + rest.sum()), rtol=1e-9
    )


def test_what_is_not_defined_says_why():
    notes = lp.load(EXAMPLES / "duplex.toml").compile().indices().notes
    assert 'no "up"' in notes["availability"]
    with pytest.raises(lp.UndefinedError, match="no state as a failure"):
        lp.load(EXAMPLES / "tandem.toml").compile().mttf()
    chain = lp.MarkovChain(initial="new", up=["new", "used"])
    for source, target in ("new", "scrapped"), ("new", "used"), ("used", "down"), ("down", "used"):
        chain.transition(source, target, 1)
    assert chain.compile().availability() == close(0.25)
    assert "several closed classes" in chain.compile().indices().notes["mean_down_time"]


def test_a_state_model_as_an_element():
    unit = lp.MarkovChain(initial="up", up="up")
    unit.parameter("lam", 1)
    unit.transition("up", "down", "lam")
    unit.transition("down", "up", 0.5)
    found = []
    for law in {"law": unit, "lam": "1 / life"}, {"mttf": "life", "mttr": 2}:
        scheme = lp.Scheme(time=30)
        scheme.parameter("life", "4 days")
        scheme.criterion("top", scheme.element("a", **law) | scheme.element("b", mttf=50, mttr=3))
        found.append(
            {**scheme.compile().indices().as_dict(), "notes": scheme.compile().availability(5)}
        )
    assert found[0] == pytest.approx(found[1], rel=1e-9)


def test_a_state_model_file_as_an_element():
    computer = lp.load(EXAMPLES / "duplex.toml", parameters={"lam": 1e-4, "stock": 6}).compile()
    station = lp.load(EXAMPLES / "station.toml").compile()
    assert station.probability() == close(computer.reliability() * math.exp(-20000 / 438000))
    assert station.with_parameters({}).mttf() < computer.mttf()
