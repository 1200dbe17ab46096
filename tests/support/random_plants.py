"""Seeded plants in Open-PSA, and their frequencies by brute force. No product code is used."""

import itertools
import math
import random

EVENTS = "abcde"
HOURS = 1000


def number(value):
    return f'<float value="{value}"/>'


class RandomPlant:
    """`a` and `b` have a common cause, `c` has a rate, and `d` the uncertain probability `u`.

    The total `damage` holds some sequences of each initiating event.
    """

    def __init__(self, seed):
        self.rng = rng = random.Random(f"plant {seed}")
        self.q = {name: round(rng.uniform(0.05, 0.4), 3) for name in "ae"}
        self.gates = {f"g{n}": self._formula(2) for n in range(3)}
        self.frequencies = {f"i{n}": rng.choice([0.003, 0.4, 27]) for n in range(rng.randint(2, 3))}
        self.phases = {"up": (0.75, False, 1), "out": (0.25, True, 0.5)} if seed % 2 else {}
        """The fraction, the house event and the factor on `e` of each."""
        self.sequences = {}
        """By initiating event and name, whether each gate on its route has failed."""
        self.trees = {start: self._fork(start, [*self.gates], {}) for start in self.frequencies}
        failing = [key for key, route in self.sequences.items() if any(route.values())]
        self.damage = [
            own
            for start in self.frequencies
            for own in [key for key in failing if key[0] == start][: rng.randint(1, 3)]
        ]

    def _formula(self, depth):
        if not depth:
            return self.rng.choice([*EVENTS, *EVENTS, "house"])
        return self.rng.choice(["and", "or"]), self._formula(depth - 1), self._formula(depth - 1)

    def _fork(self, start, gates, route):
        if not gates or (route and self.rng.random() < 0.3):
            name = f"s{sum(key[0] == start for key in self.sequences)}"
            self.sequences[start, name] = route
            return f'<sequence name="{{prefix}}{name}"/>'
        gate, *rest = self.rng.sample(gates, len(gates))
        event = f'<gate name="{gate}"/>'
        paths = (
            f'<path state="{fails}"><collect-formula>{event if fails else f"<not>{event}</not>"}'
            f"</collect-formula>{self._fork(start, rest, route | {gate: fails})}</path>"
            for fails in (False, True)
        )
        return f'<fork functional-event="{gate}">{"".join(paths)}</fork>'

    def _text(self, formula):
        if isinstance(formula, str):
            return f'<event name="{formula}"/>'
        return f"<{formula[0]}>{''.join(map(self._text, formula[1:]))}</{formula[0]}>"

    def _tree(self, start, prefix):
        rate = f'<mul>{number(2 * self.frequencies[start])}<parameter name="u"/></mul>'
        ends = [prefix + name for own, name in self.sequences if own == start]
        damage = [name for own, name in self.damage if own == start]
        return "".join(
            [
                f'<define-initiating-event name="{start}" event-tree="{start}">',
                rate
                if start == "i0"
                else f"<frequency>{number(self.frequencies[start])}</frequency>",
                f'</define-initiating-event><define-event-tree name="{start}">',
                *(f'<define-functional-event name="{gate}"/>' for gate in self.gates),
                *(f'<define-sequence name="{name}"/>' for name in ends),
                f"<initial-state>{self.trees[start].format(prefix=prefix)}</initial-state>",
                "</define-event-tree>",
                *(
                    f'<define-consequence name="{start}-ends-{name}"><initiating-event '
                    f'name="{start}"/><sequence name="{prefix}{name}"/></define-consequence>'
                    for name in damage
                ),
            ]
        )

    def text(self, only=None):
        """The whole model, or a file that repeats all that one initiating event needs."""
        starts = [only] if only else self.frequencies
        members = [f'<consequence name="{s}-ends-{n}"/>' for s, n in self.damage if s in starts]
        phases = "".join(
            f'<define-phase name="{name}" time-fraction="{fraction}"><set-house-event name="house">'
            f'<constant value="{str(house).lower()}"/></set-house-event>'
            f'<set-parameter name="k">{number(k)}</set-parameter></define-phase>'
            for name, (fraction, house, k) in self.phases.items()
        )
        gates = (
            f'<define-gate name="{n}">{self._text(f)}</define-gate>' for n, f in self.gates.items()
        )
        return f"""<opsa-mef>
{"".join(self._tree(start, "" if only else f"{start}-") for start in starts)}
<define-consequence-group name="damage">{"".join(members + members[:1])}</define-consequence-group>
{phases and f'<define-alignment name="year">{phases}</define-alignment>'}
<define-fault-tree name="systems">{"".join(gates)}</define-fault-tree>
<define-CCF-group name="pair" model="beta-factor">
<members><basic-event name="a"/><basic-event name="b"/></members>
<distribution>{number(self.q["a"])}</distribution><factor level="2">{number(0.2)}</factor>
</define-CCF-group>
<model-data><define-house-event name="house"/>
<define-parameter name="k">{number(1)}</define-parameter>
<define-parameter name="u"><uniform-deviate>{number(0.1)}{number(0.9)}</uniform-deviate>
</define-parameter>
<define-basic-event name="c"><exponential>{number(3e-4)}<system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="d"><parameter name="u"/></define-basic-event>
<define-basic-event name="e"><mul>{number(self.q["e"])}<parameter name="k"/></mul>
</define-basic-event>
</model-data></opsa-mef>"""

    def _holds(self, formula, failed):
        if isinstance(formula, str):
            return formula in failed or (formula in "ab" and "pair[all]" in failed)
        return {"and": all, "or": any}[formula[0]](self._holds(f, failed) for f in formula[1:])

    def _terms(self, u=0.5, frequencies=()):
        """Each initiating event in each phase: its weight, the chances, and the damaging states."""
        rates = self.frequencies | {"i0": 2 * u * self.frequencies["i0"]} | dict(frequencies)
        for phase, (fraction, house, k) in (self.phases or {None: (1, False, 1)}).items():
            q = dict.fromkeys("ab", 0.8 * self.q["a"]) | {"pair[all]": 0.2 * self.q["a"], "d": u}
            q |= {"c": -math.expm1(-3e-4 * HOURS * fraction), "e": k * self.q["e"]}
            states = {
                frozenset(some): {
                    name: self._holds(formula, {*some, *["house"] * house})
                    for name, formula in self.gates.items()
                }
                for size in range(len(q) + 1)
                for some in itertools.combinations(q, size)
            }
            for start, rate in rates.items():
                routes = [self.sequences[key] for key in self.damage if key[0] == start]
                bad = [
                    s for s, own in states.items() if any(r.items() <= own.items() for r in routes)
                ]
                yield start, phase, fraction * rate, q, bad

    def frequency(self, chances=(), **changes):
        """That of `damage`, where some events have other `chances`."""
        return math.fsum(
            weight * math.prod(x if n in state else 1 - x for n, x in (q | dict(chances)).items())
            for _, _, weight, q, bad in self._terms(**changes)
            for state in bad
        )

    def cuts(self):
        """The frequency of each minimal cut of `damage`, by initiating event, phase and events."""
        return {
            (start, phase, state): weight * math.prod(q[name] for name in state)
            for start, phase, weight, q, bad in self._terms()
            for state in bad
            if not any(other < state for other in bad)
        }
