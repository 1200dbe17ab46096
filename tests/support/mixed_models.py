"""Seeded schemes that mix all features, and their probability by closed forms and brute force.

No product code is used. A new law joins `LAWS`, and a new distribution `DISTRIBUTIONS`.

Any number may be scaled by the plain parameter `k` or by the uncertain parameter `u`. The hazard
`probe` has the probability `u`, and so shows what each trial has drawn.
"""

import itertools
import math
import random
from collections import defaultdict
from statistics import NormalDist

import numpy as np

from support.random_schemes import RandomScheme

DISTRIBUTIONS = {
    "uniform(0.2, 0.9)": 0.55,
    "log_uniform(0.1, 0.9)": 0.8 / math.log(9),
    "triangular(0.1, 0.3, 0.8)": 0.4,
    "normal(0.5, 0.05)": 0.5,
    "lognormal(0.4, 1.3)": 0.4,
    "exp_normal(-1, 0.1)": math.exp(-0.995),
    "gamma(40, 0.01)": 0.4,
    "beta(8, 12)": 0.4,
    "histogram(0.2, 0.4, 3, 0.8, 1)": 0.375,
}
"""Each with its mean."""

PAIR = """kind = "automaton"
critical = "working == 0"
[parameters]
lam = 1
[state]
working = 2
[[rules]]
event = "a unit fails"
rate = "working * lam"
set = "working = working - 1"
"""

RANGES = {
    **dict.fromkeys(["q", "initial_q", "factor", "dc"], (0.02, 0.3)),
    **dict.fromkeys(["rate", "lam"], (1e-4, 1e-3)),
    **dict.fromkeys(["mttf", "scale", "median"], (800, 4000)),
    **dict.fromkeys(["shape", "sigma"], (0.8, 2.5)),
    **dict.fromkeys(["mttr", "shift"], (20, 200)),
    "p": (0.6, 0.98),
    "interval": (130, 400),
    "deviation": (0.5, 1),
}
TIMES = {"mttf", "scale", "median", "mttr", "shift", "interval"}
RATES = {"rate", "lam"}


def dead(rate, t):
    return -math.expm1(-rate * t)


def repairable(t, rate, mttr, initial_q):
    steady = rate * mttr / (1 + rate * mttr)
    return steady + (initial_q - steady) * math.exp(-(rate + 1 / mttr) * t)


def erlang(t, scale):
    return 1 - math.exp(-t / scale) * (1 + t / scale)


def hidden(t, rate, interval):
    return dead(rate, t % interval or interval)


def channel(t, rate, dc, interval, mttr):
    """Its proof test finds nine in ten of the undetected failures, which are mended at once."""
    works = (1 - repairable(t, rate * dc, mttr, 0)) * (1 - dead(0.1 * rate * (1 - dc), t))
    return 1 - works * (1 - hidden(t, 0.9 * rate * (1 - dc), interval))


LAWS = {
    "q": ("q = {q}", lambda t, q: q),
    "p": ("p = {p}", lambda t, p: 1 - p),
    "on": ("p = 1", lambda t: 0),
    "off": ("p = 0", lambda t: 1),
    "rate": ("rate = {rate}", lambda t, rate: dead(rate, t)),
    "mttf": ("mttf = {mttf}, mttr = {mttr}", lambda t, mttf, mttr: dead(1 / mttf, t)),
    "demand": (
        'law = "demand", q = {q}, rate = {rate}',
        lambda t, q, rate: q + (1 - q) * dead(rate, t),
    ),
    "weibull": (
        'law = "weibull", scale = {scale}, shape = {shape}, shift = {shift}',
        lambda t, scale, shape, shift: dead(1, (max(t - shift, 0) / scale) ** shape),
    ),
    "erlang": ('law = "erlang", shape = 2, rate = {rate}', lambda t, rate: erlang(t, 1 / rate)),
    "lognormal": (
        'law = "lognormal", median = {median}, sigma = {sigma}',
        lambda t, median, sigma: NormalDist(math.log(median), sigma).cdf(math.log(t)),
    ),
    "repairable": (
        'law = "repairable", rate = {rate}, mttr = {mttr}, initial_q = {initial_q}',
        repairable,
    ),
    "steady": (
        'law = "steady", mttf = {mttf}, mttr = {mttr}',
        lambda t, mttf, mttr: mttr / (mttf + mttr),
    ),
    "tested": ('law = "tested", rate = {rate}, interval = {interval}', hidden),
    "channel": (
        'law = "channel", rate = {rate}, diagnostic_coverage = {dc}, interval = {interval}, '
        "proof_test_coverage = 0.9, mttr = {mttr}, mrt = 0",
        channel,
    ),
    "tolerance": (
        "nominal = 28, tolerance = 1, deviation = {deviation}",
        lambda t, deviation: 2 * NormalDist(0, deviation).cdf(-1),
    ),
    "scipy": ('law = "scipy.gamma", a = 2, scale = {scale}', erlang),
    "nested": ('model = "pair.toml", lam = {lam}', lambda t, lam: dead(lam, t) ** 2),
    "standby": ('law = "standby", units = 2, rate = {rate}', lambda t, rate: erlang(t, 1 / rate)),
    "timed": ('q = "time() / (time() + {scale:bare})"', lambda t, scale: t / (t + scale)),
}
"""The keys of each law, and its probability of failure."""
USUAL = [name for name in LAWS if name not in ("scipy", "nested", "standby", "timed", "tolerance")]


