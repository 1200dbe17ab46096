"""The parts of a model in a few words, as their author would write them."""

from collections.abc import Mapping

from logiprob.definitions import Definitions
from logiprob.errors import Place, listed_names
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter
from logiprob.laws.element import ElementData
from logiprob.laws.groups import Group
from logiprob.logic.boolean import Expression, names_in, substituted
from logiprob.logic.structure import Structure, Substitution

_PIECES = 400


def _law(element: ElementData) -> str:
    law = element.law
    if isinstance(law, Definitions):
        law = f"state model {law.file or ''}".strip()
    elif not isinstance(law, str | None):
        law = "a distribution"
    named = [] if law in (None, "constant", "exponential") else [str(law)]
    return ", ".join([*named, *([text_of(element.data)] if element.data else [])]) or "no data"


def _group(group: Group) -> str:
    split = " of the rate" if group.split == "rate" else ""
    factors = f" {text_of(group.factors)}{split}" if group.factors else ""
    apart = f"; apart: {text_of(dict(group.changed))}" if group.changed else ""
    return f"{group.model}{factors}: {text_of(group.members)}{apart}"


def text_of(part: object) -> str:
    """Of anything but a gate."""
    match part:
        case Quantity():
            return part.text
        case Parameter():
            return text_of(part.quantity)
        case ElementData():
            return _law(part)
        case Group():
            return _group(part)
        case Substitution():
            return f"if {part.hypothesis}: {text_of(part.source)} -> {text_of(part.target)}"
        case Expression():
            return part.shortened(_PIECES)
        case bool():
            return str(part).lower()
        case Mapping():
            return ", ".join(f"{key} = {text_of(own)}" for key, own in part.items())
        case tuple():
            return ", ".join(text_of(own) for own in part if own and not isinstance(own, Place))
    return str(part)


def logic_text(structure: Structure, name: str) -> str:
    """In a fault tree, a name in it means failure."""
    if name not in structure.equations:
        return f"{name} ({_law(structure.elements[name])})"
    logic, gates = structure.equations[name].expression, structure.equations
    if not structure.allows_cycles:
        logic = substituted(logic, lambda part: part if part.name in gates else ~part)
    return text_of(logic)


def inputs_text(old: Expression, new: Expression) -> str | None:
    """The names that a gate has come to read, and those that it reads no more."""
    before, after = dict.fromkeys(names_in(old)), dict.fromkeys(names_in(new))
    parts = [
        f"{verb} {listed_names(names)}"
        for verb, own, other in (("gains", after, before), ("loses", before, after))
        if (names := [name.strip("`") for name in own if name not in other])
    ]
    return "; ".join(parts) or None
