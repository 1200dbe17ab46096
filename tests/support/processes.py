"""Means over a mission from a joint Markov chain that jumps at tests. It uses no product code."""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from scipy import linalg


class Process(NamedTuple):
    """`jumps` has a matrix for some times, each with its turn among the jumps of that time."""

    generator: list
    start: list
    up: list
    jumps: tuple = ()


def two_states(rate, mttr=None, initial_q=0):
    repair = 1 / mttr if mttr else 0
    return Process([[-rate, rate], [repair, -repair]], [1 - initial_q, initial_q], [1, 0])


def modes(rates, mttrs):
    """`up` names the mode that has failed, from 1."""
    generator = np.zeros((len(rates) + 1,) * 2)
    generator[0, 1:], generator[1:, 0] = rates, [1 / mttr if mttr else 0 for mttr in mttrs]
    generator -= np.diag(generator.sum(axis=1))
    return Process(generator, np.eye(len(generator))[0], list(range(len(generator))))


def proof_tested(hours, rate, interval, first_test=None, mttr=0, **keys):
    """Its states are working, failed unseen, under repair; and in a test, working and failed.

    `first_test` may be a list, for several series of tests.
    """
    firsts = np.atleast_1d(interval if first_test is None else first_test)
    starts = sorted({t for first in firsts for t in np.arange(first, hours, interval)})
    test_q, duration = keys.get("test_q", 0), keys.get("test_duration", 0)
    coverage, bad = keys.get("coverage", 1), keys.get("restart_q", 0)
    generator, restored = np.zeros((5, 5)), np.array([1 - bad, bad, 0, 0, 0])
    generator[0, 1], generator[3, 4] = rate, keys.get("test_rate", rate)
    generator[2] = restored / mttr if mttr else 0
    generator -= np.diag(generator.sum(axis=1))
    begin, end, sure = np.eye(5), np.eye(5), np.eye(5)
    begin[0], begin[1] = [0, 0, 0, 1 - test_q, test_q], sure[4]
    end[3], end[4] = sure[0], coverage * (sure[2] if mttr else restored) + (1 - coverage) * sure[1]
    if not keys:
        jumps = tuple(((start, 1), (begin @ end)[:3, :3]) for start in starts)
        return Process(generator[:3, :3], [1, 0, 0], [1, 0, 0], jumps)
    jumps = [((start, 1 if duration else 0), begin) for start in starts]
    jumps += [((start + duration, 1), end) for start in starts if start + duration < hours]
    up = [1, 0, 0, keys.get("available_in_test", 1) or not duration, 0]
    return Process(generator, sure[0], up, tuple(jumps))


def means(processes, is_down, hours):
    """The mean probability of `is_down`, and how often per hour it becomes true or starts so."""

    def joint(matrices):
        return functools.reduce(np.kron, map(np.array, matrices))

    same = [np.eye(len(own.start)) for own in processes]
    generator = sum(
        joint([*same[:place], own.generator, *same[place + 1 :]])
        for place, own in enumerate(processes)
    )
    down = np.array([bool(is_down(*ups)) for ups in itertools.product(*(p.up for p in processes))])
    counting = np.zeros((len(down) + 2,) * 2)
    counting[:-2] = np.column_stack([generator, down, (generator @ down) * ~down])
    over = functools.cache(lambda span: linalg.expm(counting * span))
    state, now = joint(own.start for own in processes), 0
    totals, jumps = np.array([0.0, state @ down]), [dict(own.jumps) for own in processes]
    for moment in sorted({(hours, 0)}.union(*jumps)):
        moved = np.append(state, totals) @ over(moment[0] - now)
        state, totals, now = moved[:-2], moved[-2:], moment[0]
        jump = joint(own.get(moment, usual) for own, usual in zip(jumps, same, strict=True))
        totals[1] += (state * ~down) @ jump @ down
        state = state @ jump
    return tuple(totals / hours)
