"""Which slots change only the data of elements of their own, so that one diagram serves them."""

from collections.abc import Iterable, Iterator

from logiprob.model.logic import parts_of
from logiprob.model.quantity import Quantity
from logiprob.model.structure import Option, Structure


def _numbers(options: Iterable[Option]) -> Iterator[Quantity]:
    for option in options:
        yield from option.parameters.values()
        yield from (
            q for element in option.elements.values() for q in (element.data or {}).values()
        )
        yield from (
            p.threshold
            for logic in option.equations.values()
            for p in parts_of(logic)
            if p.threshold
        )


def _general_numbers(structure: Structure) -> Iterator[Quantity]:
    """Those that belong to no element."""
    stated = [
        *filter(None, [structure.time]),
        *structure.limits.values(),
        *structure.amounts.values(),
    ]
    yield from (quantity for quantity, _ in stated if quantity)
    yield from (requirement.limit for requirement in structure.requirements)
    yield from (q for each in structure.situations.values() for q in (each.given or {}).values())
    yield from (
        q
        for own in structure.slots.values()
        for option in own.values()
        for q in option.amounts.values()
    )
    parts = (part for each in structure.equations.values() for part in parts_of(each.expression))
    yield from (part.threshold for part in parts if part.threshold)


def _changed_parameters(structure: Structure, options: Iterable[Option]) -> set[str]:
    changed = {name for option in options for name in option.parameters}
    while more := {
        name
        for name, (quantity, _) in structure.parameters.items()
        if quantity and name not in changed and not changed.isdisjoint(quantity.names)
    }:
        changed |= more
    return changed


def _changed_elements(
    structure: Structure, options: Iterable[Option], parameters: set[str]
) -> set[str]:
    def reads(quantities: Iterable[Quantity]) -> bool:
        return any(not parameters.isdisjoint(quantity.names) for quantity in quantities)

    changed = {name for option in options for name in option.elements}
    changed |= {
        name for name, own in structure.elements.items() if reads((own.data or {}).values())
    }
    for group in structure.groups.values():
        if reads(group.factors) or not changed.isdisjoint(group.members):
            changed.update(group.members)
    return changed


def data_slots(structure: Structure, limit_texts: Iterable[str]) -> list[str]:
    """Those slots, in their order. Of two that change one element, the narrower is one."""
    general = {name for quantity in _general_numbers(structure) for name in quantity.names}
    read = {
        slot: {n for q in _numbers(own.values()) for n in q.names}
        for slot, own in structure.slots.items()
    }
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
