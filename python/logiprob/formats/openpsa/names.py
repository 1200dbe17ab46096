"""The definitions of a model, and the rules by which a name or a path finds one."""

from logiprob.errors import Speller, quoted
from logiprob.formats.openpsa.tags import EVENTS, Checker, own_notes
from logiprob.formats.xml_tree import Tag

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_IN_TREES = (*_DATA, "define-gate", "define-component", "define-CCF-group")
_OF_EVENT_TREES = (
    "define-event-tree",
    "define-rule",
    "define-initiating-event",
    "define-initiating-event-group",
)
_CONTENTS = {
    "opsa-mef": (*_IN_TREES, *_OF_EVENT_TREES, "define-fault-tree", "model-data"),
    "define-fault-tree": (*_IN_TREES, "model-data"),
    "define-component": _IN_TREES,
    "model-data": (*_DATA, "model-data"),
}


class Definition:
    """An event or a parameter. Its `name` is unique: a private one's is its whole path."""

    __slots__ = ("body", "group", "kind", "name", "readers", "scope", "tag")

    def __init__(self, kind: str, name: str, scope: str, tag: Tag, body: list[Tag]) -> None:
        self.kind, self.name, self.scope, self.tag, self.body = kind, name, scope, tag, body
        """`scope` is the path of its container, with a dot at its end."""
        self.readers: list[Definition] = []
        self.group: str | None = None


class _Space:
    """Events share one space of names, and parameters have another."""

    def __init__(self) -> None:
        self.public: dict[str, Definition] = {}
        self.paths: dict[str, Definition] = {}

    def find(self, name: str, scope: str) -> Definition | None:
        found = self.paths.get(scope + name) or self.public.get(name)
        while not found and scope:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            found = self.paths.get(scope + name)
        return found


class Names:
    """All that some files define."""

    def __init__(self, roots: list[Tag], checker: Checker) -> None:
        self._checker = checker
        self.events, self.parameters = _Space(), _Space()
        self._speller = Speller()
        self._is_incomplete = False
        self.definitions: list[Definition] = []
        self.groups: list[tuple[Tag, str, list[Definition]]] = []
        """Each common-cause group, its scope and its members."""
        self.of_event_trees: list[Tag] = []
        groups, containers = [], dict[str, Tag]()
        pending = [(root, "", False) for root in reversed(roots)]
        while pending:
            tag, scope, is_private = pending.pop()
            is_private = self._is_private(tag, is_private)
            if tag.name in _CONTENTS:
                if tag.name.startswith("define"):
                    scope += checker.attribute(tag, "name") + "."
                    if (first := containers.setdefault(scope, tag)) is not tag:
                        self._report_twice(scope[:-1], tag, first)
                pending += [(child, scope, is_private) for child in reversed(self._contents(tag))]
            elif tag.name in _OF_EVENT_TREES:
                self.of_event_trees.append(tag)
            elif tag.name == "define-CCF-group":
                groups.append((tag, scope, is_private))
            else:
                self._define(tag.name.removeprefix("define-"), tag, scope, is_private)
        self.groups = [(tag, scope, self._members(tag, scope, role)) for tag, scope, role in groups]

    def _contents(self, container: Tag) -> list[Tag]:
        known = []
        for tag in self._checker.body(container):
            if tag.name in _CONTENTS[container.name]:
                known.append(tag)
            else:
                cause = ": it would load native code" if "extern" in tag.name else ""
                self._checker.report(
                    tag, f"<{tag.name}> is not supported in <{container.name}>{cause}"
                )
                self._is_incomplete = True
        return known

    def _is_private(self, tag: Tag, inherited: bool) -> bool:
        if "role" not in tag.attributes:
            return inherited
        if (role := tag.attributes["role"].strip().lower()) not in ("public", "private"):
            self._checker.report(tag, f'role is "public" or "private", not {quoted(role)}')
        return role == "private"

    def _report_twice(self, name: str, tag: Tag, first: Tag) -> None:
        file = f" of {first.file}" if first.file != tag.file else ""
        self._checker.report(
            tag, f"{quoted(name)} is defined twice, also on line {first.line}{file}"
        )

    def _define(self, kind: str, tag: Tag, scope: str, is_private: bool) -> Definition | None:
        if not (own := self._checker.attribute(tag, "name")):
            return None
        space, body = self._space(kind), self._checker.body(tag)
        if first := space.paths.get(scope + own) or (not is_private and space.public.get(own)):
            self._report_twice(own, tag, first.tag)
            return None
        if len(body) > 1:
            self._checker.report(
                body[1], f"{quoted(own)} has a second definition here, <{body[1].name}>"
            )
        name = scope + own if is_private else own
        if len(tag.children) > len(body):
            name = own_notes(tag).get("name", name)
        space.paths[scope + own] = definition = Definition(kind, name, scope, tag, body)
        if not is_private:
            space.public[own] = definition
        self.definitions.append(definition)
        return definition

    def _members(self, group: Tag, scope: str, is_private: bool) -> list[Definition]:
        """A group defines those of its members that nothing else does."""
        members = []
        for listed in (child for child in group.children if child.name == "members"):
            for tag in self._checker.body(listed):
                name = self._checker.leaf(tag, "name")
                known = self.events.paths.get(scope + name) if is_private else None
                known = known or (None if is_private else self.events.find(name, scope))
                if tag.name != "basic-event" or (known and known.kind != "basic-event"):
                    self._checker.report(tag, "a member of a group must be a basic event")
                elif known and known.body:
                    cause = "has a probability of its own, and that of its group"
                    self._checker.report(tag, f"{quoted(name)} {cause}")
                elif member := known or self._define("basic-event", tag, scope, is_private):
                    member.name = own_notes(group).get(f"name-{name}", member.name)
                    members.append(member)
        return members

    def _space(self, kind: str) -> _Space:
        return self.parameters if kind == "parameter" else self.events

    def admit(self, name: str, tag: Tag) -> None:
        """Defines a basic event whose data come from elsewhere, unless the name is taken."""
        if name not in self.events.public and name not in self.events.paths:
            self.events.public[name] = Definition("basic-event", name, "", tag, [])

    def find(self, tag: Tag, kind: str, name: str, scope: str, user: str) -> Definition | None:
        """What a reference means. `kind` may be "event", and `user` is for the message."""
        found = self._space(kind).find(name, scope)
        if not found:
            # What was refused may be what defines it, and has been reported.
            if name and not self._is_incomplete:
                self._checker.report(tag, f"{user} uses {self._missing(kind, name)}")
        elif kind not in (found.kind, "event"):
            cause = f"is used as a {kind} but is defined as a {found.kind}"
            self._checker.report(tag, f"{quoted(name)} {cause}")
        return found

    def _missing(self, kind: str, name: str) -> str:
        space = self._space(kind)
        hint = self._speller(name, space.paths if "." in name else space.public)
        if len(self._checker.structure.errors) < 100:
            hidden = next((path for path in space.paths if path.endswith(f".{name}")), None)
            hint = f" A private one is reached as {quoted(hidden)}." if hidden else hint
        noun = "" if kind in (*EVENTS, "event") else f"the {kind} "
        return f"{noun}{quoted(name)}, which is not defined.{hint}"
