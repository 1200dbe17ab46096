"""One model under changed numbers. What the changes leave alone is built once."""

from collections.abc import Mapping, Sequence

from logiprob.budget import Budget, check_time
from logiprob.definitions import Definitions
from logiprob.diagrams.building import Diagrams
from logiprob.diagrams.calculation import Calculation
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.conditionals import Conditionals
from logiprob.diagrams.sum_calculation import SumCalculation
from logiprob.evaluated import Evaluated
from logiprob.expressions.values import Trial
from logiprob.indices import OnDemand
from logiprob.laws.variables import Switches
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Structure
from logiprob.markov.calculation import StateCalculation
from logiprob.markov.graph import OUTPUT
from logiprob.markov.solver import Solver, prepare_states


class Points:
    """`names` are the outputs that are asked for, and `keys` the indices, if not all may be."""

    def __init__(
        self, model: Evaluated, names: Sequence[str], budget: Budget, keys: Sequence[str] = ()
    ) -> None:
        self.names, self.budget, self._keys = names, budget, keys
        self._diagrams: dict[str, dict[Switches, Diagrams]] = {}
        self._last = model if isinstance(model, Prepared) else None
        self._graph: tuple[object, Solver] | None = None
        self.conditionals: Conditionals | None = None
        """Those of the latest calculations."""
        self.model = model
        """That of the latest calculations."""

    def prepared(self, data: Structure, trial: Trial | None = None) -> Prepared:
        """Of a structure that differs from the model's only in its numbers and laws."""
        return self.use(Prepared(data, self._last, trial).check())

    def use(self, prepared: Prepared) -> Prepared:
        """Makes it the one that `compiled` is for."""
        if self._last and not prepared.has_logic_of(self._last):
            self._diagrams = {}
        self._last = prepared
        return prepared

    def compiled(self, prepared: Prepared, name: str, switches: Switches | None = None) -> Compiled:
        shared = self._diagrams.setdefault(name, {})
        return Compiled(prepared, name, self.budget, shared, switches)

    def calculations(self, data: Definitions, trial: Trial | None = None) -> Mapping[str, OnDemand]:
        """By output."""
        check_time(self.budget)
        if isinstance(data, Structure):
            self.model = prepared = self.prepared(data, trial)
            self.conditionals = own = Conditionals(prepared, self.budget, self.conditionals)
            found: dict[str, OnDemand] = {}
            for name in self.names:
                if prepared.is_sum(name):
                    found[name] = SumCalculation(own, name)
                else:
                    found[name] = Calculation(compiled := self.compiled(prepared, name))
                    own.keep(compiled)
            return found
        self.model = model = prepare_states(data, trial).check()
        # Points that differ only in their time share a graph.
        numbers = trial, [own.quantity and own.quantity.text for own in data.parameters.values()]
        if trial or not self._graph or self._graph[0] != numbers:
            self._graph = numbers, Solver(model, self.budget, indices=self._keys)
        return {OUTPUT: StateCalculation(self._graph[1], model.time)}
