"""Large state models: what is dropped before a solution, and what `analyze` finishes first."""

import json
import math
import pickle
import random

import logiprob as lp
import numpy as np
import pytest
from logiprob.cli import states
from scipy.linalg import expm
from scipy.stats import gamma


def unit_rates(seed, count):
    """For each unit, the rates of an upset, of its end, and of a permanent fault."""
    rng = random.Random(seed)
    return [[10 ** (most - rng.random()) for most in (-1, 2.5, -3.5)] for _ in range(count)]


def units_text(rates, fatal):
    """Independent units, of which `fatal` out of service are a failure."""
    out = " + ".join(f"min(u{i}, 1)" for i in range(len(rates)))
    lines = ['kind = "automaton"', "time = 500", f'up = "{out} < {fatal}"', "[state]"]
    lines += (f"u{i} = 0" for i in range(len(rates)))
    for i, own in enumerate(rates):
        for (old, new), rate in zip([(0, 1), (1, 0), (0, 2)], own, strict=True):
            lines += (
                "[[rules]]",
                f'when = "u{i} == {old}"',
                f"rate = {rate}",
                f'set = "u{i} = {new}"',
            )
    return "\n".join(lines)


def point_unavailability(rates, fatal, time):
    counts = np.ones(1)
    for upset, back, lost in rates:
        generator = np.array([[-upset - lost, upset, lost], [back, -back, 0], [0, 0, 0]])
        good, *out = expm(generator * time)[0]
        counts = np.convolve(counts, [good, sum(out)])
    return counts[fatal:].sum()


def first_failure(rates, fatal, time):
    """The unreliability and the mean time to failure, from a dense generator."""
    start = (0,) * len(rates)
    numbers, queue, arcs = {start: 0}, [start], []
    for state in queue:
        for i, own in enumerate(rates):
            for (old, new), rate in zip([(0, 1), (1, 0), (0, 2)], own, strict=True):
                if state[i] == old:
                    target = (*state[:i], new, *state[i + 1 :])
                    if target not in numbers and np.count_nonzero(target) < fatal:
                        numbers[target] = len(queue)
                        queue.append(target)
                    arcs.append((numbers[state], numbers.get(target, -1), rate))
    generator = np.zeros((len(queue) + 1,) * 2)
    for source, target, rate in arcs:
        generator[source, [target, source]] += rate, -rate
    times = np.linalg.solve(-generator[:-1, :-1], np.ones(len(queue)))
    return expm(generator * time)[0, -1], times[0]


@pytest.mark.parametrize("seed", range(6))
def test_the_first_failure_of_units_with_upsets(seed, write):
    rates, fatal = unit_rates(seed, 4 + seed % 3), 2 + seed % 2
    model = lp.load(write(units_text(rates, fatal)))
    system, expected = model.compile(), first_failure(rates, fatal, 500)
    assert system.states == 3 ** len(rates)
    assert (system.unreliability(), system.mttf()) == pytest.approx(expected, rel=1e-8)
    assert pickle.loads(pickle.dumps(system)).mttf() == system.mttf()
    (row,) = lp.sweep(model, {"time": [500]}, indices=["unreliability", "mttf"])
    assert row.results["system"] == {"unreliability": system.unreliability(), "mttf": system.mttf()}


@pytest.mark.parametrize("seed", range(3))
def test_permanent_faults_leave_a_stiff_chain_cheap_over_time(seed, write):
    rates, times = unit_rates(seed, 7), [40, 3000]
    system = lp.load(write(units_text(rates, 3 + seed))).compile()
    expected = [point_unavailability(rates, 3 + seed, time) for time in times]
    assert system.unavailability(times) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_state_that_is_rare_now_leads_to_a_later_failure():
    model = lp.Automaton(up="worn < 300")
    model.variable("worn", 0)
    model.variable("busy", 0)
    model.rule(when="worn < 300", rate=1, set="worn = worn + 1")
    model.rule(rate=1e7, set="busy = 1 - busy")
    times = [60, 120, 180]
    assert model.compile().unreliability(times) == pytest.approx(
        gamma.cdf(times, 300), rel=1e-9, abs=1e-29
    )


def test_a_sweep_does_not_explore_beyond_the_first_failure(write):
    rates = unit_rates(0, 30)
    model = lp.load(write(units_text(rates, 2)))
    (row,) = lp.sweep(model, {"time": [500]}, indices=["unreliability", "mttf"])
    found = tuple(row.results["system"].values())
    assert found == pytest.approx(first_failure(rates, 2, 500), rel=1e-8)


def test_a_fault_before_the_first_failure_is_still_named():
    model = lp.Automaton(up="1 / (2 - x) > 0")
    model.variable("x", 0)
    model.rule(rate=1, set="x = x + 1")
    (row,) = lp.sweep(model, {"time": [1]}, indices=["mttf"])
    assert "up, in the state x=2: a formula divides by zero" in row.error


@pytest.mark.parametrize(("up", "mttf"), [("x == 0", 0.75 / 2), ("x > 5", 0), ("x < 5", math.inf)])
def test_a_model_that_may_start_failed_or_never_fail(up, mttf):
    model = lp.Automaton(up=up)
    model.variable("x", 0)
    model.initial([(0.75, "x = 0"), (0.25, "x = 1")])
    model.rule(rate=2, set="x = 1 - x")
    system, survives = model.compile(), {0: 0, math.inf: 1}.get(mttf, 0.75 * math.exp(-2))
    assert (system.mttf(), system.reliability(1)) == pytest.approx((mttf, survives), rel=1e-12)


def analyzed(run, path, *flags):
    outcome = run("analyze", path, "--json", *flags)
    assert outcome.status == 3
    return json.loads(outcome.out)["results"]["system"]


def test_analyze_keeps_the_first_failure_where_the_states_are_too_many(run, write):
    rates = unit_rates(1, 30)
    found = analyzed(run, write(units_text(rates, 2)), "--max-states", 1000)
    expected = first_failure(rates, 2, 500)
    assert (found["unreliability"], found["mttf"]) == pytest.approx(expected, rel=1e-8)
    assert (found["exhausted"], found["states"], found["availability"]) == ("states", None, None)
    assert "more than 1,000 states" in found["notes"]["availability"]


def test_analyze_keeps_what_fits_in_the_memory(run, write):
    path = write(
        'kind = "automaton"\ntime = 2\nup = "x < 3"\n[state]\nx = 0\n[rewards]\nlost = "x >= 3"\n'
        '[[rules]]\nwhen = "x < 60000"\nrate = 1\nset = "x = x + 1"'
    )
    found = analyzed(run, path, "--max-memory", "8M")
    assert (found["unreliability"], found["mttf"]) == pytest.approx((gamma.cdf(2, 3), 3), rel=1e-12)
    assert (found["exhausted"], found["point_availability"]) == ("memory", None)
    assert found["rewards"] == {"lost": {"steady": 1}}
    assert "memory budget" in found["notes"]["rewards.lost.at_time"]


def test_the_finished_indices_show_while_a_costly_one_runs_out_of_time(run, write, monkeypatch):
    monkeypatch.setattr(states, "_PATIENCE", 0)
    outcome = run("analyze", write(units_text(unit_rates(3, 30), 2)), "--max-seconds", 1)
    assert outcome.status == 3
    assert "\nmttf " in outcome.out
    assert "the time budget of 1 s ran out while exploring the states" in outcome.out
    assert outcome.err.startswith("So far, while exploring the states:")
    assert "\nunreliability " in outcome.err
    assert outcome.err.endswith("; --max-seconds sets it\n")
