"""Fault trees shaped like the model of a power plant, of any size.

Each system has four trains, which need the trains of earlier support systems. An accident sequence
is an initiating event and the loss of a few systems. As in real models, there are many more gates
than events: each initiating event has its own copy of the logic, in which other events matter.
"""

import random

TRAINS = 4
EVENTS_OF_A_TRAIN = 10
SEQUENCES = 24


class _Plant:
    def __init__(self, systems, seed):
        self.rng = rng = random.Random(seed)
        self.systems, self.supports = systems, max(2, systems // 4)
        self.needs = [
            rng.sample(range(min(n, self.supports)), min(n, 2)) for n in range(self.systems)
        ]
        self.events, self.gates = {}, {}

    def event(self, name, exponents):
        if name not in self.events:
            self.events[name] = 10 ** self.rng.uniform(*exponents)
        return f'<basic-event name="{name}"/>'

    def gate(self, name, connective, arguments, attribute=""):
        self.gates[name] = f"<{connective}{attribute}>{''.join(arguments)}</{connective}>"
        return f'<gate name="{name}"/>'

    def train(self, case, system, train):
        name, rng = f"t{case}-{system}-{train}", self.rng
        if name in self.gates:
            return f'<gate name="{name}"/>'
        own = [self.event(f"e{system}-{train}-{n}", (-5, -2.5)) for n in range(EVENTS_OF_A_TRAIN)]
        valves = self.gate(f"{name}-valves", "and", rng.sample(own[6:], 2))
        parts = [self.gate(f"{name}-pump", "or", [*rng.sample(own[:6], 4), valves])]
        for support in self.needs[system]:
            feed = self.train(case, support, train)
            if rng.random() < 0.5:
                tie = [self.train(case, support, train ^ 1), rng.choice(own[6:])]
                tie = self.gate(f"{name}-tie{support}", "or", tie)
                feed = self.gate(f"{name}-feed{support}", "and", [feed, tie])
            parts.append(feed)
        return self.gate(name, "or", [*parts, self.event(f"common{system}", (-6, -4))])

    def system(self, case, system):
        if (name := f"s{case}-{system}") in self.gates:
            return f'<gate name="{name}"/>'
        trains = [self.train(case, system, train) for train in range(TRAINS)]
        return self.gate(name, "atleast", trains, f' min="{self.rng.choice([2, 3])}"')

    def case(self, case):
        sequences = []
        for number in range(SEQUENCES):
            lost = self.rng.sample(range(self.supports, self.systems), self.rng.choice([2, 2, 3]))
            failures = [self.system(case, system) for system in lost]
            sequences.append(self.gate(f"q{case}-{number}", "and", failures))
        start = self.event(f"initiator{case}", (-4, -1))
        return self.gate(f"c{case}", "and", [start, self.gate(f"any{case}", "or", sequences)])


def plant_tree(gates, events, seed=0):
    """An Open-PSA tree of at least this many gates, and about this many basic events."""
    plant, cases = _Plant(events // (TRAINS * EVENTS_OF_A_TRAIN + 2), seed), []
    while len(plant.gates) < gates or len(cases) < 2:
        cases.append(plant.case(len(cases)))
    plant.gate("top", "or", cases)
    lines = [
        f'<define-gate name="{name}">{body}</define-gate>' for name, body in plant.gates.items()
    ]
    used = set("".join(lines).split('"'))
    lines += (
        f'<define-basic-event name="{name}"><float value="{q:.3g}"/></define-basic-event>'
        for name, q in plant.events.items()
        if name in used
    )
    body = "\n".join(lines)
    return f'<opsa-mef><define-fault-tree name="plant">\n{body}\n</define-fault-tree></opsa-mef>\n'
