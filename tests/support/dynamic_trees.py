"""Seeded dynamic fault trees, and their probability from the rules as the manual states them.

No product code is used. There are no modules and no symmetry, and nothing is forgotten.
"""

import functools
import random
from typing import NamedTuple

import numpy as np

SPARES = ("csp", "wsp", "hsp")


class State(NamedTuple):
    failed: frozenset
    safe: frozenset
    """The priority gates that can no longer fail."""
    uses: tuple
    active: frozenset
    thrown: frozenset
    aged: frozenset
    """The Erlang events that are in their second phase."""


class RandomTree:
    """Its top is `T`. With `is_plain`, it has only what Storm reads as we do."""

    def __init__(self, seed, is_plain=False):
        self.rng = rng = random.Random(f"dynamic {seed}")
        self.is_plain, self.events, self.gates, self.aside = is_plain, {}, {}, {}
        self.rates = rng.choice([[1.0], [0.5, 1.0], [0.3, 0.7, 1.1, 1.9]])
        self.pool = []
        parts = [self._part() for _ in range(rng.randint(2, 3))]
        if rng.random() < 0.3 and len(self.events) < 5:
            parts.append(self._twin(parts[-1], {}))
        while len(parts) > 1:
            count = rng.randint(2, len(parts))
            shared = rng.sample(list(self.events), rng.random() < 0.3)
            parts = [self._gate(list(dict.fromkeys(parts[:count] + shared))), *parts[count:]]
            rng.shuffle(parts)
        if rng.random() < 0.2 and len(self.events) < 7:
            # The top does not read it, but it may claim a spare, or be a trigger.
            self._spare()
        self.gates["T"] = ("or", parts)
        for number in range(rng.choice([0, 0, 1, 1, 2])):
            self._add_aside(f"D{number}")

    def _event(self):
        rng, name = self.rng, f"e{len(self.events)}"
        self.events[name] = {"lambda": rng.choice(self.rates), "dorm": rng.choice([0, 0.5, 1])}
        if not self.is_plain and rng.random() < 0.15:
            self.events[name] = rng.choice([{"prob": 0.3}, self.events[name] | {"phases": 2}])
        return name

    def _add(self, kind, inputs):
        self.gates[name := f"G{len(self.gates)}"] = kind, inputs
        return name

    def _gate(self, inputs):
        kinds = ["and", "or", "or", "pand", "por", *(["vot2"] * (len(inputs) > 2))]
        return self._add(
            self.rng.choice(kinds + ([] if self.is_plain else ["pand-excl", "por-excl"])), inputs
        )

    def _spare_input(self, depth):
        draw = self.rng.random() if len(self.events) < 5 else 1
        if draw < 0.15:
            return self._gate([self._event(), self._event()])
        return self._spare(depth + 1) if draw < 0.25 and not depth else self._event()

    def _spare(self, depth=0):
        primary = self._spare_input(depth)
        if not self.pool or (self.rng.random() < 0.4 and len(self.events) < 6):
            self.pool.append(self._spare_input(1))
        spares = self.rng.sample(self.pool, self.rng.randint(1, len(self.pool)))
        return self._add("wsp", [primary, *spares])

    def _part(self):
        draw = self.rng.random() if len(self.events) < 6 else 1
        if draw < 0.5:
            return self._spare()
        return self._gate([self._event(), self._event()]) if draw < 0.75 else self._event()

    def _twin(self, name, twins):
        if name in self.pool or name in twins:
            return twins.get(name, name)
        if name in self.events:
            self.events[twins.setdefault(name, f"e{len(self.events)}")] = self.events[name]
            return twins[name]
        kind, inputs = self.gates[name]
        return self._add(kind, [self._twin(own, twins) for own in inputs])

    def _add_aside(self, name):
        rng, events = self.rng, list(self.events)
        kind = rng.choice(["fdep", "fdep", "pdep=0.4", "seq", "mutex"])
        inputs = rng.sample(events, min(rng.randint(2, 3), len(events)))
        if "dep" in kind and rng.random() < 0.6:
            inputs[0] = rng.choice([self._event(), rng.choice(list(self.gates)[:-1])])
        elif not self.is_plain and rng.random() < 0.3:
            inputs[0] = rng.choice(list(self.gates)[:-1])
        self.aside[name] = kind, inputs

    def text(self):
        lines = ['toplevel "T";']
        for name, (kind, inputs) in (self.gates | self.aside).items():
            lines.append(f'"{name}" {kind} ' + " ".join(f'"{own}"' for own in inputs) + ";")
        for name, keys in self.events.items():
            lines.append(f'"{name}" ' + " ".join(f"{k}={v}" for k, v in keys.items()) + ";")
        return "\n".join(lines) + "\n"

    def _module(self, name):
        """Down to the spare gates."""
        kind, inputs = self.gates.get(name, ("wsp", []))
        return {name}.union(*(self._module(own) for own in inputs if kind not in SPARES))

    def _activated(self, active, uses):
        used = [self._module(own) for gate, own in uses.items() if gate in active and own]
        more = active.union(*used)
        return active if more == active else self._activated(more, uses)

    def _start(self):
        spares = {name: inputs for name, (kind, inputs) in self.gates.items() if kind in SPARES}
        modules = [self._module(own) for inputs in spares.values() for own in inputs]
        read = self._module("T") & {*self.events, *spares}
        dormant = set().union(*(module for module in modules if not module & read))
        uses = {name: inputs[0] for name, inputs in spares.items()}
        active = frozenset({*self.events, *spares} - dormant)
        nothing = frozenset()
        return State(
            nothing, nothing, tuple(uses.items()), self._activated(active, uses), nothing, nothing
        )

    def _after(self, state, event):
        """None if the failure would break a restriction."""
        failed, safe, uses = {*state.failed, event}, set(state.safe), dict(state.uses)
        for name, (kind, inputs) in self.gates.items():
            if name in failed or name in safe:
                continue
            down = [own in failed for own in inputs]
            is_tie = kind.endswith("excl") and sum(down) > 1 + len(
                state.failed.intersection(inputs)
            )
            if kind in SPARES and uses[name] in failed:
                later = inputs[inputs.index(uses[name]) :]
                uses[name] = next(
                    (o for o in later if o not in failed and o not in uses.values()), None
                )
                fails = uses[name] is None
            elif (kind.startswith("pand") and (is_tie or down != sorted(down, reverse=True))) or (
                kind.startswith("por") and (is_tie or (any(down) and not down[0]))
            ):
                safe.add(name)
                continue
            else:
                least = {"or": 1, "vot2": 2, "por": 1, "por-excl": 1}.get(kind, len(down))
                fails = kind not in SPARES and sum(down) >= least
            failed |= {name} if fails else set()
        for kind, inputs in self.aside.values():
            down = [own in failed for own in inputs]
            if (kind == "seq" and down != sorted(down, reverse=True)) or (
                kind == "mutex" and sum(down) > 1
            ):
                return None
        active = self._activated(state.active, uses)
        return State(
            frozenset(failed),
            frozenset(safe),
            tuple(uses.items()),
            active,
            state.thrown,
            state.aged,
        )

    def _at_once(self, state):
        """The steps that take no time, each as its outcomes with their probabilities."""
        steps, due = [], set()
        for name, (kind, (trigger, *victims)) in self.aside.items():
            if (kind == "fdep" and trigger in state.failed) or name in state.failed:
                due.update(victims)
            elif kind.startswith("pdep") and trigger in state.failed and name not in state.thrown:
                thrown = state._replace(thrown=state.thrown | {name})
                steps.append([(thrown._replace(failed=state.failed | {name}), 0.4), (thrown, 0.6)])
        for name, keys in self.events.items():
            is_unthrown = "prob" in keys and name not in state.thrown
            if name not in state.failed and (name in due or is_unthrown):
                if not (after := self._after(state, name)):
                    continue
                thrown = state._replace(thrown=state.thrown | {name})
                steps.append(
                    [(after, keys["prob"]), (thrown, 1 - keys["prob"])]
                    if is_unthrown
                    else [(after, 1)]
                )
        return steps

    def _in_time(self, state):
        for name, keys in self.events.items():
            rate = keys.get("lambda", 0) * (1 if name in state.active else keys.get("dorm", 1))
            if rate and name not in state.failed and (after := self._after(state, name)):
                is_young = "phases" in keys and name not in state.aged
                yield state._replace(aged=state.aged | {name}) if is_young else after, rate

    @functools.cached_property
    def _graph(self):
        """The first state, their count, the arcs in time, and the steps that take no time."""
        numbers, arcs, instants = {"failed": 0}, [], []

        def number(state):
            if (key := "failed" if "T" in state.failed else state) not in numbers:
                steps = [[(number(s), p) for s, p in step] for step in self._at_once(state)]
                exits = [] if steps else [(number(s), rate) for s, rate in self._in_time(state)]
                numbers[key] = own = len(numbers)
                arcs.extend((own, target, rate) for target, rate in exits)
                instants.extend([(own, steps)] if steps else [])
            return numbers[key]

        return number(self._start()), len(numbers), np.array(arcs).reshape(-1, 3).T, instants

    def probability(self, choose, time=1.0, steps=40):
        """That of `T` where `choose` is `min` or `max`, by Runge-Kutta steps back from the end."""
        first, count, (sources, targets, rates), instants = self._graph
        sources, targets = sources.astype(int), targets.astype(int)

        def resolved(values):
            values = values.tolist()
            for own, options in instants:
                values[own] = choose(sum(p * values[s] for s, p in step) for step in options)
            return np.array(values)

        def slope(values):
            values = resolved(values)
            return np.bincount(sources, rates * (values[targets] - values[sources]), count)

        values, h = np.eye(1, count)[0], time / steps
        for _ in range(steps):
            a = slope(values)
            b = slope(values + h / 2 * a)
            c = slope(values + h / 2 * b)
            values = values + h / 6 * (a + 2 * b + 2 * c + slope(values + h * c))
        return resolved(values)[first]
