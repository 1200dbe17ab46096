"""The indices and the rewards of a state model."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from logiprob import _core
from logiprob.analysis.budget import Budget, Spending
from logiprob.analysis.indices import OnDemand, index_sheet
from logiprob.analysis.state_graphs import Graph, PreparedStates
from logiprob.analysis.tables import Result
from logiprob.errors import BudgetError, ModelError, UndefinedError, quoted, suggestion
from logiprob.model.laws import Curve, Law
from logiprob.record import Record
from logiprob.tabular import Sheet

STATE_INDICES = {
    "reliability": 0,
    "unreliability": 0,
    "mttf": 1,
    "availability": 0,
    "unavailability": 0,
    "point_availability": 0,
    "point_unavailability": 0,
    "failure_frequency": -1,
    "mean_up_time": 1,
    "mean_down_time": 1,
}
"""Each index, and the power of time that is its dimension."""
REWARD_MEASURES = ("steady", "steady_given_up", "at_time", "at_time_given_up", "accumulated")

_UNSOLVED = {
    "convergence": "no solver that fits the memory budget could show that it had converged",
    "range": "parts of the chain reach each other too seldom for floating point",
}


class StateIndices(Record, Result):
    """All the indices of a state model, with times in hours. One that is not defined is None."""

    states: int
    transitions: int
    reliability: float | None
    unreliability: float | None
    mttf: float | None
    availability: float | None
    unavailability: float | None
    point_availability: float | None
    point_unavailability: float | None
    failure_frequency: float | None
    mean_up_time: float | None
    mean_down_time: float | None
    rewards: dict[str, dict[str, float]]
    """By reward, each of its measures that is defined."""
    notes: dict[str, str]
    """Why each index that is None is not defined, and why one is infinite."""

    def _sheet(self) -> Sheet:
        fields, powers = self.as_dict(), {"states": 0, "transitions": 0} | STATE_INDICES
        for name, measures in self.rewards.items():
            fields |= (earned := {f"rewards.{name}.{key}": x for key, x in measures.items()})
            powers |= dict.fromkeys(earned, 0)
        return index_sheet(fields, powers)


class Solver:
    """Solves one graph, and keeps what does not depend on time."""

    def __init__(self, prepared: PreparedStates, graph: Graph, budget: Budget) -> None:
        self.prepared, self.graph, self.budget = prepared, graph, budget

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

    def as_law(self) -> Law:
        """The model as one element, which works while it is up."""
        life = Curve("external", (), external=_Chances(self, self.stopped))
        if not self.prepared.has_repair:
            return Law(life, life, 'is a state model with no "up"', 'is a state model with no "up"')
        point, indices = (
            Curve("external", (), external=_Chances(self, self.graph.chain)),
            StateCalculation(self, None),
        )
        steady = Curve("constant", (indices.availability(), indices.unavailability()))
        return Law(life, life, steady, point, indices.failure_frequency())


class _Chances:
    def __init__(self, solver: Solver, chain: _core.Chain) -> None:
        self._solver, self._chain = solver, chain

    def __call__(self, times: list[float]) -> list[list[float]]:
        return self._solver.chances(self._chain, times)


def given_up(earned: float, up: float) -> float:
    """An expectation over the states that are up, as one given that the system is up."""
    if not up:
        raise UndefinedError("the system is then never up")
    return earned / up


class StateCalculation(OnDemand):
    """The indices at one mission time, in hours."""

    def __init__(self, solver: Solver, hours: float | None) -> None:
        super().__init__()
        self._solver, self._given_hours = solver, hours

    def _compute(self, key: str) -> float:
        if key.startswith("rewards."):
            return self.reward(*key.removeprefix("rewards.").rsplit(".", 1))
        return super()._compute(key)

    def all(self) -> StateIndices:
        graph, values = self._solver.graph, {key: self.value(key) for key in STATE_INDICES}
        notes, rewards = dict(self.notes), {}
        for name in graph.rewards:
            measures = {
                measure: self.value(f"rewards.{name}.{measure}") for measure in REWARD_MEASURES
            }
            rewards[name] = {
                measure: value for measure, value in measures.items() if value is not None
            }
        return StateIndices(
            graph.chain.states, graph.chain.transitions, **values, rewards=rewards, notes=notes
        )

    @property
    def _hours(self) -> float:
        if self._given_hours is None:
            raise UndefinedError("there is no mission time")
        return self._given_hours

    @cached_property
    def _survival(self) -> list[float]:
        return self._solver.chances(self._solver.stopped, [self._hours])[0]

    @cached_property
    def _at_time(self) -> dict[tuple[str, str], float]:
        """One solution over time serves the point availability and all the rewards."""
        solver, up = self._solver, self._solver.graph.up
        weights = {("", "up"): up, ("", "down"): solver.down}
        for name, earned in solver.graph.rewards.items():
            weights |= {(name, "at_time"): earned, (name, "while_up"): earned.within(up)}
        at, accumulated, _ = solver.over_time(
            solver.graph.chain, [self._hours], list(weights.values())
        )
        totals = {
            (name, "accumulated"): total
            for (name, kind), total in zip(weights, accumulated[0], strict=True)
            if kind == "at_time"
        }
        return dict(zip(weights, at[0], strict=True)) | totals

    def reliability(self) -> float:
        return self._survival[0]

    def unreliability(self) -> float:
        return self._survival[1]

    def mttf(self) -> float:
        if (mean := self._solver.mttf()) == math.inf:
            self.notes["mttf"] = "the system may never fail"
        return mean

    def _when_repairable(self) -> Solver:
        _ = self._solver.repairable
        return self._solver

    def availability(self) -> float:
        return min(self._when_repairable().steady.dot(self._solver.graph.up), 1.0)

    def unavailability(self) -> float:
        return min(self._when_repairable().steady.dot(self._solver.down), 1.0)

    def point_availability(self) -> float:
        self._when_repairable()
        return min(self._at_time["", "up"], 1.0)

    def point_unavailability(self) -> float:
        self._when_repairable()
        return min(self._at_time["", "down"], 1.0)

    def failure_frequency(self) -> float:
        return self._solver.repairable.failure_rates(self._solver.graph.up).dot(self._solver.steady)

    def _per_failure(self, fraction: float) -> float:
        if not (frequency := self.failure_frequency()):
            raise UndefinedError("in the long run the system never passes from working to failed")
        if self._solver.closed_classes() > 1:
            raise UndefinedError("the chain may end in any of several closed classes")
        return fraction / frequency

    def mean_up_time(self) -> float:
        return self._per_failure(self.availability())

    def mean_down_time(self) -> float:
        return self._per_failure(self.unavailability())

    def reward(self, name: str, measure: str) -> float:
        solver, earned = self._solver, self._solver.earnings(name)
        if measure.endswith("given_up") and not solver.prepared.has_failures:
            raise UndefinedError("the model marks no state as a failure")
        if measure == "steady":
            return solver.steady.dot(earned)
        if measure == "steady_given_up":
            return given_up(
                solver.steady.dot(earned.within(solver.graph.up)),
                solver.steady.dot(solver.graph.up),
            )
        if measure == "at_time_given_up":
            return given_up(self._at_time[name, "while_up"], self._at_time["", "up"])
        return self._at_time[name, measure]
