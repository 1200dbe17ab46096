"""Fault trees in the Open-PSA Model Exchange Format.

A basic event is the failure of the element of its name. A gate that no other reads is a hazard.
Whatever could change an answer and is not understood is an error.
"""

import re
from collections.abc import Iterator

from logiprob.errors import ModelError, Speller, quoted
from logiprob.formats.source import Source
from logiprob.formats.xml_tree import Tag, parse_xml
from logiprob.model.logic import FALSE, TRUE, Expression, reference
from logiprob.model.parameters import Place
from logiprob.model.quantity import Quantity, exact
from logiprob.model.structure import ElementData, Equation, Structure

_EVENTS = ("gate", "basic-event", "house-event")
_DEFINITIONS = tuple(f"define-{event}" for event in _EVENTS)
_CONTENTS = {
    "opsa-mef": ("define-fault-tree", "model-data", *_DEFINITIONS),
    "define-fault-tree": _DEFINITIONS,
    "model-data": _DEFINITIONS[1:],
}
# The least and the most arguments of each connective.
_CONNECTIVES: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(
        ["and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality"], (1, None)
    ),
    "not": (1, 1),
    "imply": (2, 2),
}
_ATTRIBUTES = {
    **dict.fromkeys(["opsa-mef", "define-fault-tree", *_EVENTS], ("name",)),
    **dict.fromkeys(_DEFINITIONS, ("name", "role")),
    **dict.fromkeys(["constant", "float", "int", "bool"], ("value",)),
    "event": ("name", "type"),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_FLOAT = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"


def read_openpsa(source: Source) -> Structure:
    """The fault trees of a file, with all their faults."""
    root = parse_xml(source)
    if root.name != "opsa-mef":
        raise source.error(root.line, f"an Open-PSA file starts with <opsa-mef>, not <{root.name}>")
    return _Reader(source.file).read(root)


class _Reader:
    def __init__(self, file: str) -> None:
        self.structure = Structure(file)
        self.kinds: dict[str, str] = {}
        self.read_gates: set[str] = set()
        self.speller = Speller()
        self.skipped_definitions = False

    def place(self, tag: Tag) -> Place:
        return Place(self.structure.file, tag.line)

    def report(self, tag: Tag, message: str) -> None:
        self.structure.errors.append(self.place(tag).problem(message))

    def read(self, root: Tag) -> Structure:
        structure = self.structure
        definitions = list(self.definitions(root))
        for name, tag in reversed(definitions):
            self.kinds[name] = tag.name.removeprefix("define-")
        for name, tag in definitions:
            try:
                self.define(name, tag)
            except ModelError as error:
                self.report(tag, str(error))
        trees = [tag for tag in root.children if tag.name == "define-fault-tree"]
        structure.name = (trees[0] if len(trees) == 1 else root).attributes.get("name")
        structure.name = root.attributes.get("name", structure.name)
        structure.allows_cycles = False
        gates = [name for name in structure.equations if self.kinds[name] == "gate"]
        structure.outputs = {name: "hazard" for name in gates if name not in self.read_gates}
        if not gates and not structure.errors:
            self.report(root, "there is nothing to analyse: the file defines no gate")
        return structure

    def check(self, tag: Tag) -> None:
        """Reports the attributes and the text that a tag may not have."""
        for key in tag.attributes:
            if key not in _ATTRIBUTES.get(tag.name, ()) and not key.startswith(("xmlns", "xsi:")):
                self.report(tag, f"the attribute {quoted(key)} of <{tag.name}> is not supported")
        if tag.text:
            self.report(
                tag, f"<{tag.name}> holds the stray text {quoted(''.join(tag.text).strip())}"
            )

    def attribute(self, tag: Tag, key: str) -> str | None:
        if not (value := tag.attributes.get(key, "").strip()):
            self.report(tag, f"<{tag.name}> needs the attribute {quoted(key)}")
        return value or None

    def body(self, tag: Tag) -> list[Tag]:
        """The children of a definition or a container, but for those that only describe it."""
        self.check(tag)
        for child in tag.children:
            for note in child.children if child.name == "attributes" else ():
                name = quoted(note.attributes.get("name"))
                if not any(name in warning.message for warning in self.structure.warnings[:100]):
                    message = f"<attribute> {name} is taken as a description, and changes no result"
                    self.structure.warnings.append(self.place(note).problem(message))
        return [child for child in tag.children if child.name not in ("label", "attributes")]

    def definitions(self, container: Tag) -> Iterator[tuple[str, Tag]]:
        for tag in self.body(container):
            if tag.name not in _CONTENTS[container.name]:
                self.report(tag, f"<{tag.name}> is not supported in <{container.name}>")
                self.skipped_definitions = True
            elif tag.name in _CONTENTS:
                yield from self.definitions(tag)
            elif name := self.attribute(tag, "name"):
                yield name, tag

    def define(self, name: str, tag: Tag) -> None:
        if (role := tag.attributes.get("role", "public")) != "public":
            self.report(tag, f"role={quoted(role)} is not supported")
            self.skipped_definitions = True
        labels = (" ".join("".join(c.text).split()) for c in tag.children if c.name == "label")
        label, place, body = next(labels, None), self.place(tag), self.body(tag)
        if len(body) > 1:
            self.report(body[1], f"{quoted(name)} has a second definition here, <{body[1].name}>")
        if tag.name == "define-basic-event":
            data = self.probability(body[0]) if body else {}
            self.structure.add_element(
                name, ElementData("constant" if body else None, data, label, place)
            )
            return
        if tag.name == "define-gate" and not body:
            self.report(tag, f"gate {name} has no formula")
        elif tag.name == "define-house-event" and body and body[0].name != "constant":
            self.report(body[0], f"house event {name} must be a <constant>, not <{body[0].name}>")
        formula = self.formula(body[0], name) if body else FALSE
        self.structure.add_equation(name, Equation(formula, "hazard", label, place))

    def leaf(self, tag: Tag, key: str) -> str | None:
        self.check(tag)
        if tag.children:
            self.report(tag, f"<{tag.name}> may hold no other tag")
        return self.attribute(tag, key)

    def truth(self, tag: Tag) -> bool:
        value = self.leaf(tag, "value") or "false"
        if value.lower() not in _TRUTH:
            self.report(tag, f"<{tag.name}> must be true or false, not {quoted(value)}")
        return _TRUTH.get(value.lower(), False)

    def probability(self, tag: Tag) -> dict[str, Quantity] | None:
        if tag.name == "bool":
            return {"q": Quantity(int(self.truth(tag)))}
        if tag.name not in ("float", "int"):
            self.report(tag, f"<{tag.name}> is not supported: a probability must be a constant")
        elif value := self.leaf(tag, "value"):
            number = exact(value)
            if re.fullmatch(_FLOAT, value) and number.is_finite() and 0 <= number <= 1:
                return {"q": Quantity(number)}
            self.report(tag, f"a probability must be a number between 0 and 1, not {quoted(value)}")
        return None

    def formula(self, top: Tag, owner: str) -> Expression:
        done: list[Expression] = []
        stack = [(top, False)]
        while stack:
            tag, ready = stack.pop()
            if ready:
                first = len(done) - len(tag.children)
                done[first:] = [self.connect(tag, tuple(done[first:]))]
            elif tag.name in _CONNECTIVES:
                stack.append((tag, True))
                stack += [(child, False) for child in reversed(tag.children)]
            elif tag.name in _EVENTS or tag.name == "event":
                done.append(self.event(tag, owner))
            elif tag.name == "constant":
                done.append(TRUE if self.truth(tag) else FALSE)
            else:
                self.report(tag, f"<{tag.name}> is not supported in a formula")
                done.append(FALSE)
        return done[0]

    def event(self, tag: Tag, owner: str) -> Expression:
        name = self.leaf(tag, "name")
        kind = self.kinds.get(name or "")
        if not name or not kind:
            # What was refused may be what defines it, and has been reported.
            if name and not self.skipped_definitions:
                hint = self.speller(name, self.kinds)
                self.report(tag, f"gate {owner} uses {quoted(name)}, which is not defined.{hint}")
            return FALSE
        if (stated := tag.attributes.get("type", tag.name)) not in (kind, "event"):
            self.report(tag, f"{quoted(name)} is used as a {stated} but is defined as a {kind}")
        if kind == "basic-event":
            return ~reference(name)
        self.read_gates.add(name)
        return reference(name)

    def vote(
        self, tag: Tag, key: str, operands: tuple[Expression, ...], more: int = 0
    ) -> Expression:
        value = self.attribute(tag, key) or "0"
        if not re.fullmatch(r"\+?[0-9]{1,9}", value):
            self.report(
                tag, f"{key} of <{tag.name}> must be a whole number, 0 or more, not {quoted(value)}"
            )
            return FALSE
        if more and int(value) >= len(operands):
            return FALSE
        return Expression("atleast", operands, threshold=Quantity(int(value) + more))

    def connect(self, tag: Tag, operands: tuple[Expression, ...]) -> Expression:
        self.check(tag)
        least, most = _CONNECTIVES[tag.name]
        if not least <= len(operands) <= (most or len(operands)):
            wanted = f"{least} argument{'s' * (least > 1)}{'' if most else ' or more'}"
            self.report(tag, f"<{tag.name}> takes {wanted}, not {len(operands)}")
            return FALSE
        match tag.name:
            case "and":
                return Expression("and", operands)
            case "or":
                return Expression("or", operands)
            case "not" | "nand":
                return ~(operands[0] if len(operands) == 1 else Expression("and", operands))
            case "nor":
                return ~Expression("or", operands)
            case "imply":
                return ~operands[0] | operands[1]
            case "xor" | "iff":
                # iff is associative: each of its n - 1 steps is a negated xor.
                parity = Expression("xor", operands)
                return ~parity if tag.name == "iff" and len(operands) % 2 == 0 else parity
            case "atleast":
                return self.vote(tag, "min", operands)
        return self.vote(tag, "min", operands) & ~self.vote(tag, "max", operands, more=1)
