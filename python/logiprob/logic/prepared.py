"""A scheme with its numbers worked out and its logic handed to the core, ready to compile."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from logiprob.errors import ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.evaluated import Array, Evaluated
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Trial
from logiprob.indices import HOURS_IN_A_YEAR, PER_YEAR, REQUIRABLE, failing_side
from logiprob.laws.groups import Dependence
from logiprob.laws.variables import Switches, VariableLaws
from logiprob.limits import Limit, Requirement, limit_on
from logiprob.logic.doubts import failing_from_the_start, members_apart, names_of_constants
from logiprob.logic.initiators import Totals, initiators_of, inner_initiators, yearly_frequencies
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Role, Structure
from logiprob.logic.substitutions import Substitutions

if TYPE_CHECKING:
    from logiprob.logic.dynamic.lowering import Lowering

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
        self.time = self.time and self.time * data.time_fraction
        like = like if like and like.data.reshaped == data.reshaped else None
        self.lowering: Lowering | None = None
        """Of a model with dynamic gates."""
        self.derived: Derivation | None = None
        """Of a model with a phased mission or with capacities."""
        static = self._static()
        # The variables of those are made anew for each setting of the numbers.
        same = like if static is data else None
        self.dependence: Dependence = (
            same.dependence
            if same
            else Dependence(static.elements, static.groups, static.equations)
        )
        self.names = tuple(self.dependence.variables)
        self.netlist: Netlist = (
            same.netlist
            if same and not same.netlist.reads_parameters
            else Netlist(static, self.dependence, self.values)
        )
        like = None if self.derived else like
        self.errors += [*self.dependence.errors, *self.netlist.errors]
        self.laws: VariableLaws = VariableLaws(
            static.elements, static.groups, self.dependence, self, like.laws if like else None
        )
        if self.derived:
            self.derived.give_laws(self.laws)
        if self.lowering:
            self.laws.add_modules(self.lowering.modules, data.outlook)
        self.frequencies = yearly_frequencies(data, self.values, self.errors)
        """Of the initiating events, per year."""
        inner = set(inner_initiators(data))
        self._inner = {v for v, name in enumerate(self.names) if name in inner} if inner else set()
        self.totals: dict[str, list[str]] = {}
        """The sequences of each."""
        if data.totals:
            tops = [name for name in data.outputs if self.initiators_in(name)]
            self.totals = Totals(data, tops, self.errors).members
        self.substitutions: Substitutions = Substitutions(data, self.netlist, self.values)
        self.errors += self.substitutions.errors
        for variable in self.substitutions.variables:
            self.laws.switches.pop(variable, None)
        self.requirements = self._requirements()
        if data.hidden or any(each.key not in REQUIRABLE for each in data.requirements):
            from logiprob.logic.classes import class_errors

            self.errors += class_errors(data)
        if data.situations or data.limits or data.plans or data.slots:
            self._check_studies(with_options=not like)

    def _static(self) -> Structure:
        """The model as plain logic over elements."""
        data = self.data
        if data.mission or data.capacities:
            from logiprob.logic.derived.derivation import Derivation

            self.derived = Derivation(data, self)
            return self.derived.static
        if data.dynamic or data.dormancy:
            from logiprob.logic.dynamic.lowering import lowered

            self.lowering = lowered(data, self.values, self.errors)
        return self.lowering.static if self.lowering else data

    def inside_modules(self, variables: Iterable[int]) -> list[str]:
        """The elements of the dynamic modules that are among some variables."""
        modules = self.laws.modules
        own = (modules.get(self.names[variable]) for variable in (variables if modules else ()))
        return [event for law in own if law for event in law.module.events]

    def refuse_dynamic(self, what: str) -> None:
        """For what cannot take dynamic gates."""
        for name, gate in self.data.dynamic.items():
            cause = f"{what} does not take dynamic gates, such as {gate.kind} {name}"
            raise gate.place.error(cause)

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
        if self.substitutions.rules != other.substitutions.rules:
            return False
        if self.netlist is other.netlist:
            return True
        is_alike = self.dependence.exclusive == other.dependence.exclusive
        is_alike = is_alike and self.names == other.names
        return is_alike and self.netlist.gates == other.netlist.gates

    def warnings(self) -> list[Problem]:
        nested = (each for model in self.laws.nested.values() for each in model.warnings())
        found = [*super().warnings(), *self.netlist.warnings, *nested, *self._slips]
        return list(dict.fromkeys(found + self.substitutions.warnings))

    @cached_property
    def _slips(self) -> list[Problem]:
        if self.errors:
            return []
        failing = failing_from_the_start(self.data, self.netlist, self.laws.switches)
        idle = self.lowering.warnings() if self.lowering and not self.data.reshaped else ()
        return [*failing, *names_of_constants(self.data), *members_apart(self.data), *idle]

    def doubts(self) -> list[Problem]:
        nested = (each for model in self.laws.nested.values() for each in model.prepared.doubts())
        return [*super().doubts(), *nested]

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.data.outputs)

    @property
    def results(self) -> tuple[str, ...]:
        return (*self.data.totals, *self.data.outputs)

    def output(self, name: str | None) -> str:
        self.require_one_system(name := self.result(name))
        return name

    def result(self, name: str | None) -> str:
        if name is None and len(self.outputs) != 1:
            known = ", ".join(self.results) or "none"
            raise ModelError(f"name what to compile: the outputs are {known}")
        self.role(name := self.outputs[0] if name is None else name)
        is_element = name in self.data.elements and name not in self.results
        if is_element and self.data.is_in_failure_terms:
            raise Place(self.data.file).error(f"{quoted(name)} is a basic event, and not a gate")
        self.substitutions.note_gate(name)
        return name

    def require_one_system(self, name: str) -> None:
        """Refuses a total and a mean over phases, which no one diagram stands for."""
        if name in self.data.totals:
            cause = f"{name} is a total of sequences, and this takes one system"
        elif self.data.phases:
            cause = f"{name} is a mean over the phases of an alignment, and this takes one system"
            cause += ": --phase or phase= chooses one"
        else:
            return
        raise Place(self.data.file).error(f"{cause}; analyze, cuts and quantify take it whole")

    def initiators_in(self, name: str) -> list[str]:
        """The initiating events that stand in the logic of an output."""
        read = self.netlist.variables_under([name]) if self._inner else ()
        return [self.names[variable] for variable in read if variable in self._inner]

    def is_sum(self, name: str) -> bool:
        """Whether its numbers are weighted sums over several conditional systems."""
        return bool(name in self.data.totals or self.data.phases or self.initiators_in(name))

    def has_frequency(self, name: str) -> bool:
        """Whether it is a total, or else has initiating events with frequencies."""
        start = self.data.starts.get(name)
        return (
            name in self.data.totals or start in self.frequencies or bool(self.initiators_in(name))
        )

    def variables_of(self, names: Iterable[str]) -> list[int]:
        """Those of which some results need the probabilities."""
        outputs = (own for name in names for own in self.totals.get(name, [name]))
        return [v for v in self.netlist.variables_under(outputs) if v not in self._inner]

    def role(self, name: str) -> Role:
        """Whether the output, equation or element of this name is true in success or in failure."""
        if name in self.data.totals:
            return "hazard"
        if name not in self.netlist.literals:
            known = ", ".join(self.results[:10])
            hint = suggestion(name, [*self.netlist.literals, *self.data.totals])
            hint = hint or f" The model has {known or 'none'}."
            cause = f"there is no criterion, hazard or equation {quoted(name)}.{hint}"
            raise Place(self.data.file).error(cause)
        if self.lowering and name in self.lowering.inside:
            cause = f"{name} depends on dynamic gates: make it an output to get its own numbers"
            raise Place(self.data.file).error(cause)
        equation = self.data.equations.get(name)
        return self.data.outputs.get(name, equation.role if equation else "criterion")

    def limit(self, output: str, key: str, relation: str, stated: Quantity) -> Limit:
        if key == PER_YEAR and self.values.number(stated).power == -1:
            stated = Quantity(self.values.number(stated).value * HOURS_IN_A_YEAR)
        failing = failing_side("probability", self.role(output) == "hazard")
        limit = limit_on(key, relation, stated, self.values, self.data.time, key == failing)
        if limit.key != key and self.has_frequency(output):
            raise ModelError(f"{output} has initiating events: put the limit on its {PER_YEAR}")
        return limit

    def setting(self, parameter: str | None, value: Number, power: int | None = None) -> float:
        number, (owner, _, key) = (
            super().setting(parameter, value, power),
            (parameter or "").rpartition("."),
        )
        is_yearly = key == "frequency" and owner in initiators_of(self.data)
        if is_yearly and self.values.number(Quantity(value), -1).power:
            return number * HOURS_IN_A_YEAR
        return number

    def _requirements(self) -> list[tuple[Requirement, Limit]]:
        found = []
        for each in self.data.requirements:
            with Recording(self.errors, each.place, f"requirement {quoted(each.text)}: "):
                if each.output not in self.results:
                    hint = suggestion(each.output, self.results)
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
        lawless = dict.fromkeys(self.owner(v) for v in variables if not laws[v])
        modules = (self.laws.modules.get(self.names[variable]) for variable in variables)
        for name in (*lawless, *(own for law in modules if law for own in law.lawless)):
            if (own := elements.get(name)) and own.data is not None and not own.has_law:
                cause = message.format(name)
                if (frequency := self.data.frequencies.get(name)) and frequency.quantity:
                    cause = f"initiating event {name} has a frequency, {frequency.quantity.text}, "
                    cause += "and no probability; --failed takes it as given"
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
