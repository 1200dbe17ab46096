"""The reporting of what a tag may not hold. The core knows what each may."""

from logiprob import _core
from logiprob._core import Tag, own_notes
from logiprob.errors import quoted
from logiprob.logic.structure import Structure

EVENTS = ("gate", "basic-event", "house-event")


class Checker(_core.Checker):
    """Reads the parts of tags, and adds their faults to a structure."""

    quoted = staticmethod(quoted)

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

    def only_child(self, tag: Tag) -> Tag | None:
        """The one tag that it must hold."""
        body = self.body(tag)
        if len(body) != 1:
            self.report(tag, f"<{tag.name}> takes 1 argument, not {len(body)}")
        return body[0] if body else None


def stated_name(definition: Tag) -> str:
    """Its name in results, which `convert` keeps in a note if XML cannot hold it."""
    return own_notes(definition).get("name") or definition.attributes.get("name", "").strip()
