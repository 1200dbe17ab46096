"""A scheme as an Open-PSA file. What the format has no place for goes into <attributes>."""

import contextlib
import re
from collections.abc import Iterator, Mapping

from logiprob._core import OWN_NOTE
from logiprob.definitions import numbers_in
from logiprob.errors import ModelError, Problem, Recording
from logiprob.expressions.parser import DISTRIBUTIONS, YEAR_OR_HOUR
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.units import DOUBTFUL
from logiprob.expressions.values import Values
from logiprob.formats.openpsa.expressions import is_built_in
from logiprob.formats.openpsa.groups import MODELS, levels
from logiprob.formats.openpsa.writing_gates import Gates
from logiprob.formats.openpsa.writing_numbers import Numbers, form_of, literal, tag
from logiprob.laws.families import RESTATED
from logiprob.laws.groups import Group
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Structure
from logiprob.text import escaped, unused

_LETTERS = r"A-Za-zÀ-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωЁ-ЌЎ-яё-ќў-џҐґ_"


class Identifiers:
    """One space of names. No new one is the name of something else in the scheme."""

    def __init__(self, names: list[str]) -> None:
        self._taken = set(names)
        self._own: dict[str, str] = {}

    def fresh(self, like: str) -> str:
        self._taken.add(name := unused(_identifier(like), self._taken, sign="-"))
        return name

    def of(self, name: str) -> str:
        if name not in self._own:
            self._own[name] = name if _identifier(name) == name else self.fresh(name)
        return self._own[name]


def _identifier(text: str) -> str:
    name = re.sub(rf"[^{_LETTERS}0-9]+", "-", text).strip("-")
    return name if re.match(f"[{_LETTERS}]", name) else f"_{name}"


def described(label: str | None, notes: Mapping[str, str | None]) -> str:
    listed = [
        f'<attribute name="{OWN_NOTE}{key}" value="{escaped(value)}"/>'
        for key, value in notes.items()
        if value
    ]
    text = " ".join((label or "").split())
    labelled = tag("label", escaped(text)) if text else ""
    return labelled + tag("attributes", *listed) if listed else labelled


def definition(kind: str, identifier: str, description: str, body: str) -> str:
    return f'    <define-{kind} name="{identifier}">{description}{body}</define-{kind}>'


def renamed(identifier: str, name: str) -> dict[str, str | None]:
    return {"name": None if identifier == name else name}


