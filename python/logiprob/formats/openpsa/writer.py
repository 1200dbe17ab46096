"""A scheme as an Open-PSA file. What the format has no place for goes into <attributes>."""

import re
from collections.abc import Iterator, Mapping

from logiprob.errors import ModelError, Problem
from logiprob.formats.openpsa.groups import MODELS, levels
from logiprob.formats.openpsa.tags import OWN_NOTE
from logiprob.formats.openpsa.writing_gates import Gates
from logiprob.formats.openpsa.writing_numbers import Numbers, literal, tag
from logiprob.model.logic import parts_of
from logiprob.model.parameters import Recording
from logiprob.model.quantity import YEAR_OR_HOUR, Value
from logiprob.model.structure import Group, Structure
from logiprob.text import escaped, unused

_LETTERS = r"A-Za-zÀ-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωЁ-ЌЎ-яё-ќў-џҐґ_"


class _Identifiers:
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


def _described(label: str | None, notes: Mapping[str, str | None]) -> str:
    listed = [
        f'<attribute name="{OWN_NOTE}{key}" value="{escaped(value)}"/>'
        for key, value in notes.items()
        if value
    ]
    text = " ".join((label or "").split())
    return tag("label", escaped(text)) * bool(text) + tag("attributes", *listed) * bool(listed)


def _definition(kind: str, identifier: str, description: str, body: str) -> str:
    return f'    <define-{kind} name="{identifier}">{description}{body}</define-{kind}>'


def _renamed(identifier: str, name: str) -> dict[str, str | None]:
    return {"name": None if identifier == name else name}


