"""An automaton as the core takes it: its numbers worked out, its Erlang phases written out."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.model.formula import Code, Formula
from logiprob.model.parameters import Place, Recording
from logiprob.model.quantity import Quantity, Value
from logiprob.model.states import AutomatonData, Outcome, Rule, Stated

Branch: TypeAlias = tuple[Code, list[tuple[int, Code]]]
"""A probability, and each variable's new value."""


class Step(NamedTuple):
    """A rule for the core."""

    when: Code
    rate: Code
    branches: list[Branch]
    rewards: list[tuple[int, Code]]


class Origin(NamedTuple):
    """The rule that a step comes from, and whether the step only passes one of its phases."""

    number: int
    rule: Rule
    is_phase: bool = False

    def __str__(self) -> str:
        return f"rule {self.number}" + (f" ({self.rule.event})" if self.rule.event else "")


def _substituted(code: Code, updates: Mapping[int, Code]) -> Code:
    if isinstance(code, tuple):
        return code[0], [_substituted(operand, updates) for operand in code[1]]
    return updates.get(code, code) if isinstance(code, int) else code


class Program:
    """Faults are added to `errors`."""

    def __init__(
        self, data: AutomatonData, values: Mapping[str, Value], errors: list[Problem]
    ) -> None:
        self._values, self._errors = values, errors
        self._numbers = {name: number for number, name in enumerate(data.variables)}
        self.variables = list(data.variables)
        self.state = [0.0] * len(self.variables)
        for number, (name, (quantity, place)) in enumerate(data.variables.items()):
            with Recording(errors, place, f"variable {name}: "):
                if name in data.parameters:
                    raise ModelError("a parameter has the same name")
                self.state[number] = self._whole(quantity, -(10**15), 10**15) if quantity else 0
        self.rewards = list(
            dict.fromkeys([*data.rewards, *(n for rule in data.rules for n in rule.rewards)])
        )
        self.critical = self._stated(data.critical, "critical", 0.0)
        self.up = self._stated(data.up, "up", 1.0)
        self.earnings = [
            self._stated(data.rewards.get(name), f"reward {name}", 0.0) for name in self.rewards
        ]
        self.start: list[Branch] = [(1.0, [])]
        with Recording(errors, data.start_place, "initial: "):
            self.start = self._branches(data.start) or self.start
        self.steps: list[Step] = []
        self.origins: list[Origin] = []
        # For each event with phases: its variable, its number of phases, and where it is under way.
        self._clocks: dict[str | int, tuple[int, int, list[Code]]] = {}
        for origin in (Origin(number, rule) for number, rule in enumerate(data.rules, start=1)):
            with Recording(errors, origin.rule.place, f"{origin}: "):
                self._add(origin)
        self._reset_interrupted_clocks()

    def _code(self, formula: Formula) -> Code:
        return formula.lowered(self._numbers, self._values)

    def _whole(self, quantity: Quantity, least: int, most: int) -> int:
        amount = quantity.amount(self._values, 0)
        if amount != amount.to_integral_value() or not least <= amount <= most:
            raise ModelError(
                f"{quoted(quantity.text)} must be a whole number from {least} to {most}"
            )
        return int(amount)

    def _stated(self, stated: Stated | None, subject: str, default: float) -> Code:
        with Recording(self._errors, stated.place if stated else Place(), f"{subject}: "):
            return self._code(stated.formula) if stated else default
        return default

    def _branches(self, outcomes: Iterable[Outcome]) -> list[Branch]:
        branches: list[Branch] = []
        for probability, updates in outcomes:
            for name in updates.keys() - self._numbers.keys():
                raise ModelError(
                    f"{quoted(name)} is not a variable.{suggestion(name, self._numbers)}"
                )
            changes = [(self._numbers[name], self._code(value)) for name, value in updates.items()]
            branches.append((self._code(probability) if probability else 1.0, changes))
        return branches

    def _add(self, origin: Origin) -> None:
        rule = origin.rule
        when, rate, branches = (
            self._code(rule.when),
            self._code(rule.rate),
            self._branches(rule.outcomes),
        )
        if isinstance(rate, float) and rule.rate.is_arithmetic:
            Quantity(rule.rate.text).amount(self._values, -1)
        rewards = [
            (self.rewards.index(name), self._code(earned)) for name, earned in rule.rewards.items()
        ]
        phases = self._whole(Quantity(rule.erlang.text), 1, 10**6) if rule.erlang else 1
        if phases > 1:
            clock = self._clock(origin, phases, when)
            rate = "*", [float(phases), rate]
            onward: list[Branch] = [(1.0, [(clock, ("+", [clock, 1.0]))])]
            self.steps.append(Step(("and", [when, ("<", [clock, phases - 1.0])]), rate, onward, []))
            self.origins.append(origin._replace(is_phase=True))
            when = "and", [when, ("==", [clock, phases - 1.0])]
            branches = [
                (probability, [*changes, (clock, 0.0)]) for probability, changes in branches
            ]
        self.steps.append(Step(when, rate, branches, rewards))
        self.origins.append(origin)

    def _clock(self, origin: Origin, phases: int, when: Code) -> int:
        """The rules of one event share its phase, so it runs on from one situation into another."""
        key = origin.rule.event or origin.number
        if key not in self._clocks:
            self._clocks[key] = len(self.variables), phases, []
            self.variables.append(f"phase of {origin.rule.event or origin}")
            self.state.append(0.0)
        clock, known, situations = self._clocks[key]
        if known != phases:
            raise ModelError(f"another rule of this event has erlang = {known}")
        situations.append(when)
        return clock

    def _reset_interrupted_clocks(self) -> None:
        for clock, _, situations in self._clocks.values():
            under_way: Code = "or", situations
            for _, changes in (branch for step in self.steps for branch in step.branches):
                updates = dict(changes)
                if clock not in updates and not updates.keys().isdisjoint(_variables_of(under_way)):
                    changes.append((clock, ("if", [_substituted(under_way, updates), clock, 0.0])))


def _variables_of(code: Code) -> Iterator[int]:
    if isinstance(code, tuple):
        for operand in code[1]:
            yield from _variables_of(operand)
    elif isinstance(code, int):
        yield code
