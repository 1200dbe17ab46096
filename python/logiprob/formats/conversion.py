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


def _plant_to_write(prepared: Prepared, suffix: str, notes: list[Problem]) -> Structure:
    """A copy with those frequencies and totals that the file can keep, and notes on the others."""
    data = prepared.data.copy()
    if data.time and data.time.quantity and data.time_fraction != 1:
        data.time = Parameter(data.time.quantity.followed_by(f" * {data.time_fraction!r}"))
        data.time_fraction = 1.0
    if data.phases and suffix == ".toml":
        raise ModelError("a .toml file has no alignment: write .xml, or one phase with --phase")
    data.starts = {name: own for name, own in data.starts.items() if name in data.outputs}
    for name, (quantity, *_) in data.frequencies.items():
        # Where a file states a frequency, a bare number would be taken as one per year.
        if quantity and not prepared.values.number(quantity).power and suffix == ".toml":
            data.frequencies[name] = Parameter(quantity.followed_by(" / h"))
    if suffix == ".toml":
        return data
    # A file that has event trees has no other outputs.
    data.starts = data.starts if data.outputs.keys() <= {*data.starts, *data.sequences} else {}
    if lost := [name for name in data.frequencies if name not in data.starts.values()]:
        cause = f"the frequencies of the initiating events {listed_names(lost)} are left out"
        notes.append(Problem(cause))
    data.frequencies = {name: own for name, own in data.frequencies.items() if name not in lost}
    data.totals = {
        name: own._replace(members=tuple(prepared.totals[name]))
        for name, own in data.totals.items()
        if data.starts.keys() >= set(prepared.totals[name])
    }
    if lost := [name for name in prepared.totals if name not in data.totals]:
        notes.append(
            Problem(f"the totals {listed_names(lost)} are left out, with any requirements")
        )
        data.requirements = [own for own in data.requirements if own.output not in lost]
    return data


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
    prepared.substitutions.refuse(data.outputs, "logic that can be written")
    if scaled := [name for name, parameter in data.parameters.items() if parameter.scale]:
        cause = "are written in hours, and so is any value that is set for them"
        notes.append(Problem(f"the parameters {listed_names(scaled)} {cause}"))
    if kind not in (None, "scheme", "fault-tree") or (kind and suffix != ".toml"):
        raise ModelError(
            'a .toml file is of the kind "scheme" or "fault-tree", and no other has one'
        )
    if data.frequencies or data.totals or data.phases or data.time_fraction != 1:
        data = _plant_to_write(prepared, suffix, notes)
    if suffix == ".toml":
        is_tree = kind == "fault-tree" if kind else data.is_in_failure_terms
        if data.dynamic:
            gates = (data.equations.get(name) for name in data.dynamic)
            roles = {gate.role for gate in gates if gate}
            is_tree = "hazard" in roles or (data.is_in_failure_terms and not roles)
            if kind and is_tree != (kind == "fault-tree"):
                prepared.refuse_dynamic(f"a conversion to the kind {kind}")
        data = _with_named_draws(_as_fault_tree(data, notes) if is_tree else data, (), notes)
        lines = list(scheme_lines(data, folder, notes, is_tree))
    else:
        prepared.refuse_dynamic("Open-PSA")
        data = _with_named_draws(data, repeating_elements(data), notes)
        if data.frequencies or data.totals or data.phases:
            from logiprob.formats.openpsa.writing_plant import PlantWriter

            lines = PlantWriter(data, notes).lines()
        else:
            lines = Writer(Prepared(data, prepared), notes).lines()
    return "".join(f"{line}\n" for line in lines), notes
