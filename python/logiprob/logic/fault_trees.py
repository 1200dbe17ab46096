"""In a fault tree a name is true when it has failed, and in a scheme when it works."""

from collections.abc import Callable, Container

from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Values
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import Expression, names_in, parts_of, reference, substituted
from logiprob.logic.structure import Equation, Structure
from logiprob.text import unused

WORKING_NOTE = "the probability of working, and not that of the event, which is q"


def _change_logic(structure: Structure, change: Callable[[Expression], Expression]) -> None:
    structure.equations = {
        name: own._replace(expression=change(own.expression))
        for name, own in structure.equations.items()
    }
    structure.slots = {
        slot: {
            name: own._replace(equations={n: change(e) for n, e in own.equations.items()})
            for name, own in options.items()
        }
        for slot, options in structure.slots.items()
    }


def negate_events(structure: Structure, only: Container[int] | None = None) -> None:
    """Turns failure terms into those of a scheme, or back. `only` has the ids of what to turn."""
    gates = set(structure.equations)

    def turned(logic: Expression) -> Expression:
        if only is not None and id(logic) not in only:
            return logic
        return substituted(logic, lambda part: part if part.name in gates else ~part)

    _change_logic(structure, turned)


def become_fault_tree(structure: Structure) -> None:
    """For one whose logic has been read in failure terms."""
    structure.is_in_failure_terms, structure.allows_cycles = True, False
    negate_events(structure)


def add_top_event(structure: Structure, name: str, gate: Equation) -> None:
    """Makes an output of a gate, or of a basic event. `gate` just reads it."""
    if name in structure.equations:
        structure.outputs[name] = gate.role
    else:
        structure.add_apart(name, gate)


def add_top_gates(structure: Structure) -> None:
    """Makes a hazard of each gate that no other reads, or of all if they read each other."""
    gates = {name: names_in(own.expression) for name, own in structure.equations.items()}
    read = {name for names in gates.values() for name in names}
    read.update(name for gate in structure.dynamic.values() for name in gate.inputs)
    tops = [name for name, names in gates.items() if name not in read and names]
    structure.outputs |= dict.fromkeys(tops or gates, "hazard")


def add_bare_events(structure: Structure) -> None:
    """Makes a basic event with no data of each name that is only read."""
    for gate in structure.equations.values():
        for name in names_in(gate.expression):
            if name not in structure.equations:
                structure.elements.setdefault(name, ElementData(None, {}, None, gate.place))


def _both_ways(top: Expression, name_of: Callable[[str], Expression]) -> list[Expression]:
    """It and its negation, each with negations only on names. `name_of` replaces those."""
    found: dict[int, list[Expression]] = {}
    for part in parts_of(top):
        same, opposite = (tuple(found[id(own)][side] for own in part.operands) for side in (0, 1))
        if part.name:
            pair = [literal := name_of(part.name), ~literal]
        elif part.operator == "not":
            pair = [opposite[0], same[0]]
        elif part.operator == "xor":
            pair = [Expression("xor", same), Expression("xor", (opposite[0], *same[1:]))]
        elif part.threshold:
            k, most = part.threshold, len(same) + 1
            rest = max(most - int(k.text), 0) if k.text.isdigit() else f"{most} - ({k.text})"
            votes = (same, k), (opposite, Quantity(rest))
            pair = [Expression("atleast", operands, "", least) for operands, least in votes]
        else:
            dual = Expression("or" if part.operator == "and" else "and", opposite)
            pair = [Expression(part.operator, same), dual]
        found[id(part)] = pair
    return found[id(top)]


def states_working(element: ElementData) -> bool:
    """Whether it is given by `p`, which a reader of a fault tree could take for that of failure."""
    return element.law in ("constant", "demand") and "p" in (element.data or ())


def _with_q(element: ElementData) -> ElementData:
    if not states_working(element) or (data := dict(element.data or {}))["p"].draws:
        return element
    p = data.pop("p")
    q = (
        repr(Values({}).number(p).complement)
        if p.is_bare and len(p.steps) == 1
        else f"1 - ({p.text})"
    )
    return element._replace(data={"q": Quantity(q)} | data)


def in_failure_terms(scheme: Structure) -> Structure:
    """A copy, with no cycles allowed in it, in which each equation of success has become a gate.

    That gate is its negation. A criterion or a level is then just the negation of its gate.
    """
    tree, gates = scheme.copy(), dict[str, str]()
    kept = {*scheme.levels, *(scheme.aliases.get(name, name) for name in scheme.outputs)}
    for name, equation in scheme.equations.items():
        if equation.role == "criterion":
            gates[name] = unused(f"not-{name}", scheme.elements, scheme.equations, sign="-")

    def literal(name: str) -> Expression:
        if name in gates:
            return ~reference(gates[name])
        return reference(name) if name in scheme.equations else ~reference(name)

    def gate_of(name: str, logic: Expression) -> tuple[str, Expression]:
        return gates.get(name, name), _both_ways(logic, literal)[name in gates]

    tree.elements = {name: _with_q(element) for name, element in scheme.elements.items()}
    tree.equations = {}
    for name, equation in scheme.equations.items():
        own, logic = gate_of(name, equation.expression)
        tree.equations[own] = equation._replace(expression=logic, role="hazard")
        if name in gates and name in kept:
            tree.equations[name] = equation._replace(expression=literal(name))
            tree.equations[own] = tree.equations[own]._replace(label=None)
    for name, role in scheme.outputs.items():
        if name in scheme.elements and name not in scheme.aliases:
            tree.add_apart(name, Equation(literal(name), role))
    tree.slots = {
        slot: {
            name: own._replace(equations=dict(gate_of(*item) for item in own.equations.items()))
            for name, own in options.items()
        }
        for slot, options in scheme.slots.items()
    }
    return tree
