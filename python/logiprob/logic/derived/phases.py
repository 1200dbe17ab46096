"""A phased mission as ordinary elements and equations (Esary and Ziehms, 1975).

A life is a series of independent segments, one for each phase. Monotone logic without repair holds
throughout a phase if it holds at its end, where it reads the segments so far.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping

from logiprob import _core
from logiprob.errors import BudgetError, ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.evaluated import Evaluated
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import HOURS, Key, Parameter
from logiprob.laws.element import ElementData
from logiprob.laws.groups import Dependence, Group
from logiprob.laws.levels import numbers_of
from logiprob.laws.variables import VariableLaws
from logiprob.logic.boolean import TRUE, Expression, all_of, any_of, reference, substituted
from logiprob.logic.derived.monotony import logic_errors
from logiprob.logic.derived.parts import MissionPhase
from logiprob.logic.derived.static import MAX_STATES, Static, constant_element, mission_output
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Equation, Structure

_STRESS = Key(0, "0 or more")
_MAX_PHASES = 200


def phase_holds(structure: Structure, name: str) -> Expression:
    """True where the equation of a phase, or a copy of it, says that all is well."""
    return ~reference(name) if structure.equations[name].role == "hazard" else reference(name)


def add_phase(structure: Structure, name: str, phase: MissionPhase, logic: Equation) -> None:
    """Adds it after the others, and makes it part of the mission's output."""
    output = mission_output(structure)
    if len(structure.mission) >= _MAX_PHASES:
        raise ModelError(f"a mission has at most {_MAX_PHASES} phases")
    is_taken = output in structure.elements or output in structure.equations
    if name == output or (is_taken and not structure.mission):
        raise ModelError(f"the phases make the output {output}, so nothing else can have that name")
    structure.add_equation(name, logic)
    structure.mission[name] = phase
    each = [phase_holds(structure, own) for own in structure.mission]
    place = next(iter(structure.mission.values())).place
    if structure.is_in_failure_terms:
        whole = Equation(any_of(~holds for holds in each), "hazard", place=place)
    else:
        whole = Equation(all_of(each), place=place)
    structure.equations[output], structure.outputs[output] = whole, whole.role


