"""The graph that an automaton generates."""

from collections.abc import Iterator, Sequence

from logiprob import _core
from logiprob.budget import Budget, Spending
from logiprob.errors import BudgetError, Place
from logiprob.expressions.values import Trial
from logiprob.markov.graph import MAX_STATES, Arc, Graph, PreparedStates, Process
from logiprob.markov.program import AutomatonProgram
from logiprob.markov.states import CRITICAL, AutomatonData

_BATCH = 2048


_FAULTS = {
    "undefined": "a formula divides by zero, or has no finite value",
    "rate": "the rate is negative, {value:.12g}",
    "probability": "an outcome has the probability {value:.12g}",
    "sum": "the probabilities of the outcomes sum to {value:.12g}, not 1",
    "not whole": "{variable} would become {value:.17g}, which is not whole",
}


def state_name(variables: Sequence[str], values: Sequence[float] | None) -> str:
    """None is the critical state."""
    if values is None:
        return CRITICAL
    return ", ".join(f"{name}={int(value)}" for name, value in zip(variables, values, strict=True))


class PreparedAutomaton(PreparedStates):
    data: AutomatonData

    def __init__(self, data: AutomatonData, trial: Trial | None = None) -> None:
        super().__init__(data, trial)
        self._program = AutomatonProgram(data, self.values, self.errors)
        self.has_failures, self.has_repair = bool(data.critical or data.up), bool(data.up)
        if not (data.rules and data.variables) and not self.errors:
            start = Place(data.file, 1 if data.file else None)
            self.errors.append(start.problem("an automaton needs a state and rules"))

    def build(self, budget: Budget, max_states: int = MAX_STATES) -> "AutomatonGraph":
        return AutomatonGraph(self, budget, max_states)

    def until_failure(self, budget: Budget, max_states: int = MAX_STATES) -> Process:
        try:
            with Spending(budget, "exploring the states") as limits:
                found = _core.explore(self._program.until_failure(), max_states, limits)
        except _core.RuleFault as fault:
            if fault.args[0] == "critical":
                # The whole graph has the same fault, and tells `critical` from `up`.
                self.build(budget, max_states)
            raise self.error(fault, max_states) from None
        return Process(*found[1:4])

    def program(self) -> AutomatonProgram:
        return self._program

    def error(self, fault: _core.RuleFault, max_states: int) -> Exception:
        (site, number, kind, variable, value, state), program = fault.args, self._program
        subject, place = "initial", self.data.start_place
        if site == "rule":
            subject, place = str(program.origins[number]), program.origins[number].rule.place
        elif site == "reward":
            subject = f"reward {program.rewards[number]}"
            place = self.data.rewards[program.rewards[number]].place
        elif site != "start":
            subject, place = site, getattr(self.data, site).place
        where = f"{subject}, in the state {state_name(program.variables, state)}"
        name = program.variables[variable]
        if kind == "unbounded":
            cause = f"{name} may grow without end, or there are more than {max_states:,} states"
            return BudgetError(str(place.problem(f"{where}: {cause}")), "states")
        return place.error(f"{where}: {_FAULTS[kind].format(variable=name, value=value)}")


class AutomatonGraph(Graph):
    def __init__(self, prepared: PreparedAutomaton, budget: Budget, max_states: int) -> None:
        self._program = program = prepared.program()
        try:
            with Spending(budget, "exploring the states") as limits:
                found = _core.explore(program, max_states, limits)
        except _core.RuleFault as fault:
            raise prepared.error(fault, max_states) from None
        self.space, self.chain, self.initial, self.up, rewards, fired = found
        self.rewards = dict(zip(program.rewards, rewards, strict=True))
        self.warnings = [
            origin.rule.place.problem(f"{origin} never fires")
            for origin, fires in zip(program.origins, fired, strict=True)
            if not fires and not origin.is_phase
        ]
        self._warn_of_dead_ends(Place(prepared.data.file))

    def names(self, first: int, end: int) -> list[str]:
        return [state_name(self._program.variables, own) for own in self.space.values(first, end)]

    def arcs(self) -> Iterator[Arc]:
        for first in range(0, self.chain.states, _BATCH):
            end = min(first + _BATCH, self.chain.states)
            for source, number, outcome, target, value in self.space.arcs(first, end):
                origin = self._program.origins[number]
                rule, event = origin.rule, origin.rule.event or str(origin)
                rate = (
                    f"({rule.erlang.text}) * ({rule.rate.text})" if rule.erlang else rule.rate.text
                )
                chance = rule.outcomes[outcome].probability
                if origin.is_phase:
                    event, chance = f"{event} (a phase passes)", None
                yield Arc(
                    source, event, outcome + 1, target, rate, chance.text if chance else "", value
                )

    def ranges(self) -> list[tuple[int, int]]:
        return self.space.ranges()
