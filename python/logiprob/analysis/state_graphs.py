"""From an automaton or a listed chain to the core's Markov chain, with names for its states."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from decimal import Decimal

from logiprob import _core
from logiprob.analysis.budget import Budget, Spending
from logiprob.analysis.evaluated import Evaluated
from logiprob.errors import BudgetError, ModelError, Problem, quoted, suggestion
from logiprob.formats.prism import Rules, prism_lines
from logiprob.formats.reference_graph import CRITICAL
from logiprob.model.definitions import Definitions
from logiprob.model.formula import Code
from logiprob.model.law_keys import checked_amount
from logiprob.model.parameters import Place, Recording
from logiprob.model.program import Branch, Program, Step
from logiprob.model.states import AutomatonData, ByState, ChainData
from logiprob.record import Record

MAX_STATES = 20_000_000
_BATCH = 2048
_FAULTS = {
    "undefined": "a formula divides by zero, or has no finite value",
    "rate": "the rate is negative, {value:.12g}",
    "probability": "an outcome has the probability {value:.12g}",
    "sum": "the probabilities of the outcomes sum to {value:.12g}, not 1",
    "not whole": "{variable} would become {value:.17g}, which is not whole",
}


class Arc(Record):
    """One alternative of one event in one state. States are given by their numbers."""

    source: int
    event: str
    alternative: int
    target: int
    rate: str
    """The event's, as it was written."""
    probability: str
    """The alternative's, as it was written; empty if it is the only one."""
    value: float
    """Their product, per hour."""


class Graph(ABC):
    """A state model's chain, and the vectors over its states."""

    chain: _core.Chain
    initial: _core.Vector
    up: _core.Vector
    rewards: dict[str, _core.Vector]
    warnings: list[Problem]

    @abstractmethod
    def names(self, first: int, end: int) -> list[str]:
        """What some states are called."""

    @abstractmethod
    def arcs(self) -> Iterator[Arc]:
        """By their source."""

    @abstractmethod
    def prism(self) -> Iterator[str]:
        """The lines of the model in the PRISM language."""

    def _warn_of_dead_ends(self, place: Place) -> None:
        count, first = self.chain.dead_ends(self.up)
        if first is not None:
            others = f", like {count - 1} more," if count > 1 else ""
            name = self.names(first, first + 1)[0]
            self.warnings.append(
                place.problem(f"the state {name}{others} has no way out, but is not a failure")
            )


class PreparedStates(Evaluated, ABC):
    """A state model that is ready to be built."""

    data: AutomatonData | ChainData
    has_failures: bool
    has_repair: bool
    """Whether it says which states are up, and not only which are critical."""

    @abstractmethod
    def build(self, budget: Budget, max_states: int) -> Graph:
        """Raises ModelError for a fault that shows only in some state."""

    @abstractmethod
    def rules(self) -> Rules:
        """The model as an automaton."""

    def error(
        self,
        max_states: int,
        site: str,
        number: int,
        fault: str,
        variable: int,
        value: float,
        state: list[float],
    ) -> Exception:
        """What a `RuleFault` of the core means."""
        return ModelError(f"the {site} has a fault: {fault}")


class PreparedAutomaton(PreparedStates):
    data: AutomatonData

    def __init__(self, data: AutomatonData) -> None:
        super().__init__(data)
        self.data, self.program = data, Program(data, self.values, self.errors)
        self.has_failures, self.has_repair = bool(data.critical or data.up), bool(data.up)
        if not (data.rules and data.variables) and not self.errors:
            self.errors.append(
                Place(data.file, 1 if data.file else None).problem(
                    "an automaton needs a state and rules"
                )
            )

    def build(self, budget: Budget, max_states: int) -> "AutomatonGraph":
        return AutomatonGraph(self, budget, max_states)

    def rules(self) -> Rules:
        return self.program

    def error(
        self,
        max_states: int,
        site: str,
        number: int,
        fault: str,
        variable: int,
        value: float,
        state: list[float],
    ) -> Exception:
        data, program = self.data, self.program
        subject, place = "initial", data.start_place
        if site == "rule":
            subject, place = str(program.origins[number]), program.origins[number].rule.place
        elif site == "reward":
            subject, place = (
                f"reward {program.rewards[number]}",
                data.rewards[program.rewards[number]].place,
            )
        elif site != "start":
            subject, place = site, getattr(data, site).place
        where, name = (
            f"{subject}, in the state {self.text([int(x) for x in state])}",
            program.variables[variable],
        )
        if fault == "unbounded":
            cause = f"{name} may grow without end, or there are more than {max_states:,} states"
            return BudgetError(str(place.problem(f"{where}: {cause}")), "states")
        return ModelError(
            [place.problem(f"{where}: {_FAULTS[fault].format(variable=name, value=value)}")]
        )

    def text(self, values: list[int] | None) -> str:
        if values is None:
            return CRITICAL
        return ", ".join(
            f"{name}={value}" for name, value in zip(self.program.variables, values, strict=True)
        )


