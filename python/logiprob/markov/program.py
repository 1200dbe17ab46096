"""An automaton as the core takes it: its numbers worked out, its Erlang phases written out."""

from collections.abc import Iterable
from typing import NamedTuple

from logiprob._core import Formula
from logiprob.errors import NOWHERE, ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Values
from logiprob.markov.states import AutomatonData, Outcome, Rule, Stated

NEVER, ALWAYS = Formula([0]), Formula([1])


class Branch(NamedTuple):
    """An outcome for the core, with the new value of each variable that it changes."""

    probability: Formula
    updates: list[tuple[int, Formula]]


class CoreRule(NamedTuple):
    """A rule for the core."""

    when: Formula
    rate: Formula
    outcomes: list[Branch]
    rewards: list[tuple[int, Formula]]


class Program:
    """The core reads these fields. `earnings` has what each of `rewards` earns per hour."""

    def __init__(self, variables: list[str], rewards: list[str]) -> None:
        self.variables, self.rewards = variables, rewards
        self.state = [0.0] * len(variables)
        self.start = [Branch(ALWAYS, [])]
        self.rules: list[CoreRule] = []
        self.critical, self.up = NEVER, ALWAYS
        self.earnings: list[Formula] = []

    def until_failure(self) -> "Program":
        """The same without rewards, in which each state that is not up is critical."""
        stopped = Program(self.variables, [])
        stopped.state, stopped.start = self.state, self.start
        stopped.rules = [rule._replace(rewards=[]) for rule in self.rules]
        stopped.critical = applied("any", self.critical, applied("not", self.up))
        return stopped


def applied(operation: str, *operands: Formula | float) -> Formula:
    """One operation of the core."""
    try:
        return Formula([*operands, (operation, len(operands))])
    except ValueError as error:
        raise ModelError(f"a formula has no value: {error}") from None


class Origin(NamedTuple):
    """The rule that one of the core comes from, and whether that only passes one of its phases."""

    number: int
    rule: Rule
    is_phase: bool = False

    def __str__(self) -> str:
        return f"rule {self.number}" + (f" ({self.rule.event})" if self.rule.event else "")


class AutomatonProgram(Program):
    """Faults are added to `errors`."""

    def __init__(self, data: AutomatonData, values: Values, errors: list[Problem]) -> None:
        rewards = [*data.rewards, *(name for rule in data.rules for name in rule.rewards)]
        super().__init__(list(data.variables), list(dict.fromkeys(rewards)))
        self._values, self._errors = values, errors
        self._numbers = {name: number for number, name in enumerate(data.variables)}
        self._variables = {name: Formula.variable(n) for name, n in self._numbers.items()}
        for number, (name, (quantity, place, _)) in enumerate(data.variables.items()):
            with Recording(errors, place, f"variable {name}: "):
                if name in data.parameters:
                    raise ModelError("a parameter has the same name")
                if quantity:
                    self.state[number] = values.whole("it", quantity, -(10**15), 10**15)
        self.critical = self._stated(data.critical, "critical", NEVER)
        self.up = self._stated(data.up, "up", ALWAYS)
        self.earnings = [
            self._stated(data.rewards.get(n), f"reward {n}", NEVER) for n in self.rewards
        ]
        with Recording(errors, data.start_place, "initial: "):
            self.start = self._branches(data.start) or self.start
        self.origins: list[Origin] = []
        # For each event with phases: its variable, its number of phases, and where it is under way.
        self._clocks: dict[str | int, tuple[int, int, list[Formula]]] = {}
        for number, rule in enumerate(data.rules, start=1):
            with Recording(errors, rule.place, f"{Origin(number, rule)}: "):
                self._add(Origin(number, rule))
        with Recording(errors, Place(data.file), ""):
            self._reset_interrupted_clocks()

    def _formula(self, quantity: Quantity, power: int | None = None) -> Formula:
        self._values.refuse_time(quantity)
        return self._values.formula(quantity, power, self._variables)

    def _stated(self, stated: Stated | None, subject: str, default: Formula) -> Formula:
        with Recording(self._errors, stated.place if stated else NOWHERE, f"{subject}: "):
            return self._formula(stated.formula) if stated else default
        return default

    def _branches(self, outcomes: Iterable[Outcome]) -> list[Branch]:
        branches = []
        for probability, updates in outcomes:
            if unknown := [name for name in updates if name not in self._numbers]:
                hint = suggestion(unknown[0], self._numbers)
                raise ModelError(f"{quoted(unknown[0])} is not a variable.{hint}")
            changes = [(self._numbers[name], self._formula(new)) for name, new in updates.items()]
            branches.append(
                Branch(self._formula(probability, 0) if probability else ALWAYS, changes)
            )
        return branches

    def _add(self, origin: Origin) -> None:
        rule = origin.rule
        when, rate = self._formula(rule.when), self._formula(rule.rate, -1)
        branches = self._branches(rule.outcomes)
        rewards = [(self.rewards.index(n), self._formula(q)) for n, q in rule.rewards.items()]
        phases = self._values.whole("erlang", rule.erlang, 1, 10**6) if rule.erlang else 1
        if phases > 1:
            clock = self._clock(origin, phases, when)
            phase, rate = Formula.variable(clock), applied("*", phases, rate)
            onward = Branch(ALWAYS, [(clock, applied("+", phase, 1))])
            is_early = applied("all", when, applied("lt", phase, phases - 1))
            self.rules.append(CoreRule(is_early, rate, [onward], []))
            self.origins.append(origin._replace(is_phase=True))
            when = applied("all", when, applied("eq", phase, phases - 1))
            branches = [Branch(chance, [*changes, (clock, NEVER)]) for chance, changes in branches]
        self.rules.append(CoreRule(when, rate, branches, rewards))
        self.origins.append(origin)

    def _clock(self, origin: Origin, phases: int, when: Formula) -> int:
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
            under_way = applied("any", *situations)
            read = {step for step in under_way.steps() if isinstance(step, int)}
            for _, changes in (branch for rule in self.rules for branch in rule.outcomes):
                changed = {variable for variable, _ in changes}
                if clock not in changed and not changed.isdisjoint(read):
                    goes_on = under_way.substituted(changes)
                    changes.append((clock, applied("if", goes_on, Formula.variable(clock), 0)))
