"""One output's diagrams, and their evaluation under the model's laws."""

from collections.abc import Iterable
from functools import cached_property

from logiprob import _core
from logiprob.budget import Budget, Spending, thread_count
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
_SETTINGS_KEPT = 8


class Diagrams:
    """What does not depend on numbers. Systems that differ only in those share it."""

    def __init__(self, logic: _core.Diagram) -> None:
        self.logic = logic
        self.numeric: _core.Diagram | None = None
        self.tapes: dict[bool, _core.Tape] = {}
        self.families: dict[str, _core.Family] = {}
        self.influences: dict[int, tuple[bool, bool]] | None = None

    @cached_property
    def support(self) -> list[int]:
        return sorted(self.logic.order())


class Compiled:
    """The inside of a `System`.

    Elements that surely work or have surely failed are *switches*. They are put in as constants,
    which can save nearly all the work. What needs the logic itself is asked of `whole`.
    """

    def __init__(
        self,
        prepared: Prepared,
        name: str,
        budget: Budget,
        shared: dict[Switches, Diagrams] | None = None,
        switches: Switches | None = None,
        team: Team | None = None,
    ) -> None:
        self._team, self._checked = team, set[tuple[Aspect, bool]]()
        self.prepared, self.name, self.budget = prepared, name, budget
        self.kind = prepared.role(name)
        self.success = self.kind == "criterion"
        """The output's value when all is well."""
        self.switches = prepared.switches_under(name) if switches is None else switches
        self.shared = {} if shared is None else shared
        if self.switches not in self.shared:
            for old in [key for key in self.shared if key][:-_SETTINGS_KEPT]:
                del self.shared[old]
            self.shared[self.switches] = Diagrams(self._logic(switches is None))
        self.diagrams = self.shared[self.switches]
        self.logic, self.support = self.diagrams.logic, self.diagrams.support
        read = set(self.support) if prepared.dependence.exclusive else set()
        self.groups = [
            group for group in prepared.dependence.exclusive if not read.isdisjoint(group)
        ]
        """The exclusive groups that it reads."""
        self.variables = sorted(read.union(*self.groups)) if self.groups else self.support
        """Those that its probability depends on."""
        self.is_entangled = any(len(read.intersection(group)) > 1 for group in self.groups)
        """Whether it reads elements that exclude each other."""

    def _logic(self, has_switches: bool) -> _core.Diagram:
        prepared = self.prepared
        sharing = self._team and self._team.sharing(has_switches)
        with self.spending("compiling") as limits:
            logic = sharing.diagram(self.name, limits) if sharing else None
        if logic is None:
            logic = self.compile(prepared.netlist.circuit, prepared.netlist.literals[self.name])
            if sharing:
                sharing.built_alone(logic)
        return logic

    @property
    def whole(self) -> "Compiled":
        """The same with every element as a variable."""
        if not self.switches:
            return self
        return Compiled(self.prepared, self.name, self.budget, self.shared, (), self._team)

    def after_sure_failures(self) -> "Compiled":
        """The same with only those switches that have failed: the others are not beyond failing."""
        failed = tuple(switch for switch in self.switches if not switch[1])
        return Compiled(self.prepared, self.name, self.budget, self.shared, failed)

    def __reduce__(self) -> tuple[object, ...]:
        built = {key: (own.logic, own.numeric) for key, own in self.shared.items()}
        return _restored, (_core.VERSION, self.prepared.data, self.name, self.budget, built)

    def spending(self, verb: str) -> Spending:
        return Spending(self.budget, f"{verb} {self.name}")

    def compile(self, circuit: _core.Circuit, literal: int) -> _core.Diagram:
        with self.spending("compiling") as limits:
            return circuit.compile(literal, self.switches, limits)

    @property
    def numeric(self) -> _core.Diagram:
        """The diagram over independent variables."""
        if self.diagrams.numeric is None:
            circuit = self.prepared.netlist.numeric_circuit
            literals = self.prepared.netlist.literals
            self.diagrams.numeric = (
                self.compile(circuit, literals[self.name]) if self.groups else self.logic
            )
        return self.diagrams.numeric

    def sought(self, key: str) -> bool:
        """The value of the output whose probability one of `ASPECTS` is."""
        return self.success != (key == failing_side(key, self.kind == "hazard"))

    def tape(self, value: bool) -> _core.Tape:
        if value not in self.diagrams.tapes:
            diagram = self.numeric
            with self.spending("preparing") as limits:
                self.diagrams.tapes[value] = diagram.tape(value, limits)
        return self.diagrams.tapes[value]

    def family(self, kind: str) -> _core.Family:
        """The "cuts", the "paths" or the "prime implicants"."""
        families = self.diagrams.families
        if kind not in families:
            diagram, value = self.logic, (kind == "paths") == self.success
            if kind == "cuts" and self.is_entangled:
                gates, literal = self.prepared.netlist.possible(self.name, value, self.groups)
                circuit = _core.Circuit(len(self.prepared.names), gates)
                diagram, value = self.compile(circuit, literal), True
            with self.spending(f"finding the {kind} of") as limits:
                if kind == "prime implicants":
                    families[kind] = diagram.prime_implicants(limits)
                else:
                    families[kind] = diagram.minimal_sets(kind == "paths", value, limits)
        return families[kind]

    def influences(self) -> dict[int, tuple[bool, bool]]:
        """Whether a variable's coming to work can make the output true, and false, if either."""
        if self.diagrams.influences is None:
            with self.spending("examining") as limits:
                self.diagrams.influences = dict(self.logic.influential(limits))
        return self.diagrams.influences

    def ended_by_failure(self, value: bool) -> list[int]:
        """The variables whose failure can take the output from `value` to the opposite."""
        return [variable for variable, own in self.influences().items() if own[not value]]

    def require_monotone(self) -> None:
        """Raises UndefinedError if some element's failure can restore the system."""
        if adverse := [self.prepared.names[v] for v in self.ended_by_failure(not self.success)]:
            cause = f"a failure of {listed_names(adverse)} can restore it"
            raise UndefinedError(f"the function is not monotone: {cause}")

    def laws(self, aspect: Aspect, has_time: bool = True) -> _core.Laws:
        """Raises an error that says why, if a variable lacks this curve."""
        prepared = self.prepared
        if (aspect, has_time) not in self._checked:
            prepared.require_data(self.variables, has_time)
            for variable in self.variables if aspect != "mission" else ():
                if (law := prepared.laws.each[variable]) and (reason := law.lacks(aspect)):
                    raise UndefinedError(f"element {prepared.names[variable]} {reason}")
            self._checked.add((aspect, has_time))
        return prepared.laws.curves(aspect, self.budget)

    def chances(self, aspect: Aspect, time: Number | None = None) -> _core.Chances:
        laws = self.laws(aspect, has_time=time is not None or aspect == "steady")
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
    return {name: Compiled(prepared, name, budget, team=team) for name in listed}


def _restored(
    version: str,
    structure: Structure,
    name: str,
    budget: Budget,
    built: dict[Switches, tuple[_core.Diagram, _core.Diagram | None]],
) -> Compiled:
    if version != _core.VERSION:
        raise ModelError(f"a system of logiprob {version} cannot be unpickled by {_core.VERSION}")
    shared = {key: Diagrams(logic) for key, (logic, _) in built.items()}
    for key, (_, numeric) in built.items():
        shared[key].numeric = numeric
    return Compiled(Prepared(structure).check(), name, budget, shared)
