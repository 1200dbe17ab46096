"""Dynamic gates, dependencies and restrictions as a model states them."""

from collections.abc import Callable, Iterator, Sequence

from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.logic.boolean import Expression, all_of, any_of, reference
from logiprob.logic.structure import Dynamic, Equation, Role, Structure

SPARES = ("csp", "wsp", "hsp")
GATES = ("pand", "pand-excl", "por", "por-excl", *SPARES)
"""Those that other logic can read."""
DEPENDENCIES, RESTRICTIONS = ("fdep", "pdep"), ("seq", "mutex")
KINDS = (*GATES, *DEPENDENCIES, *RESTRICTIONS)
_MOST_SPARES = 2048


def add_dynamic(
    structure: Structure,
    name: str,
    gate: Dynamic,
    role: Role,
    label: str | None = None,
    logic: Callable[[Expression], Expression] = lambda own: own,
) -> None:
    """A gate also gets an equation that fails when all its inputs have, which `logic` may restate.

    That equation is what is checked and drawn. It is never evaluated.
    """
    kind, inputs = gate.kind, gate.inputs
    if kind not in KINDS:
        hint = suggestion(kind, KINDS) or f" The kinds are {', '.join(KINDS)}."
        raise ModelError(f"{quoted(kind)} is no dynamic gate.{hint}")
    if len(inputs) < (least := 2 if kind in DEPENDENCIES else 1):
        raise ModelError(f"{kind} needs {'a trigger and what it fails' if least > 1 else 'inputs'}")
    if kind in SPARES and len(inputs) > _MOST_SPARES:
        raise ModelError(f"a spare gate takes at most {_MOST_SPARES} inputs")
    if kind not in DEPENDENCIES and len(set(inputs)) < len(inputs):
        raise ModelError(f"{kind} has one of its inputs twice")
    if (kind == "pdep") != bool(gate.number) and kind not in SPARES:
        raise ModelError("pdep needs a probability, and only a spare gate takes a dormancy")
    if name in structure.dynamic:
        raise ModelError(f"{quoted(name)} is defined twice")
    if kind in GATES:
        whole = (all_of if role == "hazard" else any_of)(map(reference, inputs))
        structure.add_equation(name, Equation(logic(whole), role, label, gate.place))
    structure.dynamic[name] = gate


def dynamic_errors(structure: Structure) -> Iterator[Problem]:
    """Names that are not what they must be."""
    known = [*structure.elements, *structure.equations]
    for name, gate in structure.dynamic.items():
        if gate.kind in GATES:
            continue
        if name in structure.elements or name in structure.equations:
            yield gate.place.problem(f"{quoted(name)} is defined twice")
        for place, own in enumerate(gate.inputs):
            if own not in structure.elements and own not in structure.equations:
                cause = f"uses {quoted(own)}, which is not defined.{suggestion(own, known)}"
                yield gate.place.problem(f"{gate.kind} {name} {cause}")
            elif place and gate.kind in DEPENDENCIES and own not in structure.elements:
                yield gate.place.problem(f"{gate.kind} {name} can fail basic events, and not {own}")
    for name, stated in structure.dormancy.items():
        if name not in structure.elements:
            yield stated.place.problem(
                f"{quoted(name)} is not an element.{suggestion(name, known)}"
            )


def described(name: str, gate: Dynamic) -> str:
    """What it does, in words."""
    first, *others = gate.inputs
    rest, every = ", ".join(others), ", ".join(gate.inputs)
    chance = f" with probability {gate.number.text}" if gate.number else ""
    texts: dict[Sequence[str], str] = {
        GATES[:2]: f"fails when {every} have failed in this order",
        GATES[2:4]: f"fails when {first} fails before {rest or 'any other'}",
        SPARES: f"uses {every} in turn",
        DEPENDENCIES: f"lets the failure of {first} fail {rest}{chance}",
        ("seq",): f"lets {every} fail only in this order",
        ("mutex",): f"lets only one of {every} fail",
    }
    return next(
        f"{name} ({gate.kind}) {text}" for kinds, text in texts.items() if gate.kind in kinds
    )