class AutomatonGraph(Graph):
    def __init__(self, prepared: PreparedAutomaton, budget: Budget, max_states: int) -> None:
        self._data, self._program, self._text = prepared.data, prepared.program, prepared.text
        program = self._program
        conditions = [program.critical, program.up, *program.earnings]
        try:
            with Spending(budget, "exploring the states") as limits:
                found = _core.explore(
                    program.state, program.start, program.steps, conditions, max_states, limits
                )
        except _core.RuleFault as fault:
            raise prepared.error(max_states, *fault.args) from None
        self.space, self.chain, self.initial, self.up, rewards, fired = found
        self.rewards = dict(zip(program.rewards, rewards, strict=True))
        idle = (
            origin
            for origin, fires in zip(program.origins, fired, strict=True)
            if not fires and not origin.is_phase
        )
        self.warnings = [origin.rule.place.problem(f"{origin} never fires") for origin in idle]
        self._warn_of_dead_ends(Place(self._data.file))

    def names(self, first: int, end: int) -> list[str]:
        return list(map(self._text, self.space.values(first, end)))

    def arcs(self) -> Iterator[Arc]:
        for first in range(0, self.chain.states, _BATCH):
            for source, step, outcome, target, value in self.space.arcs(
                first, min(first + _BATCH, self.chain.states)
            ):
                origin = self._program.origins[step]
                rule = origin.rule
                event = (rule.event or str(origin)) + " (a phase passes)" * origin.is_phase
                rate = (
                    f"({rule.erlang.text}) * ({rule.rate.text})" if rule.erlang else rule.rate.text
                )
                probability = None if origin.is_phase else rule.outcomes[outcome].probability
                yield Arc(
                    source,
                    event,
                    outcome + 1,
                    target,
                    rate,
                    probability.text if probability else "",
                    value,
                )

    def prism(self) -> Iterator[str]:
        return prism_lines(self._program, self.space.ranges())


class PreparedChain(PreparedStates):
    data: ChainData

    def __init__(self, data: ChainData) -> None:
        super().__init__(data)
        self.data, self.has_failures, self.has_repair = data, bool(data.up), bool(data.up)
        ends = (
            name
            for transition in data.transitions
            for name in (transition.source, transition.target)
        )
        self.numbers = {name: number for number, name in enumerate(dict.fromkeys(ends))}
        if not (data.transitions and data.initial) and not self.errors:
            self.errors.append(
                Place(data.file, 1 if data.file else None).problem(
                    "a chain needs initial and transitions"
                )
            )
        self.initial = self._vector(data.initial, "initial", "p")
        if data.initial and not self.errors and abs(sum(self.initial) - 1) > 1e-9:
            self.errors.append(
                data.initial.place.problem(
                    f"initial: the probabilities sum to {sum(self.initial):.12g}, not 1"
                )
            )
        self.up = self._vector(data.up, "up", "p") if data.up else [1.0] * len(self.numbers)
        self.rewards = {
            name: self._vector(earned, f"reward {name}", None)
            for name, earned in data.rewards.items()
        }
        self.rates = [0.0] * len(data.transitions)
        for number, (source, target, quantity, _, earnings, place) in enumerate(data.transitions):
            with Recording(self.errors, place, f"transition from {source} to {target}: "):
                self.rates[number] = rate = float(checked_amount("rate", quantity, self.values))
                for name, earned in earnings.items():
                    each = self.rewards.setdefault(name, [0.0] * len(self.numbers))
                    each[self.numbers[source]] += rate * float(earned.evaluate(self.values).amount)

    def _vector(self, given: ByState | None, subject: str, key: str | None) -> list[float]:
        vector = [0.0] * len(self.numbers)
        for name, quantity in given.numbers.items() if given else ():
            with Recording(self.errors, given.place if given else Place(), f"{subject}: "):
                # A transition that could not be read may be the one that names it.
                if name not in self.numbers and not self.data.errors:
                    hint = suggestion(name, self.numbers)
                    raise ModelError(f"no transition names the state {quoted(name)}.{hint}")
                amount: Decimal = (
                    checked_amount(key, quantity, self.values)
                    if key
                    else quantity.evaluate(self.values).amount
                )
                if name in self.numbers:
                    vector[self.numbers[name]] = float(amount)
        return vector

    def build(self, budget: Budget, max_states: int) -> "ChainGraph":
        return ChainGraph(self, budget)

    def triples(self) -> list[tuple[int, int, float]]:
        """The source, the target and the rate of each transition."""
        pairs = zip(self.data.transitions, self.rates, strict=True)
        return [(self.numbers[t.source], self.numbers[t.target], rate) for t, rate in pairs]

    def rules(self) -> Rules:
        return _OneVariable(self, self.triples())


