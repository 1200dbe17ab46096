"""The graph of a Markov chain that is listed state by state."""

from collections import deque
from collections.abc import Iterator

from logiprob import _core
from logiprob._core import Formula
from logiprob.budget import Budget, Spending
from logiprob.errors import NOWHERE, ModelError, Place, Recording, quoted, suggestion
from logiprob.expressions.values import ANYTHING, PROBABILITY, RATE, Key, Trial
from logiprob.markov.graph import MAX_STATES, Arc, Graph, PreparedStates, Process
from logiprob.markov.program import NEVER, Branch, CoreRule, Program, applied
from logiprob.markov.states import ByState, ChainData


class PreparedChain(PreparedStates):
    data: ChainData

    def __init__(self, data: ChainData, trial: Trial | None = None) -> None:
        super().__init__(data, trial)
        self.has_failures = self.has_repair = bool(data.up)
        ends = (name for each in data.transitions for name in (each.source, each.target))
        self.numbers = {name: number for number, name in enumerate(dict.fromkeys(ends))}
        if not (data.transitions and data.initial) and not self.errors:
            start = Place(data.file, 1 if data.file else None)
            self.errors.append(start.problem("a chain needs initial and transitions"))
        self.initial = self._vector(data.initial, "initial", PROBABILITY)
        if data.initial and not self.errors and abs(sum(self.initial) - 1) > 1e-9:
            cause = f"initial: the probabilities sum to {sum(self.initial):.12g}, not 1"
            self.errors.append(data.initial.place.problem(cause))
        self.up = self._vector(data.up, "up", PROBABILITY) if data.up else [1.0] * len(self.numbers)
        self.rewards = {
            n: self._vector(own, f"reward {n}", ANYTHING) for n, own in data.rewards.items()
        }
        self.triples: list[tuple[int, int, float]] = []
        """The source, the target and the rate of each transition."""
        for source, target, quantity, _, earnings, place in data.transitions:
            with Recording(self.errors, place, f"transition from {source} to {target}: "):
                rate = self.values.checked("rate", quantity, RATE).value
                self.triples.append((self.numbers[source], self.numbers[target], rate))
                for name, earned in earnings.items():
                    each = self.rewards.setdefault(name, [0.0] * len(self.numbers))
                    each[self.numbers[source]] += rate * self.values.number(earned).value

    def _vector(self, given: ByState | None, subject: str, key: Key) -> list[float]:
        vector = [0.0] * len(self.numbers)
        for name, quantity in given.numbers.items() if given else ():
            with Recording(self.errors, given.place if given else NOWHERE, f"{subject}: "):
                if name in self.numbers:
                    vector[self.numbers[name]] = self.values.checked(name, quantity, key).value
                # A transition that could not be read may be the one that names it.
                elif not self.data.errors:
                    hint = suggestion(name, self.numbers)
                    raise ModelError(f"no transition names the state {quoted(name)}.{hint}")
        return vector

    def build(self, budget: Budget, max_states: int = MAX_STATES) -> "ChainGraph":
        return ChainGraph(self, budget)

    def until_failure(self, budget: Budget, max_states: int = MAX_STATES) -> Process:
        with Spending(budget, "stopping the chain at failure") as limits:
            chain, initial, up = self.process(limits)
            return Process(*chain.stopped_at_failure(initial, up, limits))

    def process(self, limits: _core.Limits) -> Process:
        """With all its states."""
        chain, total = _core.Chain(len(self.numbers), self.triples, limits), sum(self.initial)
        initial = _core.Vector([p / total for p in self.initial])
        return Process(chain, initial, _core.Vector(self.up))

    def program(self) -> Program:
        """Its one variable is the number of the state."""

        def is_at(state: int) -> Formula:
            return applied("eq", Formula.variable(0), state)

        def to(state: int, chance: float = 1.0) -> Branch:
            return Branch(Formula([chance]), [(0, Formula([state]))])

        def looked_up(values: list[float]) -> Formula:
            terms = deque(applied("if", is_at(state), x, 0) for state, x in enumerate(values) if x)
            while len(terms) > 1:
                terms.append(applied("+", terms.popleft(), terms.popleft()))
            return terms[0] if terms else NEVER

        program = Program(["state"], list(self.rewards))
        program.state = [self.initial.index(max(self.initial))]
        starts = [to(state, chance) for state, chance in enumerate(self.initial) if chance]
        program.start = starts if starts[1:] else program.start
        program.rules = [CoreRule(is_at(a), Formula([r]), [to(b)], []) for a, b, r in self.triples]
        program.up = applied("any", NEVER, *(is_at(n) for n, up in enumerate(self.up) if up))
        program.earnings = list(map(looked_up, self.rewards.values()))
        return program


class ChainGraph(Graph):
    def __init__(self, prepared: PreparedChain, budget: Budget) -> None:
        self._names, self._triples = list(prepared.numbers), prepared.triples
        self._transitions, initial = prepared.data.transitions, prepared.initial
        with Spending(budget, "building the chain") as limits:
            self.chain, self.initial, self.up = prepared.process(limits)
        self.rewards = {name: _core.Vector(earned) for name, earned in prepared.rewards.items()}
        entered = {target for source, target, rate in self._triples if rate and source != target}
        places = {each.source: each.place for each in reversed(self._transitions)}
        self.warnings = [
            place.problem(f"the state {name} is never entered")
            for name, place in places.items()
            if prepared.numbers[name] not in entered and not initial[prepared.numbers[name]]
        ]
        self._warn_of_dead_ends(Place(prepared.data.file))

    def names(self, first: int, end: int) -> list[str]:
        return self._names[first:end]

    def arcs(self) -> Iterator[Arc]:
        pairs = zip(self._triples, self._transitions, strict=True)
        for (source, target, rate), stated in sorted(pairs, key=lambda pair: pair[0][0]):
            if rate:
                yield Arc(source, stated.event, 1, target, stated.rate.text, "", rate)

    def ranges(self) -> list[tuple[int, int]]:
        return [(0, len(self._names) - 1)]
