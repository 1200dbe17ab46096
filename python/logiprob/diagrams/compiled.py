"""The evaluation of one output's diagrams under the model's laws."""

from collections.abc import Iterable

from logiprob import _core
from logiprob.budget import Budget, thread_count
from logiprob.diagrams.building import Building, Diagrams, Solved
from logiprob.diagrams.sharing import Team
from logiprob.errors import ModelError, UndefinedError, listed_names
from logiprob.evaluated import Array, Times, is_one_time
from logiprob.expressions.quantity import Number
from logiprob.indices import failing_side
from logiprob.laws.variables import Aspect, Switches
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Structure

ASPECTS: dict[str, Aspect] = {
    **dict.fromkeys(["probability", "complement"], "mission"),
    **dict.fromkeys(["availability", "unavailability"], "steady"),
}
"""The indices that are a probability of one diagram."""


class Compiled(Building):
    """The inside of a `System`: its diagrams under the laws of its model."""

    @property
    def whole(self) -> "Compiled":
        """The same with every element as a variable, but for those that a what-if has fixed."""
        if (fixed := self.prepared.fixed_among(self.switches)) == self.switches:
            return self
        return Compiled(self.prepared, self.name, self.budget, self.shared, fixed, self._team)

    def under(self, prepared: Prepared) -> "Compiled":
        """The same output of a changed model, with these diagrams if they serve it."""
        shared = self.shared if prepared.has_logic_of(self.prepared) else None
        return Compiled(prepared, self.name, self.budget, shared)

    def after_sure_failures(self) -> "Compiled":
        """The same with only those switches that have failed: the others are not beyond failing."""
        fixed = self.prepared.fixed_among(self.switches)
        failed = tuple(switch for switch in self.switches if not switch[1] or switch in fixed)
        return Compiled(self.prepared, self.name, self.budget, self.shared, failed)

    def __reduce__(self) -> tuple[object, ...]:
        built = {key: (own.solved, own.plain) for key, own in self.shared.items()}
        return _restored, (_core.VERSION, self.prepared.data, self.name, self.budget, built)

    def sought(self, key: str) -> bool:
        """The value of the output whose probability one of `ASPECTS` is."""
        return self.success != (key == failing_side(key, self.kind == "hazard"))

    def slopes(self, chances: _core.Chances) -> tuple[list[float], dict[int, float]]:
        """The derivative of P(true) by each variable, and the errors of those that lost digits."""
        solved = self.numeric
        if isinstance(solved, _core.Composite):
            with self.spending("differentiating") as limits:
                slopes, errors = solved.birnbaum(chances, limits)
            if not (any(errors) and (diagram := self._plain_if_cheap(bool(self.groups)))):
                return slopes, {variable: error for variable, error in enumerate(errors) if error}
            solved = diagram
        with self.spending("differentiating") as limits:
            return solved.birnbaum(chances, limits), {}

    def ended_by_failure(self, value: bool) -> list[int]:
        """The variables whose failure can take the output from `value` to the opposite."""
        return [variable for variable, own in self.influences().items() if own[not value]]

    def require_monotone(self) -> None:
        """Raises UndefinedError if some element's failure can restore the system."""
        if adverse := [self.prepared.names[v] for v in self.ended_by_failure(not self.success)]:
            cause = f"a failure of {listed_names(adverse)} can restore it"
            hedge = "" if self.diagrams.plain[False] else ", as far as its gates show"
            raise UndefinedError(f"the function is not monotone{hedge}: {cause}")

    def _require(self, variables: list[int], aspect: Aspect, has_time: bool) -> None:
        prepared = self.prepared
        prepared.require_data(variables, has_time)
        if prepared.derived:
            prepared.derived.check_aspect(aspect)
        for variable in variables if aspect != "mission" else ():
            if (law := prepared.laws.each[variable]) and (reason := law.lacks(aspect)):
                own = prepared.data.elements.get(prepared.names[variable])
                if own and own.law == "standby" and reason.endswith('no "up"'):
                    reason = "has no mttr"
                if prepared.names[variable] in prepared.laws.modules:
                    reason = "is a dynamic module, which is exact only without repair"
                raise UndefinedError(f"element {prepared.names[variable]} {reason}")

    def laws(
        self, aspect: Aspect, has_time: bool = True, variables: list[int] | None = None
    ) -> _core.Laws:
        """Raises an error that says why, if one of these variables, or of its own, lacks it."""
        if variables is not None:
            self._require(variables, aspect, has_time)
        elif (aspect, has_time) not in self._checked:
            self._require(self.variables, aspect, has_time)
            self._checked.add((aspect, has_time))
        if self.prepared.laws.modules:
            read = self.prepared.netlist.variables_under([self.name])
            return self.prepared.laws.curves_among(read, aspect, self.budget)
        return self.prepared.laws.curves(aspect, self.budget)

    def chances(
        self, aspect: Aspect, time: Number | None = None, variables: list[int] | None = None
    ) -> _core.Chances:
        laws = self.laws(aspect, time is not None or aspect == "steady", variables)
        return laws.at(self.prepared.hours(time) or 0.0)

    def chance(self, chances: _core.Chances) -> tuple[float, float]:
        """The probabilities that the output is true and false."""
        diagram = self.numeric
        with self.spending("evaluating") as limits:
            return diagram.probability(chances, limits)

    def probability(
        self, aspect: Aspect, value: bool, time: "Number | Times | None"
    ) -> "float | Array":
        """The probability that the output has `value`, at one time or at each of an array."""
        if is_one_time(time):
            return self.chance(self.chances(aspect, time))[not value]
        import numpy as np

        times = self.prepared.hours_array(time)
        laws, tape = self.laws(aspect), self.tape(value)
        with self.spending("evaluating") as limits:
            values = tape.over_times(laws, times.ravel(), thread_count(), limits)
        return np.frombuffer(values).reshape(times.shape)


def compile_all(prepared: Prepared, names: Iterable[str], budget: Budget) -> dict[str, Compiled]:
    """Some outputs, which share the work where that pays."""
    listed = list(map(prepared.check().output, names))
    team = Team(prepared, listed)
    return {name: Compiled(prepared, name, budget, team=team).built() for name in listed}


def _restored(
    version: str,
    structure: Structure,
    name: str,
    budget: Budget,
    built: dict[Switches, tuple[list[Solved | None], list[_core.Diagram | None]]],
) -> Compiled:
    if version != _core.VERSION:
        raise ModelError(f"a system of logiprob {version} cannot be unpickled by {_core.VERSION}")
    shared = {key: Diagrams() for key in built}
    for key, own in shared.items():
        own.solved, own.plain = built[key]
    return Compiled(Prepared(structure).check(), name, budget, shared)
