"""The frequencies of initiating events, wherever a file states them. Each counts once."""

import contextlib
import re

from logiprob._core import Definition, Tag, label_of
from logiprob.errors import AlreadyReported, ModelError, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter, Values, read_by
from logiprob.formats.openpsa.expressions import law_in
from logiprob.formats.openpsa.tags import EVENTS
from logiprob.formats.openpsa.translation import Settings, Site, Translation
from logiprob.logic.boolean import FALSE, TRUE, names_in
from logiprob.logic.initiators import per_year
from logiprob.logic.structure import Equation
from logiprob.text import unused

_INSTRUCTIONS = ("block", "rule", "if", "event-tree", "consequence", "consequence-group")


class Initiators:
    """Adds the frequencies to the structure of a translation."""

    def __init__(self, translation: Translation) -> None:
        self._translation, self._structure = translation, translation.structure
        self._checker, self._names = translation.checker, translation.names
        self._instructions: dict[Tag, list[Tag]] = {}
        self._texts: dict[str, str] = {}
        """What states the frequency of each, as it is written."""
        self._events: dict[str, tuple[Definition, str]] = {}
        """The basic event that each is, and what stands for that once it has occurred."""

    def instructions(self, name: str, definition: Tag) -> list[Tag]:
        """Reads the definition of one, and gives what is left of it for its routes to run."""
        if definition not in self._instructions:
            body = self._checker.body(definition)
            self._instructions[definition] = [own for t in body for own in self._read(name, t)]
            if not body:
                self._read_as_from_saphire(name, definition)
        return self._instructions[definition]

    def _read(self, name: str, tag: Tag) -> list[Tag]:
        if tag.name in _INSTRUCTIONS or tag.name.startswith("set-"):
            return [tag]
        is_formula = tag.name in (*EVENTS, "event", "collect-formula")
        is_wrapped = tag.name in ("frequency", "collect-expression", "collect-formula")
        if not (body := self._checker.only_child(tag) if is_wrapped else tag):
            return []
        site = Site(f"initiating event {name}", "", {})
        if not is_formula:
            self._state(name, body, site)
        elif not (event := self._event(body)) or not self._adopt(name, event):
            if not (event and event.kind == "house-event"):
                self._add_trigger(name, body, site)
            return [body.beside("collect-formula", (body,))]
        return []

    def _read_as_from_saphire(self, name: str, definition: Tag) -> None:
        """Models that come from SAPHIRE keep the frequency of INIT12 in the basic event BE12."""
        match = re.fullmatch("INIT([0-9]+)", name)
        event = match and self._names.events.find(f"BE{match[1]}", "")
        if event and (label_of(event.tag) or "").startswith("IE") and self._adopt(name, event):
            cause = f"takes the value of {quoted(event.name)}, as in models that come from SAPHIRE"
            self._checker.warn(definition, f"initiating event {name} {cause}")

    def _event(self, tag: Tag) -> Definition | None:
        is_reference = tag.name in (*EVENTS, "event")
        name = tag.attributes.get("name", "").strip()
        found = self._names.events.find(name, "") if is_reference else None
        return found if found and tag.name in (found.kind, "event") else None

    def _state(self, name: str, body: Tag, site: Site, is_hourly: bool = False) -> None:
        translation, structure = self._translation, self._structure
        text = translation.text(body, site)
        if self._texts.setdefault(name, text) != text:
            raise body.place.error(f"initiating event {name} is given a second frequency here")
        power = translation.units.power(body, site.scope)
        if power not in (0, -1):
            raise body.place.error(f"the value of initiating event {name} is not a frequency")
        if is_hourly or (power and body.name == "parameter"):
            quantity = translation.quantity(body, site)
        else:
            quantity = translation.quantity(body, site, translation.units.in_years(body, power))
            quantity = quantity and per_year(quantity, structure)
        if not (power or is_hourly):
            cause = "has no unit, and is taken as a frequency per year"
            self._checker.warn(body, f"initiating event {name} {cause}")
        structure.frequencies[name] = Parameter(quantity, body.place)

    def _adopt(self, name: str, event: Definition) -> bool:
        """Takes the number of a basic event, or the rate of its exponential law."""
        if event.kind != "basic-event" or not event.body:
            return False
        law, keys = law_in(event.body, None)
        if law not in ("constant", "exponential"):
            return False
        site = Site(f"initiating event {name}", event.scope, {})
        self._state(name, next(iter(keys.values())), site, law == "exponential")
        given = unused(f"{event.name}@given", self._structure.elements)
        self._events[name] = event, given
        return True

    def _add_trigger(self, name: str, body: Tag, site: Site) -> None:
        structure, logic = self._structure, self._translation.formula(body, site)
        if self._texts.setdefault(name, str(logic)) != str(logic):
            raise body.place.error(f"initiating event {name} is given a second frequency here")
        if not (gate := logic.name):
            gate = unused(f"{name}@occurs", structure.elements, structure.equations)
            structure.add_equation(gate, Equation(logic, "hazard", place=body.place))
        structure.triggers[name] = gate
        structure.frequencies[name] = Parameter(per_year(Quantity(1), structure), body.place)
        cause = f"the probability of {gate} is taken as its frequency per year"
        self._checker.warn(body, f"initiating event {name} is logic: {cause}")

    def settings(self, name: str) -> Settings:
        """After one that is a basic event, that event has occurred."""
        return dict([self._events[name]] if name in self._events else [])

    def takes(self, name: str, instruction: str, body: Tag, site: Site) -> bool:
        """Whether what a tree collects before its first fork is the frequency of its initiator."""
        if instruction == "collect-formula":
            event = self._event(body)
            if not (event and event.body and event.kind == "basic-event"):
                return False
            is_plain = law_in(event.body, None)[0] == "constant"
            own = Site(site.subject, event.scope, {})
            return is_plain and self._is_frequency(event.body, own) and self._adopt(name, event)
        if self._texts.get(name) == self._translation.text(body, site):
            if body.name == "parameter" or self._is_frequency(body, site):
                return True
            cause = "is also collected by its tree, and so multiplies twice"
            self._checker.warn(body, f"the value of initiating event {name} {cause}")
        elif self._is_frequency(body, site):
            self._state(name, body, site._replace(subject=f"initiating event {name}"))
            return True
        return False

    def _is_frequency(self, body: Tag, site: Site) -> bool:
        """It is a rate, or too great for a probability."""
        translation = self._translation
        if translation.units.power(body, site.scope) == -1:
            return True
        quantity = translation.quantity(body, site) or Quantity(0)
        translation.finish()
        with contextlib.suppress(ModelError, AlreadyReported):
            values = Values(read_by(quantity.names, self._structure.parameters))
            return values.number(quantity).value > 1
        return False

    def finish(self) -> None:
        """A basic event that is an initiating event stays only where other sequences read it."""
        structure = self._structure
        if not self._events:
            return
        pending, reached = [structure.aliases.get(n, n) for n in structure.outputs], set[str]()
        is_in_gates = any(event.readers for event, _ in self._events.values())
        gates = structure.equations if is_in_gates else [*pending, *structure.triggers.values()]
        reads = {name: names_in(structure.equations[name].expression) for name in gates}
        mentioned = {name for names in reads.values() for name in names}
        while pending:
            if (name := pending.pop()) not in reached:
                reached.add(name)
                pending += reads.get(name, ())
        for event, given in dict.fromkeys(self._events.values()):
            if given in mentioned:
                structure.add_equation(given, Equation(FALSE, place=event.place))
            if event.name in reached:
                cause = "is an initiating event, and other sequences read it as a probability"
                self._checker.warn(event.tag, f"{quoted(event.name)} {cause}")
            elif structure.elements.pop(event.name, None) and event.name in mentioned:
                structure.add_equation(event.name, Equation(TRUE, place=event.place))