class ChainGraph(Graph):
    def __init__(self, prepared: PreparedChain, budget: Budget) -> None:
        self._prepared, self._names = prepared, list(prepared.numbers)
        numbers, given = prepared.numbers, prepared.data.transitions
        self._triples = prepared.triples()
        with Spending(budget, "building the chain") as limits:
            self.chain = _core.Chain(len(numbers), self._triples, limits)
        total = sum(prepared.initial)
        self.initial, self.up = (
            _core.Vector([p / total for p in prepared.initial]),
            _core.Vector(prepared.up),
        )
        self.rewards = {name: _core.Vector(earned) for name, earned in prepared.rewards.items()}
        entered = {target for source, target, rate in self._triples if rate and source != target}
        places = {transition.source: transition.place for transition in reversed(given)}
        never = (
            name
            for name in places
            if numbers[name] not in entered and not prepared.initial[numbers[name]]
        )
        self.warnings = [
            places[name].problem(f"the state {name} is never entered") for name in never
        ]
        self._warn_of_dead_ends(Place(prepared.data.file))

    def names(self, first: int, end: int) -> list[str]:
        return self._names[first:end]

    def arcs(self) -> Iterator[Arc]:
        pairs = sorted(
            zip(self._triples, self._prepared.data.transitions, strict=True),
            key=lambda pair: pair[0][0],
        )
        return (
            Arc(source, t.event, 1, target, t.rate.text, "", rate)
            for (source, target, rate), t in pairs
            if rate
        )

    def prism(self) -> Iterator[str]:
        return prism_lines(self._prepared.rules(), [(0, len(self._names) - 1)])


class _OneVariable:
    """A chain as an automaton whose variable is the number of the state."""

    def __init__(self, prepared: PreparedChain, triples: list[tuple[int, int, float]]) -> None:
        def lookup(values: Mapping[int, float]) -> Code:
            terms: list[Code] = [
                ("if", [("==", [0, float(state)]), x, 0.0]) for state, x in values.items() if x
            ]
            while len(terms) > 1:
                terms = [
                    ("+", terms[i : i + 2]) if i + 1 < len(terms) else terms[i]
                    for i in range(0, len(terms), 2)
                ]
            return terms[0] if terms else 0.0

        self.variables, self.state = (
            ["state"],
            [float(prepared.initial.index(max(prepared.initial)))],
        )
        starts: list[Branch] = [(p, [(0, float(n))]) for n, p in enumerate(prepared.initial) if p]
        self.start = starts if starts[1:] else [(1.0, [])]
        self.steps = [
            Step(("==", [0, float(a)]), rate, [(1.0, [(0, float(b))])], [])
            for a, b, rate in triples
        ]
        self.critical: Code = 0.0
        working: list[Code] = [
            ("==", [0, float(state)]) for state, up in enumerate(prepared.up) if up
        ]
        self.up: Code = "or", [0.0, *working]
        self.rewards = list(prepared.rewards)
        self.earnings = [lookup(dict(enumerate(earned))) for earned in prepared.rewards.values()]


def prepare_states(data: Definitions) -> PreparedStates:
    """A state model with its numbers worked out."""
    assert isinstance(data, AutomatonData | ChainData)
    return PreparedAutomaton(data) if isinstance(data, AutomatonData) else PreparedChain(data)