class Writer:
    """Of a structure that has no errors. What the file cannot keep is added to `notes`."""

    def __init__(
        self, structure: Structure, values: Mapping[str, Value], notes: list[Problem]
    ) -> None:
        self._structure, self._values, self._notes = structure, values, notes
        self._events = _Identifiers([*structure.elements, *structure.equations, *structure.outputs])
        self._parameters = _Identifiers(list(structure.parameters))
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

    def _failure(self, element: str) -> str:
        if element in self._modes:
            return f'<gate name="{self._modes[element]}"/>'
        return f'<basic-event name="{self._events.of(element)}"/>'

    def lines(self, hours: float | None) -> list[str]:
        """Raises ModelError with all that Open-PSA cannot state."""
        structure = self._structure
        title = _identifier(structure.name or "system")
        notes = _renamed(title, structure.name or title) | {
            "time": None if hours is None else repr(hours)
        }
        notes |= {f"requirement-{n}": each.text for n, each in enumerate(structure.requirements, 1)}
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<opsa-mef name="{title}">{_described(None, notes)}',
            f'  <define-fault-tree name="{title}">',
            *self._gates(),
            *self._groups(),
            "  </define-fault-tree>",
            "  <model-data>",
            *self._data(),
            "  </model-data>",
            "</opsa-mef>",
        ]
        if (
            structure.levels
            or structure.situations
            or structure.plans
            or structure.slots
            or structure.amounts
        ):
            self._note("levels, situations, maintenance, slots, mass and cost are left out")
        if self._errors:
            raise ModelError(self._errors)
        return lines

    def _gates(self) -> Iterator[str]:
        structure, events = self._structure, self._events
        gates = Gates(structure, self._values, self._gate_name, self._failure)
        tops: dict[str, dict[str, str | None]] = {}
        for name, role in structure.outputs.items():
            keeps_name = (
                role == "hazard"
                and name not in structure.elements
                and name not in structure.aliases
            )
            top = (
                events.of(name)
                if keeps_name
                else events.fresh("not-" * (role == "criterion") + name)
            )
            tops[top] = _renamed(top, name) if keeps_name else {role: name}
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
            yield _definition("gate", name, _described(label, tops.get(name, {})), formula)
        for value, name in gates.houses.items():
            yield _definition("house-event", name, "", f'<constant value="{str(value).lower()}"/>')
        for group in structure.groups.values():
            own = [f'<basic-event name="{events.of(member)}"/>' for member in group.members]
            for place, member in enumerate(group.members):
                if self._modes.get(member) in used:
                    earlier = [tag("not", event) for event in own[:place]]
                    formula = tag("and", own[place], *earlier) if earlier else own[place]
                    yield _definition("gate", self._modes[member], "", formula)
        if gates.unrolled:
            self._note(f"the cycles through {gates.unrolled[0]} and others are unrolled")
        if any(
            p.threshold and p.threshold.names
            for e in structure.equations.values()
            for p in parts_of(e.expression)
        ):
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
            return self._numbers.probability(element)
        return ""

    def _groups(self) -> Iterator[str]:
        identifiers = _Identifiers(list(self._structure.groups))
        for name, group in self._structure.groups.items():
            if group.model == "exclusive":
                self._note(
                    f"group {name} becomes independent events: probabilities hold, cuts change"
                )
                continue
            distribution = self._probability(group.members[0])
            if group.split == "rate" or not distribution:
                cause = "Open-PSA splits only a probability, and needs one"
                self._errors.append(group.place.problem(f"group {name}: {cause}"))
            model = next(text for text, own in MODELS.items() if own == group.model)
            factors = [
                f'<factor level="{level}">{self._numbers.expression(factor)}</factor>'
                for level, factor in zip(
                    levels(group.model, len(group.members)), group.factors, strict=True
                )
            ]
            members = [f'<basic-event name="{self._events.of(each)}"/>' for each in group.members]
            notes = _renamed(identifiers.of(name), name)
            notes |= self._repair(group.members[0])
            for each in group.members:
                own = self._events.of(each)
                notes |= {f"name-{own}": each if own != each else None}
                notes |= {f"label-{own}": self._structure.elements[each].label}
            yield (
                f'    <define-CCF-group name="{identifiers.of(name)}" model="{model}">'
                f"{_described(None, notes)}{tag('members', *members)}"
                f"{tag('distribution', distribution)}{tag('factors', *factors)}</define-CCF-group>"
            )

    def _repair(self, name: str) -> dict[str, str | None]:
        element = self._structure.elements[name]
        mttr = (element.data or {}).get("mttr")
        if not mttr or element.law not in ("exponential", "weibull") or name in self._modes:
            return {}
        is_portable = not any(n == YEAR_OR_HOUR for n in mttr.names)
        return {"mttr": mttr.text if is_portable else str(mttr.evaluate(self._values).amount)}

    def _modes_given_earlier(self, group: Group) -> dict[str, str]:
        """The probability of each mode's event, given that no earlier mode has failed."""
        elements = [self._structure.elements[member] for member in group.members]
        own = [self._probability(member) for member in group.members]
        if elements[0].law == "exponential":
            rates = [self._numbers.rate(element.data or {}) for element in elements]
            failed = tag("exponential", tag("add", *rates), "<system-mission-time/>")
            own = [tag("mul", _ratio(rate, tag("add", *rates)), failed) for rate in rates]
        given = [
            _ratio(q, tag("sub", literal(1), *own[:place])) if place and q else q
            for place, q in enumerate(own)
        ]
        return dict(zip(group.members, given, strict=True))

    def _data(self) -> Iterator[str]:
        structure, probabilities, grouped = self._structure, dict[str, str](), set[str]()
        for name, (quantity, _) in structure.parameters.items():
            own, body = (
                self._parameters.of(name),
                self._numbers.expression(quantity) if quantity else "",
            )
            yield _definition("parameter", own, _described(None, _renamed(own, name)), body)
        for group in structure.groups.values():
            if group.model == "exclusive":
                probabilities |= self._modes_given_earlier(group)
            else:
                grouped.update(group.members)
        for name, element in structure.elements.items():
            if name not in grouped:
                own, body = (
                    self._events.of(name),
                    probabilities.get(name) or self._probability(name),
                )
                notes = _renamed(own, name) | self._repair(name)
                yield _definition("basic-event", own, _described(element.label, notes), body)


def _ratio(part: str, whole: str) -> str:
    """At most 1, and 0 where both are."""
    return tag("div", part, tag("max", whole, part, '<float value="1e-300"/>'))
