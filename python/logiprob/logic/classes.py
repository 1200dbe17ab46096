"""Classes of elements: those that the analyst names, and those whose failures are hidden."""

import re
from collections.abc import Iterable

from logiprob.definitions import Definitions
from logiprob.errors import ModelError, Problem, Recording, quoted, suggestion
from logiprob.laws.element import ElementData
from logiprob.limits import HIDDEN, class_in
from logiprob.logic.patterns import matching
from logiprob.logic.structure import Structure

_NOT_SERVED = ("constant", "tolerance", "standby")
"""The laws on which no plan of maintenance acts."""


def _named(data: Structure, pattern: str) -> Iterable[str]:
    units = {name: own for name, own in data.capacities.items() if not own.formula}
    if found := [*matching(pattern, data.elements), *matching(pattern, units)]:
        return found
    if pattern not in data.groups:
        hint = suggestion(pattern, [*data.elements, *units, *data.groups])
        hint = hint or ' A class is a list such as "pump_1, pump_2", or a pattern such as "pump_*".'
        raise ModelError(f"there is no element or group {quoted(pattern)}.{hint}")
    return data.groups[pattern].members


def _with_copies(data: Structure, names: set[str]) -> set[str]:
    return names | {copy for copy, original in data.variants.items() if original in names}


def _is_tested(element: ElementData) -> bool:
    return isinstance(element.law, str) and "interval" in (element.data or ())


def hidden_elements(data: Structure) -> set[str]:
    """Those that are marked, or whose failure only a test or an inspection finds."""
    found = {name for pattern in data.hidden for name in _named(data, pattern)}
    plans = {name: plan for plan in data.plans.values() for name in plan.elements or (None,)}
    changed = {name: own for group in data.groups.values() for name, own in group.changed}
    for name, element in data.elements.items():
        plan = plans.get(name) or plans.get(None)
        is_served = not isinstance(element.law, Definitions) and element.law not in _NOT_SERVED
        is_inspected = plan and "inspection" in plan.numbers and is_served
        if is_inspected or _is_tested(element) or _is_tested(changed.get(name, element)):
            found.add(name)
    return _with_copies(data, found)


def class_members(data: Structure, text: str) -> set[str]:
    """`text` is `HIDDEN`, or lists elements, groups and patterns. Raises ModelError."""
    if text == HIDDEN:
        return hidden_elements(data)
    parts = [text] if text in data.elements else re.findall(r"(?:`[^`]*`|[^,])+", text) or [text]
    patterns = (part.strip().strip("`") for part in parts)
    return _with_copies(data, {name for pattern in patterns for name in _named(data, pattern)})


def class_errors(data: Structure) -> list[Problem]:
    """Of the marks of hidden elements, and of the classes that requirements name."""
    errors: list[Problem] = []
    for pattern, place in data.hidden.items():
        with Recording(errors, place, "hidden: "):
            _named(data, pattern)
    for each in data.requirements:
        if (text := class_in(each.key)) not in (None, HIDDEN):
            with Recording(errors, each.place, f"requirement {quoted(each.text)}: "):
                class_members(data, str(text))
    return errors