class Number:
    """A value, what scales it, and one of its spellings."""

    def __init__(self, key, model):
        rng = model.rng
        self.base = float(f"{rng.uniform(*RANGES[key]):.3g}")
        self.driver = rng.choice(["k", "u", None, None])
        spellings = [f"{self.base}", f"({3 * self.base} - {2 * self.base})"]
        if key in TIMES:
            spellings += [f"{self.base} h", f"{self.base * 60} min", f"{self.base / 24} days"]
        elif key in RATES:
            spellings += [f"({self.base * 8760} / year)", f"{self.base * 1e9} FIT"]
        else:
            spellings += [f"{self.base * 100} %"]
        if model.has_hidden_draws:
            spellings += [f"uniform({self.base * 0.99}, {self.base * 1.01})"] * 2
        self.text = rng.choice(spellings)
        if rng.random() < 0.3:
            model.parameters[name := f"n{len(model.parameters)}"] = self.text
            self.text = name
        if self.driver:
            self.text = f"{self.driver} * {self.text}"

    def __format__(self, form):
        return self.text if form == "bare" else f'"{self.text}"'

    def value(self, drivers):
        return self.base * drivers.get(self.driver, 1)


class MixedModel:
    """Its criterion or hazard is `top`."""

    def __init__(self, seed):
        self.rng = rng = random.Random(f"mixed {seed}")
        self.logic = next(
            logic
            for logic in (RandomScheme(rng.random(), 6) for _ in itertools.count())
            if len(logic.elements) > 2 and len(set(logic.table.values())) == 2
        )
        self.time = rng.choice([437.3, 1013.7, 2191.9])
        distribution = list(DISTRIBUTIONS)[seed % len(DISTRIBUTIONS)]
        self.mean, self.parameters = DISTRIBUTIONS[distribution], {"k": "1", "u": distribution}
        self.has_hidden_draws = seed % 4 == 3
        """Whether it has distributions that the probe does not show."""
        self.laws, self.groups, self._is_repaired = {}, [], False
        free = rng.sample(self.logic.elements, len(self.logic.elements))
        self.laws[free.pop()] = self._law(list(LAWS)[seed % len(LAWS)])
        while len(free) > 1 and rng.random() < 0.5:
            self._add_group([free.pop() for _ in range(rng.randint(2, min(3, len(free))))])
        self.laws |= {name: self._law(rng.choice(USUAL)) for name in free}

    def _law(self, name):
        code = LAWS[name][1].__code__
        return name, {key: Number(key, self) for key in code.co_varnames[1 : code.co_argcount]}

    def _add_group(self, members):
        rng = self.rng
        model = rng.choice(["exclusive", "beta", "beta by rate", "mgl"])
        if model == "exclusive":
            kind = rng.choice(["q", "rate"])
            self.laws |= {name: self._law(kind) for name in members}
            self.groups.append((model, members, []))
            return
        kinds = (
            ["rate", "tested"] if model == "beta by rate" else ["q", "rate", "weibull", "demand"]
        )
        self.laws |= dict.fromkeys(members, self._law(rng.choice(kinds)))
        count = len(members) - 1 if model == "mgl" else 1
        self.groups.append((model, members, [Number("factor", self) for _ in range(count)]))

    @property
    def kinds(self):
        """Of its laws and groups."""
        return {name for name, _ in self.laws.values()} | {model for model, *_ in self.groups}

    def write(self, folder, more=""):
        def keys(name):
            law, numbers = self.laws[name]
            return LAWS[law][0].format(**numbers)

        text = self.logic.text(keys).replace("[elements]", '[elements]\ndrawn = { q = "u" }')
        text = text.replace('"scheme"', f'"scheme"\ntime = "{self.time} h"')
        lines = [text, *(["[hazards]"] if self.logic.kind == "criterion" else [])]
        lines += ['probe = "!drawn"', "[parameters]"]
        lines += [f'{name} = "{value}"' for name, value in self.parameters.items()]
        sections = defaultdict(list)
        for number, (model, members, factors) in enumerate(self.groups):
            texts = ", ".join(map(format, factors))
            stated = {
                "beta": f"beta = {texts}",
                "beta by rate": f'beta = {texts}, split = "rate"',
                "mgl": f"mgl = [{texts}]",
            }
            if model == "exclusive":
                sections["exclusive"].append(f"g{number} = {members}")
            else:
                group = f"g{number} = {{ elements = {members}, {stated[model]} }}"
                sections["common_cause"].append(group)
        for section, groups in sections.items():
            lines += [f"[{section}]", *groups]
        (folder / "pair.toml").write_text(PAIR)
        (path := folder / "mixed.toml").write_text("\n".join([*lines, more]))
        return path

    def own_q(self, name, k=1, u=None, time=None):
        """The probability that an element has failed, as its own law has it."""
        law, numbers = self.laws[name]
        values = {key: n.value({"k": k, "u": u or self.mean}) for key, n in numbers.items()}
        if self._is_repaired and law == "mttf":
            return repairable(time, 1 / values["mttf"], values["mttr"], 0)
        return LAWS[law][1](time or self.time, **values)

    def _events(self, model, members, factors, k, u, time):
        """A group's independent parts. Each maps a set of failed elements to its probability."""
        q = [self.own_q(name, k, u, time) for name in members]
        if model == "exclusive":
            if self.laws[members[0]][0] == "rate":
                hazards = [-math.log1p(-each) for each in q]
                q = [dead(sum(hazards), 1) * each / sum(hazards) for each in hazards]
            return [
                {(): 1 - sum(q)} | {(name,): each for name, each in zip(members, q, strict=True)}
            ]
        n, rho = len(members), [1, *(f.value({"k": k, "u": u or self.mean}) for f in factors), 0]
        shares = {1: 1 - rho[1], n: rho[1]}
        if model == "mgl":
            shares = {
                size: math.prod(rho[:size]) * (1 - rho[size]) / math.comb(n - 1, size - 1)
                for size in range(1, n + 1)
            }
        parts = []
        for size, share in shares.items():
            chance = 1 - (1 - q[0]) ** share if model == "beta by rate" else share * q[0]
            parts += [
                {(): 1 - chance, some: chance} for some in itertools.combinations(members, size)
            ]
        return parts

    def probability(self, k=1, u=None, time=None):
        """That of `top`."""
        parts = [part for group in self.groups for part in self._events(*group, k, u, time)]
        for name in self.laws.keys() - {name for _, members, _ in self.groups for name in members}:
            q = self.own_q(name, k, u, time)
            parts.append({(): 1 - q, (name,): q})
        states = {frozenset(self.logic.elements): 1.0}
        for part in parts:
            before, states = states, defaultdict(float)
            for (working, first), (failed, second) in itertools.product(
                before.items(), part.items()
            ):
                states[working.difference(failed)] += first * second
        return math.fsum(chance for working, chance in states.items() if self.logic.table[working])

    def average_unavailability(self, k=1, u=None):
        """By Gauss's rule between the tests, where an element that has an mttr is repaired."""
        ends, drivers = {0, self.time}, {"k": k, "u": u or self.mean}
        for law, numbers in self.laws.values():
            if "interval" in numbers:
                ends.update(np.arange(0, self.time, numbers["interval"].value(drivers)))
            # Near its start a life may rise with a fractional power, and a repair settles quickly.
            start = numbers["shift"].value(drivers) if law == "weibull" else 0
            ends.update(start + self.time / 3**power for power in range(1, 9))
            ends.add(start)
        ends, area = sorted(end for end in ends if end <= self.time), 0
        places, weights = np.polynomial.legendre.leggauss(8)
        self._is_repaired = True
        for start, end in itertools.pairwise(ends):
            true = [self.probability(k, u, start + (end - start) * (x + 1) / 2) for x in places]
            area += (end - start) * (weights @ true) / 2
        self._is_repaired = False
        return area / self.time if self.logic.kind == "hazard" else 1 - area / self.time