class Mission:
    """Changes `static`, and gives `model` its time; or else adds the faults to its errors."""

    def __init__(self, static: Static, model: Evaluated) -> None:
        self._static, self._phases = static, static.stated.mission
        self._values, self._errors = model.values, model.errors
        self._before = before = static.structure.copy()
        self.durations: list[float] = []
        self._stresses: list[tuple[float, dict[str, float]]] = []
        for name, phase in self._phases.items():
            with Recording(self._errors, phase.place, f"phase {name}: "):
                self.durations.append(self._values.checked("duration", phase.duration, HOURS).value)
                self._stresses.append(self._stress(phase))
        self._fit(model)
        static.structure.time = Parameter(Quantity(model.time or 0))
        self._dependence = dependence = Dependence(before.elements, before.groups, before.equations)
        self.laws = VariableLaws(before.elements, before.groups, dependence, model, None)
        netlist = Netlist(before, dependence, self._values)
        self._alive: dict[str, list[Expression]] = {}
        """For each variable that ages, the logic of its having lasted through each phase."""
        self._copies: dict[tuple[str, int], str] = {}
        if self._errors or dependence.errors or netlist.errors:
            return
        ageing = self._ageing()
        self._errors += self._repair_errors(ageing)
        self._errors += logic_errors(static.stated, netlist, ageing)
        if not self._errors:
            self._split(ageing)

    def _fit(self, model: Evaluated) -> None:
        total, stated = sum(self.durations), self._before.time
        first = next(iter(self._phases.values())).place
        if not math.isfinite(total):
            self._errors.append(first.problem("the phases last for ever"))
        elif model.time is None:
            model.time = math.fsum(self.durations)
        elif len(self.durations) == len(self._phases) and not math.isclose(model.time, total):
            cause = f"the phases last {total:.12g} h, but the mission time is {model.time:.12g} h"
            place = stated.place if stated and stated.place.file else first
            self._errors.append(place.problem(f"{cause}: change their durations, or state no time"))

    def _stress(self, phase: MissionPhase) -> tuple[float, dict[str, float]]:
        """The factor of most elements, and that of each other."""
        before, factors = self._before, dict[str, float]()
        if not isinstance(phase.stress, Mapping):
            return self._values.checked("stress", phase.stress or Quantity(1), _STRESS).value, {}
        for name, stated in phase.stress.items():
            if name not in before.elements and name not in before.groups:
                hint = suggestion(name, [*before.elements, *before.groups])
                raise ModelError(f"stress: {quoted(name)} is not an element or a group.{hint}")
            for element in [name] if name in before.elements else before.groups[name].members:
                if element in factors:
                    raise ModelError(f"stress: element {element} has two factors")
                factors[element] = self._values.checked("stress", stated, _STRESS).value
        for name, group in before.groups.items():
            if len({factors.get(member, 1.0) for member in group.members}) > 1:
                raise ModelError(f"stress: the elements of group {name} need one factor")
        return 1.0, factors

    def _ageing(self) -> dict[int, str]:
        """Each variable that can fail in the mission, and the element whose stress it bears."""
        names, laws = self._dependence.variables, self.laws.each
        found = {v: names[v] for v, law in enumerate(laws) if not (law and law.is_constant)}
        for name, own in self._dependence.groups.items():
            variables = [variable for variable, _ in own]
            if any(variable in found for variable in variables):
                found |= dict.fromkeys(variables, self._before.groups[name].members[0])
        return found

    def _place(self, element: str) -> Place:
        return self._before.elements[element].place

    def _steps(self, element: str) -> list[float]:
        """How much it ages in each phase."""
        pairs = zip(self.durations, self._stresses, strict=True)
        return [hours * factors.get(element, usual) for hours, (usual, factors) in pairs]

    def _repair_errors(self, ageing: Mapping[int, str]) -> Iterator[Problem]:
        for variable, element in ageing.items():
            name, law, cause = self._dependence.variables[variable], self.laws.each[variable], None
            name = name if name in self._before.elements or name in self.laws.nested else element
            if law and law.is_restored(sum(self._steps(element))):
                cause = "is repaired or tested, and a phased mission knows no repair"
            elif model := self.laws.nested.get(name):
                cause = f"has over {MAX_STATES:,} states, which is too many for a phased mission"
                model.max_states = MAX_STATES
                with contextlib.suppress(BudgetError):
                    solver = model.solver()
                    repairs = numbers_of(solver.graph.chain.failure_rates(solver.down))
                    cause = "is a state model with repair, and a phased mission knows no repair"
                    cause = cause if any(repairs) else None
            if cause:
                place = self._place(name if name in self._before.elements else element)
                yield place.problem(f"element {name} {cause}")

    def _ends(self, law: _core.Law, element: str) -> list[tuple[float, float]]:
        """Its chances at the end of each phase."""
        return list(map(law.at, itertools.accumulate(self._steps(element))))

    def _segments(self, variable: int, element: str) -> list[ElementData]:
        """The chance to last through each phase, given that it has reached it."""
        law, place = self.laws.each[variable], self._place(element)
        if not law:
            return [ElementData(None, {}, None, place)] * len(self._phases)
        if law.exponential_rate is not None and self.laws.own[variable : variable + 1] == [law]:
            return [constant_element(*law.at(step), place) for step in self._steps(element)]
        found = []
        for (p, q), (p_next, q_next) in itertools.pairwise([(1.0, 0.0), *self._ends(law, element)]):
            lost = q_next - q if q_next < p else p - p_next
            found.append(constant_element(*((p_next / p, lost / p) if p else (1.0, 0.0)), place))
        return found

    def _modes(self, variables: list[int], element: str) -> Iterator[list[ElementData]]:
        """For each mode of an exclusive group, the probability that it strikes in each phase."""
        none_yet, place = [1.0] * len(self._phases), self._place(element)
        for variable in variables:
            if not (law := self.laws.each[variable]):
                yield self._segments(variable, element)
                continue
            ends = list(zip(none_yet, self._ends(law, element), strict=True))
            none_yet, struck = [own * p for own, (p, _) in ends], [own * q for own, (_, q) in ends]
            steps = (later - earlier for earlier, later in itertools.pairwise([0.0, *struck]))
            yield [constant_element(1 - step, step, place) for step in steps]

    def _split(self, ageing: Mapping[int, str]) -> None:
        structure, before, dependence = self._static.structure, self._before, self._dependence
        names, modes, parts = dependence.variables, dict[int, list[ElementData]](), {}
        groups = {name: own for name, own in dependence.groups.items() if own[0][0] in ageing}
        for own in (own for own in dependence.exclusive if own[0] in ageing):
            modes |= zip(own, self._modes(own, ageing[own[0]]), strict=True)
        structure.elements = {}
        for variable, name in enumerate(names):
            if variable not in ageing:
                structure.elements |= (
                    {name: before.elements[name]} if name in before.elements else {}
                )
            elif name in before.fixed and (law := self.laws.each[variable]):
                structure.elements[name] = constant_element(
                    *law.at(0), self._place(ageing[variable])
                )
            else:
                segments = modes.get(variable) or self._segments(variable, ageing[variable])
                parts[name] = self._add_segments(name, segments)
        for name in groups:
            group = structure.groups.pop(name)
            if group.model == "exclusive":
                members = tuple(part for member in group.members for part in parts[member])
                structure.groups[name] = Group("exclusive", members, place=group.place)
        self._join_common_causes()
        for name in (name for name in before.elements if name in self._alive):
            structure.equations[name] = Equation(self._alive[name][-1], place=self._place(name))
        for number, name in enumerate(self._phases):
            equation = before.equations[name]
            logic = self._image(equation.expression, number, structure, self._copies)
            structure.equations[name] = equation._replace(expression=logic)

    def _add_segments(self, name: str, segments: list[ElementData]) -> list[str]:
        structure, parts = self._static.structure, []
        for phase, segment in zip(self._phases, segments, strict=True):
            parts.append(self._static.new_name(name, phase))
            structure.elements[parts[-1]] = segment
        self._alive[name] = list(itertools.accumulate(map(reference, parts), Expression.__and__))
        return parts

    def _join_common_causes(self) -> None:
        names, alive = self._dependence.variables, self._alive
        for member, events in self._dependence.common.items():
            if names[member] in alive:
                own = [names[variable] for variable in (member, *events)]
                alive[names[member]] = [
                    all_of(
                        alive[name][number] if name in alive else reference(name) for name in own
                    )
                    for number in range(len(self._phases))
                ]

    def _image(
        self, top: Expression, number: int, target: Structure, copies: dict[tuple[str, int], str]
    ) -> Expression:
        """Some logic at the end of a phase. The equations that it reads are copied to `target`."""
        static, equations, waiting = self._static, self._before.equations, list[str]()

        def then(part: Expression) -> Expression:
            if part.name in self._alive:
                return self._alive[part.name][number]
            if part.name not in equations:
                return part
            if (part.name, number) not in copies:
                copy = copies[part.name, number] = static.new_name(part.name, phase)
                static.thresholds.update([copy] if part.name in static.thresholds else ())
                target.equations[copy] = Equation(TRUE)
                waiting.append(part.name)
            return reference(copies[part.name, number])

        phase, image = list(self._phases)[number], top
        if number < len(self._phases) - 1:
            image = substituted(top, then)
        for name in waiting:
            logic = substituted(equations[name].expression, then)
            target.equations[copies[name, number]] = equations[name]._replace(expression=logic)
        return image

    def common_events(self, elements: set[str]) -> set[str]:
        """Those that fail any of these."""
        names, common = self._dependence.variables, self._dependence.common.items()
        return {
            names[event] for own, events in common if names[own] in elements for event in events
        }

    def starts(self, target: Structure) -> Iterator[Expression]:
        """That each phase but the first can begin. `target` is a copy of the static scheme."""
        copies = dict(self._copies)
        for number, name in enumerate(list(self._phases)[1:]):
            equation = self._before.equations[name]
            logic = self._image(equation.expression, number, target, copies)
            yield ~logic if equation.role == "hazard" else logic
