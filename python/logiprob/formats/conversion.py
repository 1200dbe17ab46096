"""A scheme as the text of a file in another format, with notes on what that does not keep."""

import os
from collections import Counter
from collections.abc import Container
from typing import Literal, TypeAlias

from logiprob.errors import ModelError, Problem, listed_names
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Structure
from logiprob.text import unused

Kind: TypeAlias = Literal["scheme", "fault-tree"]


def _with_named_draws(
    structure: Structure, repeats: Container[str], notes: list[Problem]
) -> Structure:
    """Text that stands twice is drawn twice. So a distribution that would becomes a parameter.

    It would if several elements share it, or if its element is among `repeats`.
    """
    uses = Counter(q for own in structure.elements.values() for q in (own.data or {}).values())
    changed, names = structure.copy(), dict[Quantity, Quantity]()
    for element, own in structure.elements.items():
        for quantity in (q for q in (own.data or {}).values() if q.draws and q not in names):
            if uses[quantity] > 1 or element in repeats:
                name = unused(f"draw_{len(names) + 1}", changed.parameters, sign="_")
                changed.parameters[name], names[quantity] = Parameter(quantity), Quantity(name)
        if own.data:
            data = {key: names.get(quantity, quantity) for key, quantity in own.data.items()}
            changed.elements[element] = own._replace(data=data)
    if names:
        listed = listed_names([name.text for name in names.values()])
        notes.append(Problem(f"distributions that are drawn once become parameters: {listed}"))
    return changed


def _as_fault_tree(structure: Structure, notes: list[Problem]) -> Structure:
    from logiprob.logic.cycles import unrolled
    from logiprob.logic.fault_trees import in_failure_terms, negate_events

    if structure.is_in_failure_terms:
        negate_events(tree := structure.copy())
        return tree
    if (acyclic := unrolled(structure)).equations != structure.equations:
        notes.append(Problem("the cycles are unrolled"))
    return in_failure_terms(acyclic)


def written(
    prepared: Prepared, suffix: str, folder: str = os.curdir, kind: Kind | None = None
) -> tuple[str, list[Problem]]:
    """The text of a .toml or an .xml file in `folder`, and the notes. `kind` is that of TOML."""
    from logiprob.formats.openpsa.writer import Writer, repeating_elements
    from logiprob.formats.scheme_writer import scheme_lines

    data, notes = prepared.check().data, list[Problem]()
    if prepared.derived:
        prepared.derived.check_writing(suffix == ".toml", kind)
    if not (data.outputs or data.capacities):
        raise ModelError("there is no criterion or hazard to write")
    if apart := [name for name, group in data.groups.items() if group.changed]:
        cause = "a file gives all members of a common-cause group one law"
        raise ModelError(f"a what-if has changed part of {listed_names(apart)}, and {cause}")
    if scaled := [name for name, parameter in data.parameters.items() if parameter.scale]:
        cause = "are written in hours, and so is any value that is set for them"
        notes.append(Problem(f"the parameters {listed_names(scaled)} {cause}"))
    if kind not in (None, "scheme", "fault-tree") or (kind and suffix != ".toml"):
        raise ModelError(
            'a .toml file is of the kind "scheme" or "fault-tree", and no other has one'
        )
    if data.frequencies:
        names = listed_names(list(data.frequencies))
        notes.append(Problem(f"the frequencies of the initiating events {names} are left out"))
    if suffix == ".toml":
        is_tree = kind == "fault-tree" if kind else data.is_in_failure_terms
        data = _with_named_draws(_as_fault_tree(data, notes) if is_tree else data, (), notes)
        lines = list(scheme_lines(data, folder, notes, is_tree))
    else:
        data = _with_named_draws(data, repeating_elements(data), notes)
        lines = Writer(Prepared(data, prepared), notes).lines()
    return "".join(f"{line}\n" for line in lines), notes
