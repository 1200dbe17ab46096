"""One compiled state model, and all that can be asked of it."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from logiprob.budget import Budget
from logiprob.errors import ModelError, Problem, grouped
from logiprob.evaluated import Array, Times, is_one_time
from logiprob.expressions.quantity import Number
from logiprob.extras import extra
from logiprob.markov import views
from logiprob.markov.calculation import StateCalculation, StateIndices, given_up
from logiprob.markov.graph import Arc, Graph, Process
from logiprob.markov.prism import prism_lines
from logiprob.markov.solver import Solver
from logiprob.tables.sheet import notebook_html

if TYPE_CHECKING:
    from logiprob.drawing.picture import Drawing


class StateSystem:
    """A state model's graph, as a Markov chain. The model's `compile` makes one.

    Wherever a time is taken, an array of times gives an array. Asking for an index that is not
    defined raises UndefinedError, which says why.
    """

    name = "system"

    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    @property
    def _graph(self) -> Graph:
        return self._solver.graph

    def __repr__(self) -> str:
        return f"<StateSystem: {self.states} states, {self.transitions} transitions>"

    @property
    def states(self) -> int:
        """The number of states. All the critical ones count as one."""
        return self._graph.chain.states

    @property
    def transitions(self) -> int:
        """The number of pairs of distinct states with a rate between them."""
        return self._graph.chain.transitions

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """Rules that never fire, and dead ends that are not failures."""
        return grouped(self._graph.warnings)

    @property
    def budget(self) -> Budget:
        """The limits on its calls. It may be replaced."""
        return self._solver.budget

    @budget.setter
    def budget(self, budget: Budget) -> None:
        self._solver.budget = budget

    def _calculation(self, time: Number | None = None) -> StateCalculation:
        return StateCalculation(self._solver, self._solver.prepared.hours(time))

    def _over(
        self, time: "Number | Times | None", values: Callable[[list[float]], Sequence[float]]
    ) -> Any:
        if is_one_time(time):
            return values([self._calculation(time).hours])[0]
        import numpy as np

        times = self._solver.prepared.hours_array(time)
        return np.array(values(times.ravel().tolist()), float).reshape(times.shape)

    def _chance(self, process: Process, side: int, time: "Number | Times | None") -> Any:
        return self._over(
            time, lambda hours: [pair[side] for pair in self._solver.chances(process, hours)]
        )

    def reliability(self, time: "Number | Times | None" = None) -> Any:
        """The probability of no failure up to `time`, or else up to the mission time."""
        return self._chance(self._solver.stopped, 0, time)

    def unreliability(self, time: "Number | Times | None" = None) -> Any:
        """The probability of a failure by then, computed directly."""
        return self._chance(self._solver.stopped, 1, time)

    def availability(self, time: "Number | Times | None" = None) -> Any:
        """The probability of being up: in the long run, or else at `time`."""
        return (
            self._calculation().availability()
            if time is None
            else self._chance(self._solver.repairable, 0, time)
        )

    def unavailability(self, time: "Number | Times | None" = None) -> Any:
        """The probability of being down, computed directly."""
        return (
            self._calculation().unavailability()
            if time is None
            else self._chance(self._solver.repairable, 1, time)
        )

    def mttf(self) -> float:
        """The mean time to the first failure. It is infinite if the system may never fail."""
        return self._solver.mttf()

    def failure_frequency(self) -> float:
        """Failures per hour in the long run."""
        return self._calculation().failure_frequency()

    def average_unavailability(self, time: Number | None = None) -> float:
        """The part of the mission for which it is expected to be down."""
        return self._calculation(time).average_unavailability()

    def average_failure_frequency(self, time: Number | None = None) -> float:
        """The expected number of failures in the mission, over its length."""
        return self._calculation(time).average_failure_frequency()

    def mean_up_time(self) -> float:
        """The mean time from a restoration to the next failure."""
        return self._calculation().mean_up_time()

    def mean_down_time(self) -> float:
        """The mean time from a failure to the next restoration."""
        return self._calculation().mean_down_time()

    def reward(
        self, name: str, time: "Number | Times | None" = None, *, given_up: bool = False
    ) -> Any:
        """What a reward is expected to earn per hour: in the long run, or else at `time`."""
        if time is None:
            return self._calculation().reward(name, "steady_given_up" if given_up else "steady")
        return self._over(time, lambda hours: self._earned(name, hours, given_up))

    def _earned(self, name: str, hours: list[float], is_conditional: bool) -> list[float]:
        earned, up = self._solver.earnings(name), self._graph.up
        weights = [earned.within(up), up] if is_conditional else [earned]
        rows = self._solver.over_time(self._graph.process, hours, weights)[0]
        return [given_up(*row) if is_conditional else row[0] for row in rows]

    def accumulated(self, name: str, time: "Number | Times | None" = None) -> Any:
        """What a reward is expected to have earned by `time`, or else by the mission time."""
        weights = [self._solver.earnings(name)]
        return self._over(
            time,
            lambda hours: [
                row[0] for row in self._solver.over_time(self._graph.process, hours, weights)[1]
            ],
        )

    def indices(self, time: Number | None = None) -> StateIndices:
        """All the indices and rewards that are defined, and why the others are not."""
        return self._calculation(time).all()

    def state_names(self) -> list[str]:
        """What each state is called, in the order of their numbers."""
        return self._graph.names(0, self.states)

    def state_probabilities(self, time: Number | None = None) -> Array:
        """The probability of each state: in the long run, or else at one `time`."""
        import numpy as np

        if time is None:
            return np.frombuffer(self._solver.steady.to_bytes())
        if not is_one_time(time):
            raise ModelError("the probabilities of all the states are given for one time")
        hours = [self._calculation(time).hours]
        return np.frombuffer(self._solver.over_time(self._graph.process, hours, [])[2].to_bytes())

    def arcs(self) -> Iterator[Arc]:
        """The analyst's table: each alternative of each event in each state."""
        return self._graph.arcs()

    def draw(self, *, depth: int | None = None) -> "Drawing":
        """A picture of the states within `depth` transitions of the start, or of as many as fit."""
        from logiprob.markov.figure import draw_states

        return draw_states(self._graph, depth)

    def _repr_html_(self) -> str:

        return notebook_html(repr(self), self.draw().svg())

    def equations(self) -> str:
        """Kolmogorov's equations, with the rates as they were written."""
        return "\n".join(views.equation_lines(self._graph))

    def to_dot(self) -> str:
        """The graph in the language of Graphviz."""
        return "\n".join(views.dot_lines(self._graph))

    def to_prism(self) -> str:
        """The model in the language of PRISM and Storm, with its parameters' present values."""
        return "\n".join(prism_lines(self._solver.prepared.program(), self._graph))

    def to_scipy(self) -> Any:
        """The generator as a sparse array: the rate from row to column, with rows that sum to 0."""
        import numpy as np

        sparse = extra("scipy.sparse", "to_scipy")
        offsets, targets, rates = map(np.frombuffer, self._graph.chain.rows())
        matrix = sparse.csr_array(
            (rates, targets.astype(int), offsets.astype(int)), shape=(self.states,) * 2
        )
        return (matrix - sparse.diags_array(matrix.sum(axis=1))).tocsr()


def solver_of(system: StateSystem) -> Solver:
    """Its inside."""
    return system._solver
