"""A scheme with its numbers worked out and its logic handed to the core, ready to compile."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Literal, TypeAlias

from logiprob import _core
from logiprob.analysis.budget import Budget
from logiprob.analysis.evaluated import Evaluated
from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.model import laws, maintenance, safety
from logiprob.model.definitions import Definitions
from logiprob.model.dependence import Dependence
from logiprob.model.design import option_errors
from logiprob.model.law_keys import checked_amount
from logiprob.model.netlist import Netlist
from logiprob.model.parameters import Place, Recording
from logiprob.model.requirements import INDICES, REQUIRABLE, Requirement
from logiprob.model.structure import ElementData, Role, Structure
from logiprob.model.tolerances import has_distribution

Aspect: TypeAlias = Literal["mission", "life", "steady", "point"]
"""One of the curves of a law."""

Switches: TypeAlias = tuple[tuple[int, bool], ...]
"""Variables, and whether each surely works."""

_STATE_LAWS_KEPT = 64
_UNKNOWN = laws.constant(1.0, 0.0)
_SURE = {laws.constant(1.0, 0.0).mission: True, laws.constant(0.0, 1.0).mission: False}


class Prepared(Evaluated):
    """Its errors are all the faults of the structure, but for missing data."""

    def __init__(self, structure: Structure, like: "Prepared | None" = None) -> None:
        """`like` may be one that differs only in its parameters and laws."""
        super().__init__(structure)
        self.structure = structure
        self.dependence: Dependence = like.dependence if like else Dependence(structure)
        self.names = tuple(self.dependence.variables)
        self.errors += self.dependence.errors
        self._state_laws: dict[object, laws.Law] = like._state_laws if like else {}
        self.own_laws: list[laws.Law | None]
        """Of each element, before its group has changed it."""
        self.netlist: Netlist
        self.circuit: _core.Circuit
        if like and not like.netlist.reads_parameters:
            self.netlist, self.circuit = like.netlist, like.circuit
        else:
            self.netlist = Netlist(structure, self.dependence, self.values)
            self.circuit = _core.Circuit(len(self.names), self.netlist.gates)
        self.errors += [*self.netlist.errors, *self._cycle_errors()]
        self.warnings += self.netlist.warnings
        before = zip(like.structure.elements.values(), like.own_laws, strict=True) if like else ()
        fixed = {
            id(e): law
            for e, law in before
            if law and not any(q.names for q in (e.data or {}).values())
        }
        own = self.own_laws = [
            fixed.get(id(element)) or self._law(name, element)
            for name, element in structure.elements.items()
        ]
        self.laws = [law or _UNKNOWN for law in self.dependence.laws(own, self.values, self.errors)]
        self.limits = [self._limit(requirement) for requirement in structure.requirements]
        self.risks = safety.worked_out(
            structure.levels, structure.situations, structure.limits, self.values, self.errors
        )
        self.cares = maintenance.worked_out(
            structure.plans, structure.elements, self.values, self.errors
        )
        self.errors += () if like else option_errors(structure)
        self._core_laws: dict[Aspect, _core.Laws] = {}

    def _cycle_errors(self) -> Iterable[Problem]:
        for nodes, negated in self.circuit.cycles():
            names = [self.netlist.names[node] for node in nodes]
            shown = (
                names
                if len(names) <= 30
                else [*names[:20], f"({len(names) - 25} more)", *names[-5:]]
            )
            cycle = " -> ".join([*shown, names[0]])
            place = self.structure.equations[names[0]].place
            if not self.structure.allows_cycles:
                yield place.problem(f"the gates form a cycle, which a fault tree may not: {cycle}")
            elif negated:
                yield place.problem(
                    f"the cycle {cycle} has no least solution: {names[0]} reads "
                    f"{names[1 % len(names)]} through a negation or an xor"
                )

    def _law(self, name: str, element: ElementData) -> laws.Law | None:
        if element.data is None or element.law is None:
            return None
        if any(map(self.values.is_timed, element.data.values())):
            return self._timed_law(name, element)
        amounts = {}
        for key, quantity in element.data.items():
            with Recording(self.errors, element.place, f"element {name}: "):
                amounts[key] = checked_amount(key, quantity, self.values, element.law)
        with Recording(self.errors, element.place, f"element {name}: "):
            if len(amounts) == len(element.data) and has_distribution(element.law, amounts):
                if isinstance(element.law, Definitions):
                    return self._state_law(element.law, amounts)
                return laws.resolve(element.law, amounts)
        return None

    def _timed_law(self, name: str, element: ElementData) -> laws.Law | None:
        from logiprob.model.timed import TimedCurve

        with Recording(self.errors, element.place, f"element {name}: "):
            if isinstance(element.law, Definitions):
                raise ModelError("the parameters of a state model cannot depend on the time")
            curve = TimedCurve(name, element, self.values)
            if self.time is not None:
                curve.at(self.time)
            return curve.law()
        return None

    def _state_law(self, model: Definitions, amounts: Mapping[str, Decimal]) -> laws.Law:
        from logiprob.analysis.state_graphs import MAX_STATES, prepare_states
        from logiprob.analysis.state_indices import Solver

        if (key := (model, *sorted(amounts.items()))) not in self._state_laws:
            prepared, budget = prepare_states(model.with_parameters(amounts)).check(), Budget()
            if not prepared.has_failures:
                raise ModelError("its model marks no state as a failure")
            graph = prepared.build(budget, MAX_STATES)
            self.warnings += graph.warnings
            if len(self._state_laws) > _STATE_LAWS_KEPT:
                self._state_laws.clear()
            self._state_laws[key] = Solver(prepared, graph, budget).as_law()
        return self._state_laws[key]

    def _limit(self, requirement: Requirement) -> Decimal:
        with Recording(self.errors, requirement.place, f"requirement {quoted(requirement.text)}: "):
            if requirement.output not in self.structure.outputs:
                hint = suggestion(requirement.output, self.structure.outputs)
                raise ModelError(
                    f"{quoted(requirement.output)} is not a criterion or a hazard.{hint}"
                )
            limit = requirement.limit.amount(self.values, REQUIRABLE[requirement.key])
            if limit < 0 or (limit > 1 and INDICES.get(requirement.key) == 0):
                raise ModelError(f"{requirement.key} can never be {float(limit):g}")
            return limit
        return Decimal(0)

    @cached_property
    def numeric_circuit(self) -> _core.Circuit:
        """The circuit over independent variables, where those of `circuit` may be exclusive."""
        if not self.dependence.exclusive:
            return self.circuit
        return _core.Circuit(len(self.names), self.netlist.independent_gates())

    def core_laws(self, aspect: Aspect) -> _core.Laws:
        """One curve of each variable's law. A variable that has none surely works."""
        if aspect not in self._core_laws:
            curves = (getattr(law, aspect) for law in self.laws)
            self._core_laws[aspect] = _core.Laws(
                [_UNKNOWN.mission if isinstance(c, str) else c for c in curves]
            )
        return self._core_laws[aspect]

    def own_probabilities(self, chances: _core.Chances) -> tuple[list[float], list[float]]:
        """The probability that each element works and that it has failed, exclusive or not."""
        works, fails = chances.side(True), chances.side(False)
        for group in self.dependence.exclusive:
            none_yet, before = 1.0, 0.0
            for member in group:
                p, q = works[member], fails[member]
                works[member], fails[member] = before + none_yet * p, none_yet * q
                none_yet, before = none_yet * p, before + none_yet * q
        return works, fails

    def role(self, name: str) -> Role:
        """Whether the output, equation or element of this name is true in success or in failure."""
        if name not in self.netlist.literals:
            known = ", ".join(list(self.structure.outputs)[:10])
            hint = suggestion(name, self.netlist.literals) or f" The model has {known or 'none'}."
            message = f"there is no criterion, hazard or equation {quoted(name)}.{hint}"
            raise ModelError([Place(self.structure.file).problem(message)])
        equation = self.structure.equations.get(name)
        return self.structure.outputs.get(name, equation.role if equation else "criterion")

    def variables_under(self, names: Iterable[str]) -> list[int]:
        """The variables that these outputs mention, directly or not."""
        nodes = self.circuit.reached([self.netlist.literals[name] for name in names])
        return [node - 1 for node in nodes if 1 <= node <= len(self.names)]

    @cached_property
    def switches(self) -> dict[int, bool]:
        """The elements of probability exactly 0 or 1, and whether each works."""
        exclusive = {member for group in self.dependence.exclusive for member in group}
        return {
            variable: _SURE[law.mission]
            for variable, law in enumerate(self.laws)
            if law.mission is law.steady is law.life and law.mission in _SURE
            if law is not _UNKNOWN and variable not in exclusive
        }

    def switches_under(self, name: str) -> Switches:
        """Those that an output mentions."""
        known = self.switches
        return (
            tuple((v, known[v]) for v in self.variables_under([name]) if v in known)
            if known
            else ()
        )

    def has_no_law(self, variable: int) -> bool:
        """Whether the model gives this variable no law at all."""
        element = self.structure.elements.get(self.names[variable])
        if element is None or element.data is None:
            return False
        return element.law is None or not has_distribution(element.law, element.data)

    def has_probability(self, variable: int, aspect: Aspect, has_time: bool) -> bool:
        """Whether `core_laws` gives this variable its own value, and not a stand-in."""
        law = self.laws[variable]
        if self.has_no_law(variable) or isinstance(getattr(law, aspect), str):
            return False
        return has_time or law.mission.name == "constant"

    def missing_laws(self, variables: Iterable[int]) -> list[Problem]:
        """A problem for each of these variables that has no probability."""
        message = "element {} has no probability: give it p, q, mttf or rate"
        if not self.structure.allows_cycles:
            message = "basic event {} has no probability"
        names = (self.names[variable] for variable in variables if self.has_no_law(variable))
        return [self.structure.elements[name].place.problem(message.format(name)) for name in names]

    def missing_time(self, variables: Iterable[int]) -> list[Problem]:
        """A problem if one of these variables needs a time, and the model gives none."""
        timed = next((v for v in variables if self.laws[v].mission.name != "constant"), None)
        if timed is None or self.structure.time:
            return []
        name = self.names[timed]
        how = 'add time = "1 year" at the top of the file, or pass --time'
        if not self.structure.file:
            how = "pass time=... to the scheme or to this call"
        element = self.structure.elements.get(name)
        place = element.place if element else Place(self.structure.file)
        return [
            place.problem(f"element {name} depends on time, but there is no mission time: {how}")
        ]
