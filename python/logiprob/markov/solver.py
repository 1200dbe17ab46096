"""The solutions of one state graph: over time, and in the long run."""

import contextlib
import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from logiprob import _core
from logiprob.budget import Budget, Spending
from logiprob.definitions import Definitions
from logiprob.errors import BudgetError, ModelError, UndefinedError, quoted, suggestion
from logiprob.expressions.values import Trial
from logiprob.markov.automaton_graph import PreparedAutomaton
from logiprob.markov.chain_graph import PreparedChain
from logiprob.markov.graph import MAX_STATES, Graph, PreparedStates, Process
from logiprob.markov.states import AutomatonData, ChainData

FIRST_FAILURE = ("reliability", "unreliability", "mttf")
"""The indices that do not depend on what follows the first failure."""
_UNSOLVED = {
    "convergence": "no solver that fits the memory budget could show that it had converged",
    "range": "parts of the chain reach each other too seldom for floating point",
}


class ChainSolver:
    """Solves any chain under a budget."""

    budget: Budget

    @contextlib.contextmanager
    def _solving(self, task: str) -> Iterator[_core.Limits]:
        try:
            with Spending(self.budget, task) as limits:
                yield limits
        except ArithmeticError as error:
            raise BudgetError(f"{_UNSOLVED[error.args[0]]}, while {task}", "precision") from None

    def limit_of(self, process: Process) -> _core.Vector:
        with self._solving("finding the steady state") as limits:
            return process.chain.long_run(process.initial, limits)

    def over_time(
        self, process: Process, times: Sequence[float], weights: Sequence[_core.Vector]
    ) -> tuple[list[list[float]], list[list[float]], _core.Vector]:
        with self._solving("solving over time") as limits:
            return process.chain.transient(process.initial, times, weights, limits)

    def chances(self, process: Process, times: Sequence[float]) -> list[list[float]]:
        """The probabilities of being up and down at each time, which may be infinite."""
        sides = process.up, process.up.others()
        finite = iter(self.over_time(process, [t for t in times if t < math.inf], sides)[0])
        last = list(map(self.limit_of(process).dot, sides)) if math.inf in times else []
        return [
            [min(p, 1.0) for p in (next(finite) if time < math.inf else last)] for time in times
        ]


class Solver(ChainSolver):
    """Solves one graph, and keeps what does not depend on time.

    The graph is built at once, so that its faults show. If only some `indices` will be asked for,
    it is built only as far as they need.
    """

    def __init__(
        self,
        prepared: PreparedStates,
        budget: Budget,
        max_states: int = MAX_STATES,
        indices: Collection[str] = (),
    ) -> None:
        self.prepared, self.budget = prepared.check(), budget
        self._max_states, self._indices = max_states, tuple(indices)
        is_partial = indices and prepared.has_repair and set(indices) <= set(FIRST_FAILURE)
        _ = self.stopped if is_partial else self.graph

    def __reduce__(self) -> tuple[object, ...]:
        """Its graph is built again, which costs little beside solving it."""
        arguments = self.prepared, Budget(memory=self.budget.memory), self._max_states
        return Solver, (*arguments, self._indices), {"budget": self.budget}

    @cached_property
    def graph(self) -> Graph:
        return self.prepared.build(self.budget, self._max_states)

    @cached_property
    def down(self) -> _core.Vector:
        return self.graph.up.others()

    @cached_property
    def stopped(self) -> Process:
        """The chain in which the first failure is the last."""
        if not self.prepared.has_failures:
            raise UndefinedError("the model marks no state as a failure")
        if not self.prepared.has_repair:
            return self.graph.process
        return self.prepared.until_failure(self.budget, self._max_states)

    @property
    def repairable(self) -> Process:
        if not self.prepared.has_repair:
            raise UndefinedError('the model has no "up" to mark its working states')
        return self.graph.process

    @cached_property
    def steady(self) -> _core.Vector:
        return self.limit_of(self.graph.process)

    def mttf(self) -> float:
        chain, initial, up = self.stopped
        with self._solving("finding the mean time to failure") as limits:
            return chain.mean_time_up(initial, up, limits)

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