class Writer:
    """Of a scheme that has no errors. What the file cannot keep is added to `notes`."""

    def __init__(self, prepared: Prepared, notes: list[Problem]) -> None:
        structure, values = prepared.data, prepared.values
        self._prepared = prepared
        self._structure = structure
        self._values = values
        self._notes = notes
        self._events = Identifiers([*structure.elements, *structure.equations, *structure.outputs])
        self._parameters = Identifiers(list(structure.parameters))
        self._numbers = Numbers(values, self._parameters.of)
        self._errors: list[Problem] = []
        self._free = set(structure.equations) - set(structure.outputs)
        self._modes = {
            member: self._events.fresh(f"{member}-fails")
            for group in structure.groups.values()
            if group.model == "exclusive"
            for member in group.members
        }
        """The gate of each element of an exclusive group."""
        self._tops: dict[str, str] = {}
        """The gate of each output."""

    def _failure(self, element: str) -> str:
        if element in self._modes:
            return f'<gate name="{self._modes[element]}"/>'
        return f'<basic-event name="{self._events.of(element)}"/>'

    def lines(self) -> list[str]:
        """Raises ModelError with all that Open-PSA cannot state."""
        structure, title = self._structure, _identifier(self._structure.name or "system")
        tree, data = [*self._gates(), *self._groups()], list(self._data())
        plant = list(self._plant())
        if self._errors:
            raise ModelError(self._errors)
        for key in "levels", "situations", "limits", "plans", "slots", "amounts":
            if getattr(structure, key):
                self._note(
                    "levels, situations, limits, maintenance, slots, mass and cost are left out"
                )
                break
        if structure.hidden:
            self._note("the marks of hidden elements are left out")
        for name in sorted(self._numbers.written_out & DISTRIBUTIONS):
            self._note(
                f"{name} is written with other deviates, whose means other tools may combine"
            )
        notes = renamed(title, structure.name or title) | self._root_notes()
        return [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<opsa-mef name="{title}">{described(None, notes)}',
            *plant,
            f'  <define-fault-tree name="{title}">',
            *tree,
            "  </define-fault-tree>",
            "  <model-data>",
            *data,
            "  </model-data>",
            "</opsa-mef>",
        ]

    def _plant(self) -> Iterator[str]:
        """What stands before the fault tree."""
        yield from ()

    def _text(self, quantity: Quantity) -> str:
        """For a note. The file has no language."""
        is_portable = not any(name == YEAR_OR_HOUR or name in DOUBTFUL for name in quantity.names)
        return quantity.text if is_portable else repr(self._values.number(quantity).value)

    def _root_notes(self) -> dict[str, str | None]:
        notes: dict[str, str | None] = {}
        for time, _ in numbers_in(self._structure.time):
            notes["time"] = (
                self._text(time) if time.names or time.draws else repr(self._prepared.time)
            )
        notes["functions"] = " ".join(sorted(self._numbers.written_out))
        for number, (stated, limit) in enumerate(self._prepared.requirements, start=1):
            if stated.key not in self._prepared.indices:
                self._note("requirements on classes of elements and on hidden cuts are left out")
                continue
            text = stated.text.replace(stated.limit.text, self._text(stated.limit))
            if limit.key != stated.key and stated.limit.names:
                # The file's parameters have no units, and so could not say "per hour".
                text = f"{stated.output}.{limit.key} {limit.relation} {self._text(stated.limit)}"
            notes[f"requirement-{number}"] = text
        return notes

    def _gates(self) -> Iterator[str]:
        structure, events = self._structure, self._events
        gates = Gates(structure, self._values, self._gate_name, self._failure)
        tops: dict[str, dict[str, str | None]] = {}
        for name, role in structure.outputs.items():
            is_taken = name in structure.elements or name in structure.aliases
            keeps_name = role == "hazard" and not is_taken
            like = name if role == "hazard" else f"not-{name}"
            top = events.of(name) if keeps_name else events.fresh(like)
            tops[top] = renamed(top, name) if keeps_name else {role: name}
            self._tops[name] = top
            gates.add_top(top, structure.aliases.get(name, name), role == "criterion")
        made = {gate.name: gate for gate in gates.all()}
        # A gate that a simplification has left unread would be one more top.
        used, pending = set(), list(tops)
        while pending:
            if (name := pending.pop()) not in used:
                used.add(name)
                pending += re.findall('name="(.*?)"', made[name].formula) if name in made else ()
        for name, formula, equation in (gate for gate in made.values() if gate.name in used):
            label = structure.equations[equation].label if equation else None
            yield definition("gate", name, described(label, tops.get(name, {})), formula)
        for value, name in gates.houses.items():
            yield definition("house-event", name, "", f'<constant value="{str(value).lower()}"/>')
        for group in structure.groups.values():
            own = [f'<basic-event name="{events.of(member)}"/>' for member in group.members]
            for place, member in enumerate(group.members):
                if self._modes.get(member) in used:
                    earlier = [tag("not", event) for event in own[:place]]
                    formula = tag("and", own[place], *earlier) if earlier else own[place]
                    yield definition("gate", self._modes[member], "", formula)
        if gates.unrolled:
            self._note(f"the cycles through {gates.unrolled[0]} and others are unrolled")
        if self._prepared.netlist.reads_parameters:
            self._note("the k of each vote is written as its present value")

    def _gate_name(self, like: str) -> str:
        """A gate that is an equation as it stands keeps its name."""
        if like in self._free:
            self._free.remove(like)
            return self._events.of(like)
        return self._events.fresh(like)

    def _note(self, message: str) -> None:
        self._notes.append(Problem(message))

    def _probability(self, name: str) -> str:
        element = self._structure.elements[name]
        with Recording(self._errors, element.place, f"element {name}: "):
            return self._numbers.probability(element) if element.law else ""
        return ""

    def _groups(self) -> Iterator[str]:
        identifiers = Identifiers(list(self._structure.groups))
        for name, group in self._structure.groups.items():
            if group.model == "exclusive":
                self._note(
                    f"group {name} becomes independent events: probabilities hold, but "
                    "cuts change, and its other indices are lost"
                )
                continue
            distribution = self._probability(group.members[0])
            if group.split == "rate" or not distribution:
                cause = "Open-PSA splits only a probability, and needs one"
                self._errors.append(group.place.problem(f"group {name}: {cause}"))
                continue
            model = next(text for text, own in MODELS.items() if own == group.model)
            factors = [
                f'<factor level="{level}">{self._numbers.expression(factor)}</factor>'
                for level, factor in zip(
                    levels(group.model, len(group.members)), group.factors, strict=True
                )
            ]
            members = [f'<basic-event name="{self._events.of(each)}"/>' for each in group.members]
            notes = renamed(identifiers.of(name), name)
            notes |= self._law_notes(group.members[0])
            for each in group.members:
                own = self._events.of(each)
                notes |= {f"name-{own}": each if own != each else None}
                notes |= {f"label-{own}": self._structure.elements[each].label}
            yield (
                f'    <define-CCF-group name="{identifiers.of(name)}" model="{model}">'
                f"{described(None, notes)}{tag('members', *members)}"
                f"{tag('distribution', distribution)}{tag('factors', *factors)}</define-CCF-group>"
            )

    def _law_notes(self, name: str) -> dict[str, str | None]:
        """What the expression of an element does not say of its law."""
        element = self._structure.elements[name]
        if name in self._modes or self._errors or not element.law:
            return {}
        form, mttr = form_of(element, self._values), (element.data or {}).get("mttr")
        is_apart = mttr and "mttr" not in form.keys
        law = None if is_built_in(form.text) else form.law
        return {"law": law, "mttr": self._text(mttr) if mttr and is_apart else None}

    def _rate(self, data: Mapping[str, Quantity]) -> str:
        return self._numbers.restated("rate" if "rate" in data else RESTATED["mttf"][1], data)

    def _modes_given_earlier(self, group: Group) -> dict[str, str]:
        """The probability of each mode's event, given that no earlier mode has failed."""
        elements = [self._structure.elements[member] for member in group.members]
        own = [self._probability(member) for member in group.members]
        if elements[0].law == "exponential":
            rates = [self._rate(element.data or {}) for element in elements]
            failed = tag("exponential", tag("add", *rates), "<system-mission-time/>")
            own = [tag("mul", _ratio(rate, tag("add", *rates)), failed) for rate in rates]
        given = [
            _ratio(q, tag("sub", literal(1), *own[:place])) if place and q else q
            for place, q in enumerate(own)
        ]
        return dict(zip(group.members, given, strict=True))

    def _data(self) -> Iterator[str]:
        structure, probabilities, grouped = self._structure, dict[str, str](), set[str]()
        for name, (quantity, *_) in structure.parameters.items():
            own = self._parameters.of(name)
            body = self._numbers.expression(quantity) if quantity else ""
            yield definition("parameter", own, described(None, renamed(own, name)), body)
        for group in structure.groups.values():
            if group.model == "exclusive":
                probabilities |= self._modes_given_earlier(group)
            else:
                grouped.update(group.members)
        for name, element in structure.elements.items():
            if name not in grouped:
                own = self._events.of(name)
                body = probabilities.get(name) or self._probability(name)
                notes = renamed(own, name) | self._law_notes(name)
                yield definition("basic-event", own, described(element.label, notes), body)


def _ratio(part: str, whole: str) -> str:
    """At most 1, and 0 where both are."""
    return tag("div", part, tag("max", whole, part, '<float value="1e-300"/>'))


def repeating_elements(structure: Structure) -> set[str]:
    """The uncertain ones of which some number stands more than once in the file."""
    modes = {m for group in structure.groups.values() if not group.factors for m in group.members}
    values, found = Values(structure.parameters, structure.language), set(modes)
    for name, element in structure.elements.items():
        with contextlib.suppress(ModelError):
            if any(quantity.draws for quantity in (element.data or {}).values()):
                keys = form_of(element, values).keys
                found |= {name} if len(set(keys)) < len(keys) else set()
    return found
