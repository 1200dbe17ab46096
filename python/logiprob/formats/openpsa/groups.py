"""Common-cause groups."""

from logiprob._core import Definition, Tag, own_notes
from logiprob.errors import ModelError, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.formats.openpsa.translation import Site, Translation
from logiprob.laws.groups import Group, GroupModel

MODELS: dict[str, GroupModel] = {
    "beta-factor": "beta",
    "MGL": "mgl",
    "alpha-factor": "alpha",
    "phi-factor": "phi",
}


def levels(model: GroupModel, members: int) -> range:
    """The numbers of members that its factors are for."""
    return range({"beta": members, "mgl": 2}.get(model, 1), members + 1)


def add_group(tag: Tag, scope: str, members: list[Definition], translation: Translation) -> None:
    """Gives the members their law, and adds the group. Raises ModelError."""
    checker, structure = translation.checker, translation.structure
    name, stated = checker.attribute(tag, "name"), checker.attribute(tag, "model")
    name = own_notes(tag).get("name", scope + name if name in structure.groups else name)
    model = next((m for text, m in MODELS.items() if text.lower() == stated.lower()), None)
    if not model:
        raise ModelError(f"the models are {', '.join(MODELS)}, not {quoted(stated)}")
    parts = [*checker.body(tag), tag, tag]
    if [part.name for part in parts[:2]] != ["members", "distribution"]:
        raise ModelError(f"group {name} needs <members>, then <distribution>, then its factors")
    site = Site(f"group {name}", scope, {}, tuple(members))
    law = translation.element(checker.only_child(parts[1]), site, tag)
    for member in members:
        member.group = name
        if own := structure.elements.get(member.name):
            label = own.label or own_notes(tag).get(f"label-{member.tag.attributes['name']}")
            structure.elements[member.name] = own._replace(law=law.law, data=law.data, label=label)
    listed = [
        factor
        for part in parts[2:-2]
        for factor in (checker.body(part) if part.name == "factors" else [part])
    ]
    factors = _factors(listed, levels(model, len(members)), site, translation)
    names = tuple(member.name for member in members)
    structure.add_group(name, Group(model, names, factors, place=tag.place))


def _factors(
    tags: list[Tag], wanted: range, site: Site, translation: Translation
) -> tuple[Quantity, ...]:
    """By level. Those above the highest that is given are 0."""
    given: dict[str, Quantity] = {}
    for place, tag in enumerate(tags, start=wanted.start):
        if tag.name != "factor":
            raise ModelError(f"<{tag.name}> is not supported among the factors of {site.subject}")
        body = translation.checker.only_child(tag)
        factor = body and translation.quantity(body, site)
        given[tag.attributes.get("level", str(place)).strip()] = factor or Quantity(0)
    expected = list(map(str, wanted[: len(tags)]))
    if not tags or len(expected) < len(tags) or set(given) != set(expected):
        span = f"levels {wanted.start} to {wanted.stop - 1}" if len(wanted) > 1 else None
        raise ModelError(
            f"{site.subject} needs one factor for each of the {span}"
            if span
            else f"{site.subject} needs one factor, of level {wanted.start}"
        )
    return tuple(given.get(str(level), Quantity(0)) for level in wanted)
