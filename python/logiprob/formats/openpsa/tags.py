"""What each tag may hold, and the reporting of all else."""

from logiprob.errors import quoted
from logiprob.formats.xml_tree import Tag
from logiprob.logic.structure import Structure

EVENTS = ("gate", "basic-event", "house-event")
OWN_NOTE = "logiprob-"
"""Starts the name of each <attribute> that holds what Open-PSA has no place for."""

_NAMED = (
    "opsa-mef define-fault-tree define-event-tree define-functional-event define-sequence "
    "define-branch define-rule sequence branch rule event-tree initiating-event "
    "initiating-event-group test-initiating-event gate basic-event house-event"
)
_ATTRIBUTES = {
    **dict.fromkeys(_NAMED.split(), ("name",)),
    **{f"define-{kind}": ("name", "role") for kind in (*EVENTS, "component")},
    **{f"set-{kind}": ("name", "direction") for kind in (*EVENTS, "parameter")},
    **dict.fromkeys(["constant", "float", "int", "bool"], ("value",)),
    "define-initiating-event": ("name", "event-tree"),
    "define-initiating-event-group": ("name", "event-tree"),
    "define-parameter": ("name", "role", "unit"),
    "define-CCF-group": ("name", "role", "model"),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
    "test-functional-event": ("name", "state"),
    "event": ("name", "type"),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
    "factor": ("level",),
    "fork": ("functional-event",),
    "path": ("state",),
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def label_of(tag: Tag) -> str | None:
    """The text of a definition's <label>."""
    for child in tag.children:
        if child.name == "label":
            return " ".join("".join(child.text).split())
    return None


def own_notes(tag: Tag) -> dict[str, str]:
    """What `convert` left in a definition's <attributes>."""
    return {
        name.removeprefix(OWN_NOTE): note.attributes.get("value", "")
        for child in tag.children
        if child.name == "attributes"
        for note in child.children
        if (name := note.attributes.get("name", "")).startswith(OWN_NOTE)
    }


class Checker:
    """Reads the parts of tags, and adds their faults to a structure."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._warned: set[str] = set()
        self.written_out: list[str] = []
        """The functions that `convert` has written in terms of those of Open-PSA."""

    def report(self, tag: Tag, message: str) -> None:
        self.structure.errors.append(tag.place.problem(message))

    def warn(self, tag: Tag, message: str) -> None:
        """Each message is given once."""
        if message not in self._warned:
            self._warned.add(message)
            self.structure.warnings.append(tag.place.problem(message))

    def check(self, tag: Tag) -> None:
        """Reports the attributes and the text that a tag may not have."""
        for key in tag.attributes:
            if key not in _ATTRIBUTES.get(tag.name, ()) and not key.startswith(("xmlns", "xsi:")):
                self.report(tag, f"the attribute {quoted(key)} of <{tag.name}> is not supported")
        if tag.text:
            stray = quoted("".join(tag.text).strip())
            self.report(tag, f"<{tag.name}> holds the stray text {stray}")

    def attribute(self, tag: Tag, key: str) -> str:
        """An attribute that it must have; empty if it has not, which is reported."""
        if not (value := tag.attributes.get(key, "").strip()):
            self.report(tag, f"<{tag.name}> needs the attribute {quoted(key)}")
        return value

    def leaf(self, tag: Tag, key: str) -> str:
        """The same, of a tag that holds no other."""
        self.check(tag)
        if tag.children:
            self.report(tag, f"<{tag.name}> may hold no other tag")
        return self.attribute(tag, key)

    def truth(self, tag: Tag) -> bool:
        value = self.leaf(tag, "value") or "false"
        if value.lower() not in _TRUTH:
            self.report(tag, f"<{tag.name}> must be true or false, not {quoted(value)}")
        return _TRUTH.get(value.lower(), False)

    def body(self, tag: Tag) -> list[Tag]:
        """The children of a definition or a container, but for those that only describe it."""
        self.check(tag)
        body = []
        for child in tag.children:
            if child.name == "attributes":
                for note in child.children:
                    if not (name := note.attributes.get("name", "")).startswith(OWN_NOTE):
                        cause = "is taken as a description, and changes no result"
                        self.warn(note, f"<attribute> {quoted(name)} {cause}")
            elif child.name != "label":
                body.append(child)
        return body

    def only_child(self, tag: Tag) -> Tag | None:
        """The one tag that it must hold."""
        body = self.body(tag)
        if len(body) != 1:
            self.report(tag, f"<{tag.name}> takes 1 argument, not {len(body)}")
        return body[0] if body else None
