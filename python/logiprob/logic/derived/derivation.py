"""What a prepared scheme keeps of its phases and its capacities."""

import math
from collections.abc import Iterable, Iterator, Sequence

from logiprob.definitions import numbers_in
from logiprob.errors import ModelError, UndefinedError
from logiprob.evaluated import Evaluated
from logiprob.expressions.values import Values
from logiprob.laws.element import ElementData
from logiprob.laws.variables import VariableLaws
from logiprob.logic.derived.capacities import Capacities
from logiprob.logic.derived.phases import Mission
from logiprob.logic.derived.static import Static, mission_output
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Structure


class Derivation:
    """`static` has neither. The faults are added to the errors of `model`."""

    def __init__(self, stated: Structure, model: Evaluated) -> None:
        self._parts = parts = Static(stated)
        self.static, self.owners = parts.structure, parts.owners
        places = (own.place for own in stated.mission.values())
        self._first = next(places, None) or next(iter(stated.capacities.values())).place
        self._noun = "a phased mission" if stated.mission else "capacities"
        is_dynamic = bool(stated.dynamic)
        if is_dynamic:
            model.errors.append(self._first.problem(f"dynamic gates do not go with {self._noun}"))
        self.capacities = Capacities(parts, model)
        self.mission = Mission(parts, model) if stated.mission and not is_dynamic else None

    def give_laws(self, laws: VariableLaws) -> None:
        """Completes those of the static scheme, or of one with more elements after its own."""
        for variable, name in enumerate(self.static.elements if self.capacities.levels else ()):
            if name in self.capacities.levels:
                model, level = self.capacities.levels[name]
                laws.each[variable], laws.nested[name] = model.law(level), model
        laws.nested |= self.mission.laws.nested if self.mission else {}

    def refuse(self, what: str) -> None:
        """For what takes neither."""
        raise self._first.error(f"{what} does not take {self._noun}")

    def refuse_simulation(self) -> None:
        """It takes only what has become ordinary elements."""
        if self.mission:
            self.refuse("simulate")
        for mode in self.capacities.levels:
            cause = f"simulate does not take the state model of capacity {self.owners[mode]}"
            raise self.static.elements[mode].place.error(cause)

    def check_time(self, hours: float | None) -> None:
        """A phased mission has numbers only for its end. None stands for several times."""
        total = sum(self.mission.durations) if self.mission else None
        if total is not None and (hours is None or not math.isclose(total, hours)):
            cause = f"a phased mission has numbers only for its whole length of {total:g} h"
            raise UndefinedError(f"{cause}, and for the end of each phase")

    def check_aspect(self, aspect: str) -> None:
        if self.mission and aspect != "mission":
            raise UndefinedError("a phased mission ends with its last phase, and knows no repair")

    def varies(self, values: Values) -> bool:
        """Whether a trial may change more than the laws of the stated elements."""
        stated = self._parts.stated
        if self.mission or self.capacities.levels:
            return True
        numbers = [quantity for quantity, _ in numbers_in(stated.capacities)]
        read = self.capacities.read.union(*(quantity.names for quantity in numbers))
        is_drawn = any(quantity.draws for quantity in numbers)
        return is_drawn or any(values[name].varies for name in read & stated.parameters.keys())

    def failure_rates(
        self, names: Sequence[str], usual: Sequence[float], variables: Iterable[int]
    ) -> tuple[float, ...]:
        """What the importance of these variables is multiplied by, for the failure frequency."""
        rates = list(usual)
        for variable in variables:
            if names[variable] in self.capacities.levels:
                model, level = self.capacities.levels[names[variable]]
                rates[variable] = model.net_falls(level)
        return tuple(rates)

    def used(self, netlist: Netlist, reached: set[int]) -> set[str]:
        """The stated names that these nodes stand for, and all that a capacity reads."""
        read = [netlist.literals[name] for name in self.capacities.read & netlist.literals.keys()]
        nodes = reached.union(netlist.circuit.reached(read))
        names = (name for node, name in enumerate(netlist.names) if node in nodes)
        return {self.owners.get(name, name) for name in names}

    def parts_of(self, names: set[str]) -> set[str]:
        """These names with their segments and levels, and with those of their common causes."""
        causes = self.mission.common_events(names) if self.mission else set()
        names = names | causes
        return names | {part for part, owner in self.owners.items() if owner in names}

    def stated_element(self, name: str) -> ElementData | None:
        """What was written of the element or the unit of a segment or a level."""
        stated, owner = self._parts.stated, self.owners.get(name, name)
        if owner in stated.elements or owner not in stated.capacities:
            return stated.elements.get(owner)
        unit = stated.capacities[owner]
        return (unit.model or self.static.elements[name])._replace(label=unit.label)

    def pictured(self) -> Structure:
        """The static scheme, with each threshold as an element."""
        shown = self.static.copy()
        for name in self._parts.thresholds & shown.equations.keys():
            shown.elements[name] = ElementData(None, {}, None, shown.equations.pop(name).place)
        return shown

    def assumptions(self) -> Iterator[str]:
        """For a report."""
        if self.mission:
            yield "Elements age in every phase of the mission, used or not, and none is repaired."
            yield "a[p] is the failure of a in the phase p, given that it has lasted until then."
        if any(not own.formula for own in self._parts.stated.capacities.values()):
            yield "A unit with levels is at just one of them, and u[x] says that u is at x."

    def check_writing(self, is_toml: bool, kind: str | None) -> None:
        """Raises ModelError if a file would not keep them."""
        stated = self._parts.stated
        if not is_toml:
            self.refuse("Open-PSA")
        if kind and stated.is_in_failure_terms != (kind == "fault-tree"):
            self.refuse(f"a conversion to the kind {kind}")
        if stated.mission and any(name == mission_output(stated) for name, _ in stated.reshaped):
            raise ModelError("a what-if has fixed the mission, which a file cannot state")
        for name in stated.states.keys() & stated.capacities.keys() - stated.elements.keys():
            raise ModelError(f"a what-if has fixed the level of {name}, which a file cannot state")
