"""The dialect of XFTA, respelled in the tags of the specification."""

from logiprob._core import Tag
from logiprob.errors import Problem

_WITHOUT_TIME = {"exponential": 1, "Weibull": 3, "GLM": 3}
"""With so many arguments, each of these is of the mission time."""


def respell(root: Tag, warnings: list[Problem]) -> None:
    """Changes the tree of a file."""
    is_dialect = root.name == "open-psa"
    if is_dialect:
        root.name = "opsa-mef"
        root.attributes = {key: own for key, own in root.attributes.items() if key != "pure"}
    pending = [root]
    while pending:
        pending += (tag := pending.pop()).children
        if tag.name == "mission-time":
            tag.name = "system-mission-time"
        elif is_dialect and tag.name in ("true", "false") and not tag.attributes:
            tag.name, tag.attributes = "constant", {"value": tag.name}
        elif is_dialect and len(tag.children) == _WITHOUT_TIME.get(tag.name):
            if not tag.children[-1].name.endswith("mission-time"):
                tag.children += (tag.beside("system-mission-time", ()),)
        elif is_dialect and tag.name == "lognormal-deviate" and len(tag.children) == 2:
            cause = "a lognormal deviate of two arguments is read as μ and σ of its logarithm"
            warnings.append(tag.place.problem(f"{cause}; an error factor needs its level"))
