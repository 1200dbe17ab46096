"""A scheme with its numbers worked out and its logic handed to the core, ready to compile."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from logiprob.errors import ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.evaluated import Array, Evaluated
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Trial
from logiprob.indices import REQUIRABLE, failing_side
from logiprob.laws.groups import Dependence
from logiprob.laws.variables import Switches, VariableLaws
from logiprob.limits import Limit, Requirement, limit_on
from logiprob.logic.doubts import failing_from_the_start, members_apart, names_of_constants
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Role, Structure

if TYPE_CHECKING:
    from logiprob.logic.derived.derivation import Derivation


class Prepared(Evaluated):
    """Its errors are all the faults of the structure, but for missing data."""

    indices = REQUIRABLE
    data: Structure

    def __init__(
        self, data: Structure, like: "Prepared | None" = None, trial: Trial | None = None
    ) -> None:
        """`like` may be one that differs only in its parameters and laws, or by a what-if."""
        super().__init__(data, trial)
        like = like if like and like.data.reshaped == data.reshaped else None
        self.derived: Derivation | None = None
        """Of a model with a phased mission or with capacities."""
        static = data
        if data.mission or data.capacities:
            from logiprob.logic.derived import derivation

            self.derived, like = derivation.Derivation(data, self), None
            static = self.derived.static
        self.dependence: Dependence = (
            like.dependence
            if like
            else Dependence(static.elements, static.groups, static.equations)
        )
        self.names = tuple(self.dependence.variables)
        is_same = like and not like.netlist.reads_parameters
        self.netlist: Netlist = (
            like.netlist if like and is_same else Netlist(static, self.dependence, self.values)
        )
        self.errors += [*self.dependence.errors, *self.netlist.errors]
        self.laws: VariableLaws = VariableLaws(
            static.elements, static.groups, self.dependence, self, like.laws if like else None
        )
        if self.derived:
            self.derived.give_laws(self.laws)
        self.requirements = self._requirements()
        if data.situations or data.limits or data.plans or data.slots:
            self._check_studies(with_options=not like)

    def _check_studies(self, with_options: bool) -> None:
        """The studies work their own sections out again, but a file's faults all come at once."""
        from logiprob.logic.maintenance import policies
        from logiprob.logic.options import option_errors
        from logiprob.logic.safety import severity_limits, situation_weights

        situation_weights(self.data, self.values, self.errors)
        severity_limits(self.data, self.values, self.errors)
        policies(self.data, self.values, self.errors)
        self.errors += option_errors(self.data) if with_options else ()

    def owner(self, variable: int) -> str:
        """The name of a variable, or of the element whose phase or level it is."""
        name = self.names[variable]
        return self.derived.owners.get(name, name) if self.derived else name

    def hours(self, time: Number | None) -> float | None:
        hours = super().hours(time)
        if self.derived and time is not None:
            self.derived.check_time(hours)
        return hours

    def hours_array(self, time: Any) -> Array:
        if self.derived:
            self.derived.check_time(None)
        return super().hours_array(time)

    def has_logic_of(self, other: "Prepared") -> bool:
        """Whether the diagrams of one serve the other."""
        if self.netlist is other.netlist:
            return True
        is_alike = self.dependence.exclusive == other.dependence.exclusive
        return is_alike and self.netlist.gates == other.netlist.gates

    def warnings(self) -> list[Problem]:
        nested = (each for model in self.laws.nested.values() for each in model.warnings())
        found = [*super().warnings(), *self.netlist.warnings, *nested, *self._slips]
        return list(dict.fromkeys(found))

    @cached_property
    def _slips(self) -> list[Problem]:
        if self.errors:
            return []
        failing = failing_from_the_start(self.data, self.netlist, self.laws.switches)
        return [*failing, *names_of_constants(self.data), *members_apart(self.data)]

    def doubts(self) -> list[Problem]:
        nested = (each for model in self.laws.nested.values() for each in model.prepared.doubts())
        return [*super().doubts(), *nested]

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.data.outputs)

    def output(self, name: str | None) -> str:
        if name is None and len(self.outputs) != 1:
            known = ", ".join(self.outputs) or "none"
            raise ModelError(f"name what to compile: the outputs are {known}")
        self.role(name := self.outputs[0] if name is None else name)
        is_element = name in self.data.elements and name not in self.data.outputs
        if is_element and self.data.is_in_failure_terms:
            raise Place(self.data.file).error(f"{quoted(name)} is a basic event, and not a gate")
        return name

    def role(self, name: str) -> Role:
        """Whether the output, equation or element of this name is true in success or in failure."""
        if name not in self.netlist.literals:
            known = ", ".join(self.outputs[:10])
            hint = suggestion(name, self.netlist.literals) or f" The model has {known or 'none'}."
            cause = f"there is no criterion, hazard or equation {quoted(name)}.{hint}"
            raise Place(self.data.file).error(cause)
        equation = self.data.equations.get(name)
        return self.data.outputs.get(name, equation.role if equation else "criterion")

    def limit(self, output: str, key: str, relation: str, stated: Quantity) -> Limit:
        failing = failing_side("probability", self.role(output) == "hazard")
        return limit_on(key, relation, stated, self.values, self.data.time, key == failing)

    def _requirements(self) -> list[tuple[Requirement, Limit]]:
        found = []
        for each in self.data.requirements:
            with Recording(self.errors, each.place, f"requirement {quoted(each.text)}: "):
                if each.output not in self.data.outputs:
                    hint = suggestion(each.output, self.data.outputs)
                    raise ModelError(f"{quoted(each.output)} is not a criterion or a hazard.{hint}")
                found.append((each, self.limit(each.output, each.key, each.relation, each.limit)))
        return found

    def switches_under(self, name: str) -> Switches:
        """Those that an output mentions."""
        known = self.laws.switches
        read = self.netlist.variables_under([name]) if known else ()
        return tuple((variable, known[variable]) for variable in read if variable in known)

    def fixed_among(self, switches: Iterable[tuple[int, bool]]) -> Switches:
        """Those that a what-if has made. They are constants even in the cuts and the formulas."""
        return tuple(each for each in switches if self.names[each[0]] in self.data.fixed)

    def missing_data(self, variables: Collection[int], has_time: bool = False) -> list[Problem]:
        """A problem for each of these that has no law, and one if a needed time is not given."""
        if self.laws.are_all_numbers:
            return []
        problems, elements, laws = [], self.data.elements, self.laws.each
        message = "element {} has no probability: give it p, q, mttf or rate"
        if not self.data.allows_cycles:
            message = "basic event {} has no probability"
        for name in dict.fromkeys(self.owner(v) for v in variables if not laws[v]):
            if (own := elements.get(name)) and own.data is not None and not own.has_law:
                cause = message.format(name)
                if (frequency := self.data.frequencies.get(name)) and frequency.quantity:
                    cause = f"initiating event {name} has a frequency, {frequency.quantity.text}, "
                    cause += "and no probability; --elements can give it one"
                problems.append(own.place.problem(cause))
        timed = (self.names[v] for v in variables if (law := laws[v]) and not law.is_timeless)
        if not (has_time or self.data.time or self.data.mission) and (name := next(timed, "")):
            how = 'add time = "1 year" at the top of the file, or pass --time'
            how = how if self.data.file else "pass time=... to the scheme or to this call"
            place = elements[name].place if name in elements else Place(self.data.file)
            cause = f"element {name} depends on time, but there is no mission time: {how}"
            problems.append(place.problem(cause))
        return problems

    def require_data(self, variables: Collection[int], has_time: bool = False) -> None:
        """Raises those as a ModelError."""
        if problems := self.missing_data(variables, has_time):
            raise ModelError(problems)
