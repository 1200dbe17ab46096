"""Warnings of logic that is allowed, but is more often a slip than meant."""

from collections.abc import Iterator, Mapping

from logiprob.errors import Problem, listed_names, quoted
from logiprob.logic.boolean import FALSE, TRUE, parts_of, stripped
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Equation, Structure


def failing_from_the_start(
    structure: Structure, netlist: Netlist, switches: Mapping[int, bool]
) -> Iterator[Problem]:
    """The outputs that are lost with everything working, as if a name meant a failure."""
    suspects = [name for name in structure.outputs if name not in structure.sequences]
    # What has been changed on purpose is no slip.
    suspects = [] if structure.reshaped else suspects
    for failed in [], [variable for variable, works in switches.items() if not works]:
        values = netlist.circuit.values(failed) if suspects else []
        literals = ((name, netlist.literals[name]) for name in suspects)
        suspects = [
            name
            for name, literal in literals
            if (values[literal // 2] != literal % 2) == (structure.outputs[name] == "hazard")
        ]
    hint = '; in a scheme a name means "works", and under kind = "fault-tree" it means "has failed"'
    for name in suspects:
        role, own = structure.outputs[name], structure.equation_of(name) or structure.elements[name]
        state = f"{role} {name} {'holds' if role == 'hazard' else 'fails'} with everything working"
        logic = parts_of(own.expression) if isinstance(own, Equation) else []
        is_negative = role == "hazard" or any(part.operator == "not" for part in logic)
        yield own.place.problem(state + (hint if structure.allows_cycles and is_negative else ""))


def names_of_constants(structure: Structure) -> Iterator[Problem]:
    """Something may be called TRUE, but the bare word is still the constant."""
    constants = {"true": TRUE, "false": FALSE}
    names = (*structure.elements, *structure.equations)
    for name in [name for name in names if name.casefold() in constants]:
        constant, equation = constants[name.casefold()], structure.equations.get(name)
        parts = (p for own in structure.equations.values() for p in parts_of(own.expression))
        is_itself = equation and stripped(equation.expression)[0] is constant
        if not is_itself and any(part is constant for part in parts):
            cause = f"is also a constant of logic, and means this name only as `{name}`"
            yield (equation or structure.elements[name]).place.problem(f"{quoted(name)} {cause}")


def members_apart(structure: Structure) -> Iterator[Problem]:
    """The members of a common-cause group whose numbers have been set apart from the others'."""
    for name, group in structure.groups.items():
        changed = dict(group.changed).keys() - structure.states.keys()
        if members := [member for member in group.members if member in changed]:
            yield group.place.problem(
                f"the change to {listed_names(members)} leaves the common events of {name} as "
                f"they were; a key of the group, such as {name}.q, changes all its members"
            )
