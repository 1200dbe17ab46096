"""Substitutions: delete-terms, recovery rules and exchange events.

One with no source says that its hypothesis implies its target, which joins each output's logic.
One with a source is kept for the cuts.
"""

from collections.abc import Iterable

from logiprob._core import Tag, label_of
from logiprob.errors import ModelError, Recording, quoted
from logiprob.formats.openpsa.translation import Site, Translation
from logiprob.logic.boolean import (
    Expression,
    all_of,
    names_in,
    parts_of,
    reference,
    substituted,
)
from logiprob.logic.structure import Equation, Structure, Substitution
from logiprob.logic.substitutions import events_of
from logiprob.text import unused

_TYPES = ("delete-terms", "recovery-rule", "exchange-event")


def add_substitutions(tags: Iterable[tuple[Tag, str]], translation: Translation) -> None:
    """Each tag comes with its scope. The structure must have all its outputs."""
    structure, constraints = translation.structure, list[Expression]()
    for tag, scope in tags:
        name = tag.attributes.get("name", "").strip() or f"on-line-{tag.line}"
        with Recording(structure.errors, tag.place, f"substitution {name}: "):
            name = scope + name if name in structure.substitutions else name
            if name in structure.substitutions:
                raise ModelError("it is defined twice")
            own = _read(tag, Site(f"substitution {name}", scope, {}), translation)
            if own is None:
                continue
            if own.source:
                structure.substitutions[name] = own
            elif own.target is True:
                translation.checker.warn(tag, f"substitution {name} has no effect")
            else:
                constraints.append(_add_gate(name, _constraint(own), tag, structure))
                structure.substitutions[name] = own
    if constraints:
        _restrict_outputs(structure, constraints)


def _read(tag: Tag, site: Site, translation: Translation) -> Substitution | None:
    """None if it has a fault that has been reported."""
    checker, structure = translation.checker, translation.structure
    faults, parts = len(structure.errors), checker.body(tag)
    if (kind := tag.attributes.get("type", _TYPES[0]).strip()) not in _TYPES:
        checker.warn(tag, f"the type {quoted(kind)} of {site.subject} changes no result")
    if [part.name for part in parts] not in (
        ["hypothesis", "target"],
        ["hypothesis", "source", "target"],
    ):
        raise ModelError("it needs <hypothesis>, perhaps <source>, and <target>, in this order")

    def event(own: Tag) -> str:
        if own.name not in ("basic-event", "event"):
            raise ModelError(f"its source and its target are basic events, and not <{own.name}>")
        return "".join(names_in(translation.formula(own, site)))

    formula, last = checker.only_child(parts[0]), checker.only_child(parts[-1])
    source = tuple(event(own) for part in parts[1:-1] for own in checker.body(part))
    if not (formula and last):
        return None
    target = checker.truth(last) if last.name == "constant" else event(last)
    hypothesis = _turned(translation.formula(formula, site))
    if len(structure.errors) > faults:
        return None
    _check(found := Substitution(hypothesis, source, target, tag.place), structure)
    return found


def _turned(logic: Expression) -> Expression:
    """From names that mean working to names that mean failure, or back."""
    return substituted(logic, lambda part: ~part)


def _check(own: Substitution, structure: Structure) -> None:
    changed = set(structure.variants.values())
    for name in events_of(own):
        if name in structure.equations:
            raise ModelError(f"it may name only basic events, and {quoted(name)} is not one")
        if name in changed:
            raise ModelError(f"an event tree sets {quoted(name)}, which so is not one event")
    if own.source and any(part.operator in ("not", "xor") for part in parts_of(own.hypothesis)):
        raise ModelError("beside a source, the hypothesis takes only and, or and atleast")


def _constraint(own: Substitution) -> Expression:
    unmet = ~own.hypothesis
    return _turned(unmet | reference(own.target) if isinstance(own.target, str) else unmet)


def _add_gate(name: str, logic: Expression, tag: Tag, structure: Structure) -> Expression:
    free = unused(name, structure.elements, structure.equations, structure.outputs)
    structure.add_equation(free, Equation(logic, "hazard", label_of(tag), tag.place))
    return reference(free)


def _restrict_outputs(structure: Structure, constraints: list[Expression]) -> None:
    """A failure counts only where all the constraints hold."""
    name = unused("substitutions", structure.elements, structure.equations, structure.outputs)
    place = structure.equations[constraints[0].name].place
    structure.add_equation(name, Equation(all_of(constraints), "hazard", place=place))
    for output, role in structure.outputs.items():
        own = structure.aliases.get(output, output)
        equation, allowed = structure.equations[own], reference(name)
        logic = (
            equation.expression & allowed if role == "hazard" else equation.expression | ~allowed
        )
        structure.equations[own] = equation._replace(expression=logic)
