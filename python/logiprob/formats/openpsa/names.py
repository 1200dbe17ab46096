"""The definitions of a model, and the rules by which a name or a path finds one."""

from logiprob import _core
from logiprob._core import Definition, Tag, own_notes
from logiprob.errors import Speller, quoted
from logiprob.formats.openpsa.tags import EVENTS, Checker


class Names(_core.Names):
    """All that some files define."""

    def __init__(self, checker: Checker, roots: list[Tag]) -> None:
        self._checker, self._speller = checker, Speller()
        self._listed: dict[_core.Space, tuple[list[str], list[str]]] = {}
        others, self._is_incomplete = self.collect(roots)
        groups = [own for own in others if own[0].name == "define-CCF-group"]
        self.substitutions = [own[:2] for own in others if own[0].name == "define-substitution"]
        """Each with its scope."""
        self.groups = [(tag, scope, self._members(tag, scope, role)) for tag, scope, role in groups]
        """Each common-cause group, its scope and its members."""

    def _members(self, group: Tag, scope: str, is_private: bool) -> list[Definition]:
        """A group defines those of its members that nothing else does."""
        members = []
        for listed in (child for child in group.children if child.name == "members"):
            for tag in self._checker.body(listed):
                name = self._checker.leaf(tag, "name")
                known = self.events.at(scope + name) if is_private else None
                known = known or (None if is_private else self.events.find(name, scope))
                if tag.name != "basic-event" or (known and known.kind != "basic-event"):
                    self._checker.report(tag, "a member of a group must be a basic event")
                elif known and known.body:
                    cause = "has a probability of its own, and that of its group"
                    self._checker.report(tag, f"{quoted(name)} {cause}")
                elif member := known or self.define("basic-event", tag, scope, is_private):
                    member.name = own_notes(group).get(f"name-{name}", member.name)
                    members.append(member)
        return members

    def admit(self, name: str, tag: Tag) -> None:
        """Defines a basic event whose data come from elsewhere, unless the name is taken."""
        if not self.events.find(name, ""):
            self.events.admit(name, Definition("basic-event", name, "", tag, None))

    def find(self, tag: Tag, kind: str, name: str, scope: str, user: str) -> Definition | None:
        """What a reference means. `kind` may be "event", and `user` is for the message."""
        found = self.space(kind).find(name, scope)
        if not found:
            # What was refused may be what defines it, and has been reported.
            if name and not self._is_incomplete:
                self._checker.report(tag, f"{user} uses {self._missing(kind, name)}")
        elif kind not in (found.kind, "event"):
            cause = f"is used as a {kind} but is defined as a {found.kind}"
            self._checker.report(tag, f"{quoted(name)} {cause}")
        return found

    def _missing(self, kind: str, name: str) -> str:
        if (space := self.space(kind)) not in self._listed:
            self._listed[space] = space.listed()
        public, paths = self._listed[space]
        hint = self._speller(name, paths if "." in name else public)
        if len(self._checker.structure.errors) < 100:
            hidden = next((path for path in paths if path.endswith(f".{name}")), None)
            hint = f" A private one is reached as {quoted(hidden)}." if hidden else hint
        noun = "" if kind in (*EVENTS, "event") else f"the {kind} "
        return f"{noun}{quoted(name)}, which is not defined.{hint}"
