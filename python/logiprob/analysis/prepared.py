"""A scheme with its numbers worked out and its logic handed to the core, ready to compile."""

from collections.abc import Iterable, Mapping

from logiprob import _core
from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.model import laws
from logiprob.model.netlist import Netlist
from logiprob.model.parameters import AlreadyReported, Parameter, Place, Values
from logiprob.model.quantity import Number, Quantity
from logiprob.model.structure import Role, Structure

_UNKNOWN = laws.Curve("constant", (1.0, 0.0))


def with_parameters(structure: Structure, values: Mapping[str, Number]) -> Structure:
    """A copy of the structure in which some parameters have other values."""
    changed = structure.copy()
    for name, value in values.items():
        if name not in structure.parameters:
            hint = suggestion(name, structure.parameters)
            raise ModelError(
                [
                    Place(structure.file).problem(
                        f"there is no parameter {quoted(name)} to set.{hint}"
                    )
                ]
            )
        try:
            changed.parameters[name] = structure.parameters[name]._replace(quantity=Quantity(value))
        except ModelError as error:
            raise ModelError(f"the value for parameter {name}: {error}") from None
    return changed


class Prepared:
    """Never changes. `errors` holds all the faults of the structure, but for missing data."""

    def __init__(self, structure: Structure, like: "Prepared | None" = None) -> None:
        """`like` may be one that differs only in its parameters."""
        self.structure = structure
        self.names = tuple(structure.elements)
        self.values = Values(structure.parameters)
        self.errors = [*structure.errors, *self.values.problems]
        self.netlist: Netlist
        self.circuit: _core.Circuit
        if like and not like.netlist.reads_parameters:
            self.netlist, self.circuit = like.netlist, like.circuit
        else:
            self.netlist = Netlist(structure, self.values)
            self.circuit = _core.Circuit(len(self.names), self.netlist.gates)
        self.errors += [*self.netlist.errors, *self._cycle_errors()]
        self.warnings = [*structure.warnings, *self.netlist.warnings]
        self.curves = [self._curve(name) for name in self.names]
        self.laws = _core.Laws([curve or _UNKNOWN for curve in self.curves])
        self.time = self._mission_time(structure.time) if structure.time else None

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

    def _curve(self, name: str) -> laws.Curve | None:
        element = self.structure.elements[name]
        data, amounts = element.data or {}, {}
        for key, quantity in data.items():
            try:
                amounts[key] = laws.checked_amount(key, quantity, self.values)
            except ModelError as error:
                self.errors.append(element.place.problem(f"element {name}: {error}"))
            except AlreadyReported:
                pass
        return laws.resolve(amounts) if len(amounts) == len(data) else None

    def _mission_time(self, time: Parameter) -> float | None:
        try:
            return self.hours(time.quantity) if time.quantity else None
        except ModelError as error:
            self.errors.append(time.place.problem(str(error)))
        except AlreadyReported:
            pass
        return None

    def hours(self, time: Quantity) -> float:
        """A mission time in hours."""
        return float(laws.checked_amount("time", time, self.values))

    def check(self) -> "Prepared":
        """Itself, if it has no errors."""
        if self.errors:
            raise ModelError(self.errors)
        return self

    def role(self, name: str) -> Role:
        """Whether the output, equation or element of this name is true in success or in failure."""
        if name not in self.netlist.literals:
            known = ", ".join(list(self.structure.outputs)[:10])
            hint = suggestion(name, self.netlist.literals) or f" The model has {known or 'none'}."
            message = f"there is no criterion, hazard or equation {quoted(name)}.{hint}"
            raise ModelError([Place(self.structure.file).problem(message)])
        equation = self.structure.equations.get(name)
        return self.structure.outputs.get(name, equation.role if equation else "criterion")

    def elements_under(self, names: Iterable[str]) -> list[int]:
        """The numbers of the elements that these outputs mention, directly or not."""
        nodes = self.circuit.reached([self.netlist.literals[name] for name in names])
        return [node - 1 for node in nodes if 1 <= node <= len(self.names)]

    def missing_laws(self, elements: Iterable[int]) -> list[Problem]:
        """A problem for each of these elements that has no probability."""
        named = ((self.names[e], self.structure.elements[self.names[e]]) for e in elements)
        message = "element {} has no probability: give it p, q, mttf or rate"
        if not self.structure.allows_cycles:
            message = "basic event {} has no probability"
        return [data.place.problem(message.format(name)) for name, data in named if data.data == {}]

    def missing_time(self, elements: Iterable[int]) -> list[Problem]:
        """A problem if one of these elements needs a time, and the model gives none."""
        timed = next((e for e in elements if (self.curves[e] or _UNKNOWN).name != "constant"), None)
        if timed is None or self.structure.time:
            return []
        name = self.names[timed]
        how = 'add time = "1 year" at the top of the file, or pass --time'
        if not self.structure.file:
            how = "pass time=... to the scheme or to this call"
        message = f"element {name} depends on time, but there is no mission time: {how}"
        return [self.structure.elements[name].place.problem(message)]
