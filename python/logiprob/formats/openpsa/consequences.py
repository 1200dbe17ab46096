"""Consequences and their groups, as totals."""

from logiprob._core import Tag, label_of, own_notes
from logiprob.errors import quoted
from logiprob.formats.openpsa.tags import Checker, stated_name
from logiprob.logic.structure import Total

_KINDS = ("consequence", "consequence-group")


def add_consequences(definitions: list[Tag], checker: Checker) -> None:
    """Of all the definitions that belong to event trees. Their sequences are looked up later."""
    known = {
        (t.name.removeprefix("define-"), t.attributes.get("name", "").strip()): t
        for t in definitions
    }
    totals = checker.structure.totals

    def name_in(reference: Tag) -> str:
        name = checker.leaf(reference, "name")
        return stated_name(known[reference.name, name]) if (reference.name, name) in known else name

    def sequence_of(consequence: Tag) -> str:
        body = checker.body(consequence)
        if [tag.name for tag in body] != ["initiating-event", "sequence"]:
            raise consequence.place.error(
                "a consequence holds an <initiating-event> and a <sequence>"
            )
        start, end = map(name_in, body)
        return end if end.startswith(f"{start}.") else f"{start}.{end}"

    def member(reference: Tag) -> str:
        if reference.name not in _KINDS:
            raise reference.place.error(
                f"<{reference.name}> is not supported in a group of consequences"
            )
        name = checker.leaf(reference, "name")
        if not (own := known.get((reference.name, name))):
            raise reference.place.error(f"the {reference.name} {quoted(name)} is not defined")
        return sequence_of(own) if "part" in own_notes(own) else stated_name(own)

    for tree in (tag for tag in definitions if tag.name == "define-event-tree"):
        sequences = (tag for tag in tree.children if tag.name == "define-sequence")
        known |= {("sequence", tag.attributes.get("name", "").strip()): tag for tag in sequences}
    for tag in definitions:
        if (kind := tag.name.removeprefix("define-")) in _KINDS and "part" not in own_notes(tag):
            if (name := stated_name(tag)) in totals:
                raise tag.place.error(f"the consequence {quoted(name)} is defined twice")
            members = [sequence_of(tag)] if kind == _KINDS[0] else map(member, checker.body(tag))
            totals[name] = Total(tuple(members), label_of(tag), tag.place)
