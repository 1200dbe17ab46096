"""The solutions of one state graph: over time, and in the long run."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from logiprob import _core
from logiprob.budget import Budget, Spending
from logiprob.definitions import Definitions
from logiprob.errors import BudgetError, ModelError, UndefinedError, quoted, suggestion
from logiprob.expressions.values import Trial
from logiprob.markov.automaton_graph import PreparedAutomaton
from logiprob.markov.chain_graph import PreparedChain
from logiprob.markov.graph import MAX_STATES, PreparedStates
from logiprob.markov.states import AutomatonData, ChainData

_UNSOLVED = {
    "convergence": "no solver that fits the memory budget could show that it had converged",
    "range": "parts of the chain reach each other too seldom for floating point",
}


class Solver:
    """Solves one graph, and keeps what does not depend on time."""

    def __init__(
        self, prepared: PreparedStates, budget: Budget, max_states: int = MAX_STATES
    ) -> None:
        self.prepared, self.budget = prepared.check(), budget
        self.graph = prepared.build(budget, max_states)

    def __reduce__(self) -> tuple[object, ...]:
        """Its graph is built again, which costs little beside solving it."""
        unhurried = Budget(memory=self.budget.memory)
        return Solver, (self.prepared, unhurried, self.graph.chain.states), {"budget": self.budget}

    @contextlib.contextmanager
    def _solving(self, task: str) -> Iterator[_core.Limits]:
        try:
            with Spending(self.budget, task) as limits:
                yield limits
        except ArithmeticError as error:
            raise BudgetError(f"{_UNSOLVED[error.args[0]]}, while {task}", "precision") from None

    @cached_property
    def down(self) -> _core.Vector:
        return self.graph.up.others()

    @cached_property
    def stopped(self) -> _core.Chain:
        """The chain in which the first failure is the last."""
        if not self.prepared.has_failures:
            raise UndefinedError("the model marks no state as a failure")
        if not self.prepared.has_repair:
            return self.graph.chain
        with self._solving("stopping the chain at failure") as limits:
            return self.graph.chain.stopped_at_failure(self.graph.up, limits)

    @property
    def repairable(self) -> _core.Chain:
        if not self.prepared.has_repair:
            raise UndefinedError('the model has no "up" to mark its working states')
        return self.graph.chain

    def limit_of(self, chain: _core.Chain) -> _core.Vector:
        with self._solving("finding the steady state") as limits:
            return chain.long_run(self.graph.initial, limits)

    @cached_property
    def steady(self) -> _core.Vector:
        return self.limit_of(self.graph.chain)

    def over_time(
        self, chain: _core.Chain, times: Sequence[float], weights: Sequence[_core.Vector]
    ) -> tuple[list[list[float]], list[list[float]], _core.Vector]:
        with self._solving("solving over time") as limits:
            return chain.transient(self.graph.initial, times, weights, limits)

    def chances(self, chain: _core.Chain, times: Sequence[float]) -> list[list[float]]:
        """The probabilities of being up and down at each time, which may be infinite."""
        sides = self.graph.up, self.down
        finite = iter(self.over_time(chain, [time for time in times if time < math.inf], sides)[0])
        last = list(map(self.limit_of(chain).dot, sides)) if math.inf in times else []
        return [
            [min(p, 1.0) for p in (next(finite) if time < math.inf else last)] for time in times
        ]

    def mttf(self) -> float:
        stopped = self.stopped
        with self._solving("finding the mean time to failure") as limits:
            return stopped.mean_time_up(self.graph.initial, self.graph.up, limits)

    def closed_classes(self) -> int:
        with self._solving("finding the closed classes") as limits:
            return self.graph.chain.closed_classes(self.graph.initial, limits)

    def earnings(self, reward: str) -> _core.Vector:
        if reward not in self.graph.rewards:
            raise ModelError(
                f"there is no reward {quoted(reward)}.{suggestion(reward, self.graph.rewards)}"
            )
        return self.graph.rewards[reward]


def prepare_states(data: Definitions, trial: Trial | None = None) -> PreparedStates:
    """A state model with its numbers worked out."""
    if isinstance(data, AutomatonData):
        return PreparedAutomaton(data, trial)
    assert isinstance(data, ChainData)
    return PreparedChain(data, trial)
