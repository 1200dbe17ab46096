"""Alignments: the phases in which a plant spends parts of its time."""

import math

from logiprob._core import Tag, label_of
from logiprob.errors import quoted
from logiprob.expressions.quantity import Quantity, spelled_parameter
from logiprob.formats.openpsa.expressions import is_literal
from logiprob.formats.openpsa.tags import stated_name
from logiprob.formats.openpsa.translation import Site, Translation
from logiprob.logic.structure import Phase

_TOLERANCE = 1e-4
"""How far from 1 the fractions may sum, as in SCRAM."""


def add_alignment(definitions: list[Tag], translation: Translation) -> None:
    """Raises ModelError for a fault of its shape."""
    checker, phases = translation.checker, translation.structure.phases
    alignment, *others = definitions
    if others:
        cause = f"{stated_name(others[0])} is a second alignment, and a result is the mean over one"
        raise others[0].place.error(f"{cause}: keep each in a file of its own, and name one")
    for tag in checker.body(alignment):
        if tag.name != "define-phase":
            raise tag.place.error(f"<{tag.name}> is not supported in an alignment")
        checker.attribute(tag, "name")
        if (name := stated_name(tag)) in phases:
            raise tag.place.error(f"the phase {quoted(name)} is defined twice")
        phases[name] = _phase(name, tag, translation)
    translation.finish()
    total = math.fsum(phase.fraction for phase in phases.values())
    cause = f"the time fractions of {stated_name(alignment)} sum to {total:.12g}"
    if abs(total - 1) > _TOLERANCE:
        raise alignment.place.error(f"{cause}, and not to 1")
    if abs(total - 1) > 1e-12:
        checker.warn(alignment, f"{cause}, and are scaled to sum to 1")
        phases |= {n: own._replace(fraction=own.fraction / total) for n, own in phases.items()}


def _phase(name: str, definition: Tag, translation: Translation) -> Phase:
    checker, site = translation.checker, Site(f"phase {name}", "", {})
    fraction = definition.attributes.get("time-fraction", "").strip()
    if not (is_literal(fraction) and 0 < float(fraction) <= 1):
        cause = f"must be above 0 and at most 1, not {quoted(fraction)}"
        raise definition.place.error(f"the time-fraction of phase {name} {cause}")
    houses, parameters = dict[str, bool](), dict[str, Quantity]()
    for tag in checker.body(definition):
        if tag.name not in ("set-house-event", "set-parameter"):
            raise tag.place.error(f"<{tag.name}> is not supported in a phase")
        kind, body = tag.name.removeprefix("set-"), checker.only_child(tag)
        found = translation.names.find(tag, kind, checker.attribute(tag, "name"), "", site.subject)
        if not (found and body):
            continue
        if found.name in translation.structure.settled and kind == "parameter":
            cause = "decides the routes of an event tree, so a phase cannot set it"
            checker.report(tag, f"parameter {found.name} {cause}")
        elif kind == "parameter":
            own = translation.replacement(found, body, site)
            parameters[found.name] = Quantity(spelled_parameter(str(own)))
        elif body.name in ("constant", "bool"):
            houses[found.name] = checker.truth(body)
        else:
            checker.report(body, f"house event {found.name} must be a <constant>")
    return Phase(float(fraction), houses, parameters, label_of(definition), definition.place)
