"""Which slots change only the data of elements of their own, so that one diagram serves them."""

from collections.abc import Iterable

from logiprob.definitions import names_read
from logiprob.logic.structure import Option, Structure


def _changed_parameters(structure: Structure, options: Iterable[Option]) -> set[str]:
    changed = {name for option in options for name in option.parameters}
    while more := {
        name
        for name, (quantity, *_) in structure.parameters.items()
        if quantity and name not in changed and not changed.isdisjoint(quantity.names)
    }:
        changed |= more
    return changed


def _changed_elements(
    structure: Structure, options: Iterable[Option], parameters: set[str]
) -> set[str]:
    changed = {name for option in options for name in option.elements}
    changed |= {
        name for name, own in structure.elements.items() if parameters & names_read(own.data)
    }
    for group in structure.groups.values():
        if parameters & names_read(group) or not changed.isdisjoint(group.members):
            changed.update(group.members)
    return changed


def data_slots(structure: Structure, limit_texts: Iterable[str]) -> list[str]:
    """Those slots, in their order. Of two that change one element, the narrower is one."""
    if structure.dynamic:
        return []
    amounts = [option.amounts for own in structure.slots.values() for option in own.values()]
    general = names_read([structure.time, structure.amounts, amounts, structure.equations])
    general |= names_read([structure.limits, structure.requirements, structure.situations])
    read = {slot: names_read(options) for slot, options in structure.slots.items()}
    if structure.mission or structure.capacities:
        return []
    limits, footprints = " ".join(limit_texts), {}
    for slot, options in structure.slots.items():
        parameters = _changed_parameters(structure, options.values())
        elsewhere = general.union(*(names for other, names in read.items() if other != slot))
        is_plain = parameters.isdisjoint(elsewhere) and not any(
            name in limits for name in parameters
        )
        if is_plain and not any(option.equations for option in options.values()):
            footprints[slot] = _changed_elements(structure, options.values(), parameters)
    taken, found = set[str](), set[str]()
    for slot in sorted(footprints, key=lambda slot: len(footprints[slot])):
        if taken.isdisjoint(footprints[slot]):
            taken |= footprints[slot]
            found.add(slot)
    return [slot for slot in structure.slots if slot in found]
