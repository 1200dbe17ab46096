"""A whole state model as the law of one element, which works while the model is up."""

import contextlib
from collections.abc import Mapping

from logiprob._core import Formula
from logiprob.budget import Budget
from logiprob.definitions import Definitions
from logiprob.errors import BudgetError, ModelError, Problem
from logiprob.expressions.values import Trial
from logiprob.fingerprint import fingerprint
from logiprob.laws.foreign import Caller, Keys
from logiprob.laws.standby import StandbyAutomaton
from logiprob.markov.calculation import StateCalculation
from logiprob.markov.graph import MAX_STATES
from logiprob.markov.solver import Solver, prepare_states

_BUILT_AT_ONCE = 10_000
"""A graph of no more states is built as the scheme is read, so that its faults show there."""


class NestedModel(Caller):
    """A larger graph is built, and any graph is solved, under the `budget` of the caller."""

    def __init__(
        self, model: Definitions, values: Mapping[str, Formula], trial: Trial | None
    ) -> None:
        self.prepared = prepare_states(model.with_parameters(values), trial).check()
        if not self.prepared.has_failures:
            raise ModelError("its model marks no state as a failure")
        self.family = "repaired state model" if self.prepared.has_repair else "state model"
        self.identity = fingerprint([model, sorted(values.items())])
        self.budget, self.max_states = Budget(), MAX_STATES
        self._solver: Solver | None = None
        with contextlib.suppress(BudgetError):
            self._solver = Solver(self.prepared, self.budget, _BUILT_AT_ONCE)

    @property
    def may_repair(self) -> bool:
        """The rules of a user's model do not say which of them are repairs."""
        return self.prepared.has_repair or not isinstance(self.prepared.data, StandbyAutomaton)

    def solver(self) -> Solver:
        if not self._solver or self._solver.graph.chain.states > self.max_states:
            self._solver = Solver(self.prepared, self.budget, self.max_states)
        self._solver.budget = self.budget
        return self._solver

    def warnings(self) -> list[Problem]:
        if isinstance(self.prepared.data, StandbyAutomaton):
            return []
        return self.prepared.warnings() + (self._solver.graph.warnings if self._solver else [])

    def reliability(self, _: Keys, times: list[float]) -> list[float]:
        solver = self.solver()
        return [side for pair in solver.chances(solver.stopped, times) for side in pair]

    def availability(self, _: Keys, times: list[float]) -> list[float]:
        solver = self.solver()
        return [side for pair in solver.chances(solver.repairable, times) for side in pair]

    def intensities(self, _: Keys, times: list[float]) -> list[float]:
        """For each time, its failures and its restorations per hour."""
        solver = self.solver()
        chain, _initial, up = process = solver.repairable
        rates = [chain.failure_rates(side) for side in (up, solver.down)]
        return [rate for pair in solver.over_time(process, times, rates)[0] for rate in pair]

    def long_run(self, _: Keys, _inputs: object) -> list[float]:
        found = StateCalculation(self.solver(), None)
        return [found.availability(), found.unavailability(), found.failure_frequency()]
