"""Small schemes, and their occurrences by a joint Markov chain that uses no product code."""

import functools
import itertools
from typing import NamedTuple

import logiprob as lp
import numpy as np
from scipy import linalg


class Part(NamedTuple):
    """An element as a chain. `test` is the matrix of the jump that each proof test makes."""

    keys: dict
    generator: list
    start: list
    up: list
    test: list | None = None


def wearing(rate):
    return Part({"rate": rate}, [[-rate, rate], [0, 0]], [1, 0], [1, 0])


def constant(q):
    return Part({"q": q}, [[0, 0], [0, 0]], [1 - q, q], [1, 0])


def repairable(rate, mttr, initial_q=0):
    keys = {"law": "repairable", "rate": rate, "mttr": mttr, "initial_q": initial_q}
    return Part(keys, [[-rate, rate], [1 / mttr, -1 / mttr]], [1 - initial_q, initial_q], [1, 0])


def steady(rate, mttr):
    chain = repairable(rate, mttr, rate * mttr / (1 + rate * mttr))
    return chain._replace(keys={"law": "steady", "rate": rate, "mttr": mttr})


INTERVAL, MISSION = 300, 1000


def proof_tested(rate, mttr=0, coverage=1, test_q=0):
    """Its states are working, failed unseen, and under repair."""
    keys = {"law": "tested", "rate": rate, "interval": INTERVAL, "mttr": mttr}
    keys |= {"coverage": coverage, "test_q": test_q}
    repair = 1 / mttr if mttr else 0
    found = np.array([0, 1 - coverage, coverage] if mttr else [coverage, 1 - coverage, 0])
    jump = [test_q * found + [1 - test_q, 0, 0], found, [0, 0, 1]]
    generator = [[-rate, rate, 0], [0, 0, 0], [repair, 0, -repair]]
    return Part(keys, generator, [1, 0, 0], [1, 0, 0], jump)


def pair_with_one_crew(rate, repair):
    model = lp.Automaton(up="n > 0")
    model.variable("n", 2)
    model.rule("fails", when="n > 0", rate=f"n * {rate}", set="n = n - 1")
    model.rule("mended", when="n < 2", rate=repair, set="n = n + 1")
    generator = [[-2 * rate, 2 * rate, 0], [repair, -repair - rate, rate], [0, repair, -repair]]
    return Part({"law": model}, generator, [1, 0, 0], [1, 1, 0])


def entries(parts, holds, hours=MISSION):
    """How often `holds` is expected to become true or to start so, and its chance at the end."""
    sizes = [len(part.start) for part in parts]

    def joint(matrices):
        return functools.reduce(np.kron, map(np.array, matrices))

    generator = sum(
        joint(part.generator if other == place else np.eye(n) for other, n in enumerate(sizes))
        for place, part in enumerate(parts)
    )
    jump = joint(np.eye(len(p.start)) if p.test is None else p.test for p in parts)
    inside = np.array([bool(holds(*ups)) for ups in itertools.product(*(p.up for p in parts))])
    counting = np.zeros((len(inside) + 1,) * 2)
    counting[:-1, :-1], counting[:-1, -1] = generator, (generator @ inside) * ~inside
    state = joint(part.start for part in parts)
    count = state @ inside
    for start in range(0, hours, INTERVAL):
        if start:
            count += (state * ~inside) @ jump @ inside
            state = state @ jump
        moved = np.append(state, 0) @ linalg.expm(counting * min(INTERVAL, hours - start))
        state, count = moved[:-1], count + moved[-1]
    return count, state @ inside


def scheme_of(parts, when, hours=MISSION):
    scheme = lp.Scheme(time=hours)
    for name, part in zip("abcd", parts, strict=False):
        scheme.element(name, **part.keys)
    scheme.criterion("ok", "a")
    scheme.situation("loss", "hazardous", when=when)
    return scheme


def risk_of(scheme, severity="hazardous"):
    return lp.assess(scheme).severities[severity]


def with_laws(laws, when, hours=MISSION):
    return scheme_of([Part(keys, [], [], []) for keys in laws], when, hours)


def beside_constants(logic):
    scheme = lp.Scheme(time=500)
    scheme.element("k", p=0.5)
    scheme.element("m", p=0.3)
    scheme.element("a", mttf=1000, mttr=8)
    scheme.criterion("ok", logic)
    scheme.hazard("lost", "!ok")
    return scheme
