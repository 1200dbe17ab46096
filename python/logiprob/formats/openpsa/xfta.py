"""The dialect of XFTA, respelled in the tags of the specification."""

from logiprob._core import Tag
from logiprob.errors import Problem

_WITHOUT_TIME = {"exponential": 1, "Weibull": 3, "GLM": 3}
"""With so many arguments, each of these is of the mission time."""


def _lacks_time(tag: Tag) -> bool:
    is_short = len(tag.children) == _WITHOUT_TIME.get(tag.name)
    return is_short and not tag.children[-1].name.endswith("mission-time")


def respelled(root: Tag, warnings: list[Problem]) -> Tag:
    """The tree of a file as the specification would have it."""
    is_dialect = root.name == "open-psa"
    if is_dialect:
        attributes = {key: own for key, own in root.attributes.items() if key != "pure"}
        root = root.changed("opsa-mef", attributes, root.children)
    tags, pending = [], [root]
    while pending:
        tags.append(tag := pending.pop())
        pending += tag.children
        if is_dialect and tag.name == "lognormal-deviate" and len(tag.children) == 2:
            cause = "a lognormal deviate of two arguments is read as μ and σ of its logarithm"
            warnings.append(tag.place.problem(f"{cause}; an error factor needs its level"))
    done: dict[Tag, Tag] = {}
    for tag in reversed(tags):
        name, attributes = tag.name, tag.attributes
        children = [done.pop(child) for child in tag.children]
        if name == "mission-time":
            name = "system-mission-time"
        elif is_dialect and name in ("true", "false") and not attributes:
            name, attributes = "constant", {"value": name}
        elif is_dialect and _lacks_time(tag):
            children.append(tag.beside("system-mission-time", ()))
        done[tag] = tag.changed(name, attributes, children)
    return done[root]
