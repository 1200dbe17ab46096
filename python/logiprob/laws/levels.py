"""A state model whose states have outputs, as the laws of an exclusive group.

Each level but the best is a variable, from the worst up, with its chance given that no worse one
holds. As in any nested model, a mission knows no repair: a unit counts at its worst level so far.
"""

import itertools
from collections.abc import Mapping

from logiprob import _core
from logiprob._core import Formula
from logiprob.budget import Budget, Spending
from logiprob.definitions import Definitions
from logiprob.errors import ModelError, UndefinedError, listed_names, quoted, suggestion
from logiprob.expressions.values import Trial
from logiprob.fingerprint import fingerprint
from logiprob.laws.foreign import Caller, Keys
from logiprob.laws.nested import NestedModel
from logiprob.markov.graph import Process
from logiprob.markov.solver import prepare_states
from logiprob.markov.states import AutomatonData

MAX_LEVELS = 200


def numbers_of(vector: _core.Vector) -> list[float]:
    return list(memoryview(vector.to_bytes()).cast("d"))


class LevelModel(NestedModel):
    """`outputs` are its levels, the worst first. Its graph is built at once, to find them."""

    def __init__(
        self,
        model: Definitions,
        values: Mapping[str, Formula],
        trial: Trial | None,
        reward: str | None,
        is_demand: bool,
        max_states: int,
    ) -> None:
        self.prepared = prepare_states(model.with_parameters(values), trial).check()
        self.budget, self.max_states, self._solver = Budget(), max_states, None
        graph, reward = self.solver().graph, self._chosen(reward)
        self.identity = fingerprint([model, sorted(values.items()), reward, is_demand])
        earned = numbers_of(graph.rewards[reward])
        self.outputs = sorted(set(earned), reverse=is_demand)
        if len(self.outputs) > MAX_LEVELS:
            raise ModelError(f"its states have more than {MAX_LEVELS} different outputs")
        places = {output: place for place, output in enumerate(self.outputs)}
        ranks = [places[output] for output in earned]
        self._at = [_core.Vector([rank == own for rank in ranks]) for own in places.values()]
        self._above = [_core.Vector([rank > own for rank in ranks]) for own in places.values()]
        rises = (graph.chain.failure_rates(own.others()) for own in self._above[:-1])
        is_repaired = any(any(numbers_of(rates)) for rates in rises)
        self.family = "repaired state model" if is_repaired else "state model"
        self._latest: dict[bool, tuple[list[float], list[list[float]]]] = {}

    def _chosen(self, reward: str | None) -> str:
        known, data = list(self.solver().graph.rewards), self.prepared.data
        if not known:
            raise ModelError("its model needs a reward that gives the output of each state")
        if reward is None and known[1:]:
            raise ModelError(
                f"it needs reward, to say which of {listed_names(known)} is its output"
            )
        if (reward := known[0] if reward is None else reward) not in known:
            raise ModelError(f"there is no reward {quoted(reward)}.{suggestion(reward, known)}")
        events = data.rules if isinstance(data, AutomatonData) else data.transitions
        if any(reward in event.rewards for event in events):
            raise ModelError(f"events earn the reward {reward}, so it is no output of a state")
        return reward

    def law(self, level: int) -> _core.Law:
        """That of the variable of one level."""
        return _core.Description(self.family, [], _Level(self, level)).law()

    def probabilities(self, times: list[float], with_repair: bool) -> list[list[float]]:
        """Those of the levels at each time."""
        if with_repair not in self._latest or self._latest[with_repair][0] != times:
            solver = self.solver()
            if with_repair:
                found = solver.over_time(solver.graph.process, times, self._at)[0]
            else:
                found = self._worst_so_far(times)
            self._latest[with_repair] = times, found
        return self._latest[with_repair][1]

    def _worst_so_far(self, times: list[float]) -> list[list[float]]:
        solver, sides = self.solver(), [[[1.0, 0.0]] * len(times)]
        for above in self._above[:-1]:
            with Spending(self.budget, "stopping the chain at a level") as limits:
                stopped = solver.graph.chain.stopped_at_failure(solver.graph.initial, above, limits)
            sides.append(solver.chances(Process(*stopped), times))
        sides.append([[0.0, 1.0]] * len(times))
        return [
            [
                max(q_next - q if q_next < p else p - p_next, 0.0)
                for (p, q), (p_next, q_next) in itertools.pairwise(own)
            ]
            for own in zip(*sides, strict=True)
        ]

    def steady(self) -> list[float]:
        """The probabilities of the levels in the long run."""
        return list(map(self.solver().steady.dot, self._at))

    def _leavings(self, states: _core.Vector) -> float:
        solver = self.solver()
        return solver.graph.chain.failure_rates(states).dot(solver.steady)

    def entries(self, level: int) -> float:
        """How often it comes to a level, per hour in the long run."""
        return self._leavings(self._at[level])

    def net_falls(self, level: int) -> float:
        """How much more often it falls to a level or below, than below that level.

        A system fails at the sum of these, each times what its level adds to the unavailability.
        """
        below = self._leavings(self._above[level - 1]) if level else 0.0
        return self._leavings(self._above[level]) - below


class _Level(Caller):
    def __init__(self, model: LevelModel, level: int) -> None:
        self._model, self._level = model, level
        self.identity = f"{model.identity} {level}"

    def _chance(self, probabilities: list[float]) -> list[float]:
        better, own = sum(probabilities[self._level + 1 :]), probabilities[self._level]
        return [better / (better + own), own / (better + own)] if better + own else [1.0, 0.0]

    def _chances(self, times: list[float], with_repair: bool) -> list[float]:
        rows = self._model.probabilities(times, with_repair)
        return [side for row in rows for side in self._chance(row)]

    def reliability(self, _: Keys, times: list[float]) -> list[float]:
        return self._chances(times, False)

    def availability(self, _: Keys, times: list[float]) -> list[float]:
        return self._chances(times, True)

    def intensities(self, _: Keys, _times: list[float]) -> list[float]:
        raise UndefinedError(
            "a unit of capacity that is a repaired state model has a failure frequency only in "
            "the long run"
        )

    def long_run(self, _: Keys, _inputs: object) -> list[float]:
        return [*self._chance(self._model.steady()), self._model.entries(self._level)]
