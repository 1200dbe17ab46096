"""From the files of an Open-PSA model to a scheme.

A basic event is the failure of the element of its name. The hazards are the sequences, or else the
gates that no other reads. Whatever could change an answer and is not understood is an error.
"""

from logiprob._core import Tag, own_notes
from logiprob.errors import ModelError, Recording, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter
from logiprob.formats.openpsa.files import Files
from logiprob.formats.openpsa.names import Names
from logiprob.formats.openpsa.tags import Checker
from logiprob.formats.openpsa.translation import Translation
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.limits import parse_requirement
from logiprob.logic.boolean import reference
from logiprob.logic.structure import Structure

USUAL_HOURS = 8760
"""The format has no place for the mission time. This is the one that SCRAM assumes."""


def read_openpsa(sources: list[Source], reading: Reading) -> Structure:
    """The model that some files make up, with all its faults."""
    roots = Files(reading).roots(sources)
    if roots[1:]:
        from logiprob.formats.openpsa.repeats import merged, self_contained

        if parts := self_contained(sources, roots):
            return merged(_read(Files(reading).roots(own), reading) for own in parts)
    return _read(roots, reading)


def _read(roots: list[Tag], reading: Reading) -> Structure:
    structure = Structure(roots[0].file)
    structure.allows_cycles = False
    checker = Checker(structure)
    checker.written_out = own_notes(roots[0]).get("functions", "").split()
    names = Names(checker, roots)
    for name in reading.elements:
        names.admit(name, roots[0])
    translation = Translation(names, checker, reading.parameters)
    for definition in names.definitions:
        translation.define(definition)
    for tag, scope, members in names.groups:
        from logiprob.formats.openpsa.groups import add_group

        with Recording(structure.errors, tag.place, ""):
            add_group(tag, scope, members, translation)
    if names.of_event_trees:
        try:
            _add_plant(translation)
        except ModelError as error:
            structure.errors += error.problems
            return structure
    if not structure.outputs:
        _add_top_gates(names, structure)
    if names.substitutions:
        from logiprob.formats.openpsa.substitutions import add_substitutions

        add_substitutions(names.substitutions, translation)
    if not (
        structure.outputs or structure.errors or any(d.kind == "gate" for d in names.definitions)
    ):
        checker.report(roots[0], "there is nothing to analyse: the file defines no gate")
    structure.name = _title(roots)
    _read_own_notes(roots[0], structure)
    if translation.reads_time and not structure.time and reading.time is None:
        structure.time = Parameter(Quantity(USUAL_HOURS))
        cause = f"the mission time is taken as {USUAL_HOURS} h; --time or time= sets another"
        checker.warn(roots[0], cause)
    return structure


def _add_plant(translation: Translation) -> None:
    from logiprob.formats.openpsa.alignments import add_alignment
    from logiprob.formats.openpsa.consequences import add_consequences
    from logiprob.formats.openpsa.sequences import add_sequences

    definitions = translation.names.of_event_trees
    add_consequences(definitions, translation.checker)
    add_sequences(translation)
    if alignments := [tag for tag in definitions if tag.name == "define-alignment"]:
        add_alignment(alignments, translation)


def _add_top_gates(names: Names, structure: Structure) -> None:
    unread = [own for own in names.definitions if not own.readers and own.kind == "gate"]
    for gate in (gate for gate in unread if gate.name in structure.equations):
        with Recording(structure.errors, gate.tag.place, ""):
            notes, own = own_notes(gate.tag), structure.equations[gate.name]
            if notes.keys().isdisjoint(["criterion", "hazard"]):
                structure.outputs[gate.name] = "hazard"
            elif "hazard" in notes:
                structure.add_apart(notes["hazard"], own._replace(expression=reference(gate.name)))
            else:
                success = own._replace(expression=~reference(gate.name), role="criterion")
                structure.add_apart(notes["criterion"], success)


def _title(roots: list[Tag]) -> str | None:
    named = [root for root in roots if "name" in root.attributes]
    for kind in "define-event-tree", "define-fault-tree":
        named = named or [tag for root in roots for tag in root.children if tag.name == kind]
    if len(named) != 1:
        return None
    return own_notes(named[0]).get("name", named[0].attributes.get("name"))


def _read_own_notes(root: Tag, structure: Structure) -> None:
    for key, text in own_notes(root).items():
        with Recording(structure.errors, root.place, f"<attribute> {quoted(key)}: "):
            if key == "time":
                structure.time = Parameter(Quantity(text), root.place)
            elif key.startswith("requirement"):
                structure.requirements.append(parse_requirement(text, None, root.place))
