"""All the indices of a state model from the cheapest on, with those kept that the budget allows."""

from collections.abc import Sequence
from typing import Any

from logiprob.errors import BudgetError
from logiprob.indices import MEANS, REWARD_MEASURES, STATE_INDICES
from logiprob.markov.calculation import StateCalculation, StateIndices
from logiprob.markov.solver import Solver

SIZES = ("states", "transitions")
_MTTF, _SURVIVAL = ["mttf"], ["reliability", "unreliability"]
_AT_TIME = ["point_availability", "point_unavailability", *MEANS]
_STEADY = [key for key in STATE_INDICES if key not in (*_MTTF, *_SURVIVAL, *_AT_TIME)]
_FEW_STATES = 20_000
"""With no more before the first failure, they are solved before the others are even explored."""


class StateAttempts:
    """Call `explore`, and then `solve`. Each group of indices comes from one solution."""

    def __init__(self, solver: Solver, hours: float | None) -> None:
        self._solver, self._calculation = solver, StateCalculation(solver, hours)
        self._rewards: list[str] = []
        self.finished: dict[str, Any] = {}
        """The sizes, indices and measures of rewards that have a value so far."""
        self.unfinished: dict[str, BudgetError] = {}

    def explore(self) -> bool:
        """Builds the whole graph, and tells whether it could."""
        solver = self._solver
        if solver.prepared.has_repair and solver.stopped.chain.states <= _FEW_STATES:
            self._attempt(_MTTF)
            self._attempt(_SURVIVAL)
        try:
            graph = solver.graph
        except BudgetError as error:
            self.unfinished |= dict.fromkeys([*SIZES, *_STEADY, *_AT_TIME], error)
            return False
        self.finished |= {"states": graph.chain.states, "transitions": graph.chain.transitions}
        self._rewards = list(graph.rewards)
        return True

    def solve(self) -> None:
        """A solution over time costs many times as much as one in the long run."""
        self._attempt(_MTTF)
        self._attempt([*_STEADY, *self._measures("steady", "steady_given_up")])
        self._attempt(_SURVIVAL)
        self._attempt([*_AT_TIME, *self._measures("at_time", "at_time_given_up", "accumulated")])

    def _measures(self, *measures: str) -> list[str]:
        return [f"rewards.{name}.{measure}" for name in self._rewards for measure in measures]

    def _attempt(self, keys: Sequence[str]) -> None:
        left = [key for key in keys if key not in self.unfinished]
        for place, key in enumerate(left):
            try:
                value = self._calculation.value(key)
            except BudgetError as error:
                self.unfinished |= dict.fromkeys(left[place:], error)
                return
            if value is not None:
                self.finished[key] = value

    def indices(self) -> StateIndices:
        """What is not finished is None, with a note."""
        notes = self._calculation.notes
        notes = {key: notes[key] for key in STATE_INDICES if key in notes}
        notes |= {key: str(error) for key, error in self.unfinished.items()}
        rewards: dict[str, dict[str, float]] = {name: {} for name in self._rewards}
        for key in self._measures(*REWARD_MEASURES):
            if key in self.finished:
                name, _, measure = key.removeprefix("rewards.").rpartition(".")
                rewards[name][measure] = self.finished[key]
        values: dict[str, Any] = {key: self.finished.get(key) for key in (*SIZES, *STATE_INDICES)}
        return StateIndices(**values, rewards=rewards, notes=notes)
