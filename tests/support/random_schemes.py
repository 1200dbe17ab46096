"""Seeded random schemes, and their meaning by brute force and by `dd`. No product code is used."""

import functools
import itertools
import math
import operator
import random
from fractions import Fraction

import dd.autoref

SIGNS = {"and": " & ", "or": " | ", "xor": " ^ "}


class RandomScheme:
    """A formula is a name, ("not", f), (connective, [f, ...]) or (k, [f, ...])."""

    def __init__(self, seed, most_elements=7, monotone=None):
        self.rng = rng = random.Random(seed)
        self.monotone = rng.random() < 0.5 if monotone is None else monotone
        self.elements = [f"x{i}" for i in range(rng.randint(1, most_elements))]
        self.p = {name: Fraction(rng.randint(1, 99), 100) for name in self.elements}
        # Equations of one layer read each other freely, and only earlier layers under a negation.
        self.layers, settled = [], list(self.elements)
        for layer in range(rng.randint(1, 3)):
            names = [f"y{layer}_{i}" for i in range(rng.randint(1, max(3, most_elements // 3)))]
            peers = names if rng.random() < 0.6 else []
            self.layers.append({name: self.formula(settled, peers, 2) for name in names})
            settled += names
        self.top = ("or" if rng.random() < 0.5 else "and", [names[0], self.formula(settled, [], 2)])
        self.kind = rng.choice(["criterion", "hazard"])
        if self.kind == "hazard":
            self.top = ("not", self.top)

    def formula(self, settled, peers, depth):
        rng, roll = self.rng, self.rng.random()
        if depth == 0 or roll < 0.15:
            return rng.choice(peers if peers and rng.random() < 0.3 else settled)
        if roll < 0.3 and not self.monotone:
            return ("not", self.formula(settled, [], depth - 1))
        is_xor = roll < 0.36 and not self.monotone
        operands = [
            self.formula(settled, [] if is_xor else peers, depth - 1)
            for _ in range(rng.randint(2, 3))
        ]
        if is_xor:
            return ("xor", operands)
        return (rng.choice(["and", "or", "and", "or", rng.randint(1, len(operands))]), operands)

    def spelled(self, formula):
        if isinstance(formula, str):
            return formula
        kind, operands = formula
        if kind == "not":
            return "!" + self.spelled(operands)
        parts = [self.spelled(operand) for operand in operands]
        return (
            f"({SIGNS[kind].join(parts)})"
            if kind in SIGNS
            else f"atleast({kind}, {', '.join(parts)})"
        )

    def text(self, law=None):
        law = law or (lambda name: f"p = {float(self.p[name])}")
        equations = [
            f'{n} = "{self.spelled(f)}"' for layer in self.layers for n, f in layer.items()
        ]
        self.rng.shuffle(equations)
        section = "[criteria]" if self.kind == "criterion" else "[hazards]"
        elements = [f"{name} = {{ {law(name)} }}" for name in self.elements]
        top = f'top = "{self.spelled(self.top)}"'
        return "\n".join(
            ['kind = "scheme"', "[elements]", *elements, "[equations]", *equations, section, top]
        )

    def solve(self, values, false):
        """The top's value, for truth values or for functions of `dd`."""
        for layer in self.layers:
            values |= dict.fromkeys(layer, false)
            while any(value(formula, values) != values[name] for name, formula in layer.items()):
                values |= {name: value(formula, values) for name, formula in layer.items()}
        return value(self.top, values)

    @functools.cached_property
    def table(self):
        """The top's value for each set of working elements."""
        states = itertools.product([False, True], repeat=len(self.elements))
        return {
            frozenset(itertools.compress(self.elements, state)): self.solve(
                dict(zip(self.elements, state, strict=True)), False
            )
            for state in states
        }

    def fails(self, working):
        return self.table[frozenset(working)] == (self.kind == "hazard")

    def probability(self, p=None):
        p = p or self.p
        true_states = (working for working, value in self.table.items() if value)
        return sum(
            math.prod(p[n] if n in working else 1 - p[n] for n in self.elements)
            for working in true_states
        )

    def cuts(self):
        return minimal(
            {frozenset(self.elements) - working for working in self.table if self.fails(working)}
        )

    def paths(self):
        return minimal({working for working in self.table if not self.fails(working)})

    def in_dd(self, manager=None):
        manager = manager or dd.autoref.BDD()
        manager.declare(*self.elements)
        return self.solve({name: manager.var(name) for name in self.elements}, manager.false)

    def probability_by_dd(self):
        return chance(self.in_dd(), self.p, {})


def negation(operand):
    return not operand if isinstance(operand, bool) else ~operand


def value(formula, values):
    if isinstance(formula, str):
        return values[formula]
    kind, operands = formula
    if kind == "not":
        return negation(value(operands, values))
    parts = [value(operand, values) for operand in operands]
    if kind == "xor":
        return functools.reduce(lambda a, b: a & negation(b) | negation(a) & b, parts)
    k = {"and": len(parts), "or": 1}.get(kind, kind)
    terms = (functools.reduce(operator.and_, some) for some in itertools.combinations(parts, k))
    return functools.reduce(operator.or_, terms)


def chance(node, p, known):
    if node.var is None:
        return Fraction(not node.negated)
    if int(node) not in known:
        plain = p[node.var] * chance(node.high, p, known) + (1 - p[node.var]) * chance(
            node.low, p, known
        )
        known[int(node)] = 1 - plain if node.negated else plain
    return known[int(node)]


def minimal(sets):
    return {each for each in sets if not any(other < each for other in sets)}
