"""From definitions to the parts of a structure.

An event tree may set an event or a parameter for part of a sequence. What reads it, directly or
not, then has a variant for those settings, named like `G1@2`.
"""

import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from logiprob._core import Definition, Tag, own_notes
from logiprob.errors import ModelError
from logiprob.expressions.quantity import Number, Quantity, exact, spelled_parameter
from logiprob.expressions.values import Parameter
from logiprob.formats.openpsa.expressions import (
    LITERALS,
    expression_text,
    is_literal,
    law_in,
    shape_of,
)
from logiprob.formats.openpsa.formulas import formula_reader
from logiprob.formats.openpsa.names import Names
from logiprob.formats.openpsa.tags import Checker
from logiprob.laws.element import ElementData
from logiprob.laws.families import FAMILIES
from logiprob.logic.boolean import FALSE, Expression
from logiprob.logic.structure import make_equation
from logiprob.record import Record

if TYPE_CHECKING:
    from logiprob.formats.openpsa.units import Units


class Redefinition(Record):
    """What an instruction has made of a gate or a basic event.

    It is read as any definition is: under the settings that hold where it is collected. Only its
    own name means in it what it did `before`.
    """

    definition: Definition
    before: "Redefinition | str | None"


Settings: TypeAlias = Mapping[Definition, Redefinition | str]
"""What stands in for each definition. The name for a test is "1" while it holds."""


class Site(NamedTuple):
    """Where something is read. `readers` are the definitions whose own text it is."""

    subject: str
    scope: str
    settings: Settings
    readers: tuple[Definition, ...] = ()


class Translation:
    """Adds definitions and their variants to the checker's structure."""

    def __init__(self, names: Names, checker: Checker, overrides: Mapping[str, Number]) -> None:
        self.names, self.checker, self.structure = names, checker, checker.structure
        self._overrides = overrides
        self._tests: dict[tuple[str, ...], Definition] = {}
        self._above: dict[Definition, set[Definition]] = {}
        self._variants: dict[object, str] = {}
        self._redefinitions: dict[tuple[Definition, str], Definition] = {}
        self._counts: dict[str, int] = {}
        self._waiting: list[tuple[Definition, str, Tag, Site]] = []
        self._probabilities: dict[object, dict[str, Quantity]] = {}
        self._formulas = formula_reader(names, checker)
        self.originals: dict[str, str] = {}
        """The basic event of which each other is a variant."""
        self.reads_time = False

    @functools.cached_property
    def units(self) -> "Units":
        from logiprob.formats.openpsa.units import Units

        return Units(self.names, self.checker)

    def define(self, definition: Definition) -> None:
        """Adds a definition as it is written."""
        name, kind = definition.name, definition.kind
        if kind == "gate":
            self._add_equation(definition, name, self._formulas.of_gate(definition))
            return
        site = Site(f"{kind.replace('-', ' ')} {name}", definition.scope, {}, (definition,))
        self._add(definition, name, definition.body, site)

    def _add(self, definition: Definition, name: str, body: Tag | None, site: Site) -> None:
        structure, kind, tag = self.structure, definition.kind, definition.tag
        try:
            if kind == "basic-event":
                structure.add_element(name, self.element(body, site, tag, definition.label))
            elif kind == "parameter":
                structure.add_parameter(name, self._parameter(name, definition, body, site))
            elif body:
                if kind != "gate" and body.name not in ("constant", "bool"):
                    cause = f"house event {name} must be a <constant>, not <{body.name}>"
                    self.checker.report(body, cause)
                self._add_equation(definition, name, self.formula(body, site))
            else:
                self._add_equation(definition, name, None if kind == "gate" else FALSE)
        except ModelError as error:
            self.checker.report(tag, str(error))

    def _add_equation(self, definition: Definition, name: str, logic: Expression | None) -> None:
        try:
            if logic is None:
                raise ModelError(f"gate {name} has no formula")
            equation = make_equation((logic, "hazard", definition.label, definition.place))
            self.structure.add_equation(name, equation)
        except ModelError as error:
            self.checker.report(definition.tag, str(error))

    def _parameter(
        self, name: str, definition: Definition, body: Tag | None, site: Site
    ) -> Parameter:
        if not body:
            self.checker.report(definition.tag, f"parameter {name} has no expression")
            return Parameter(None, definition.place)
        scale, suffix, hours = self.units.conversion(definition, body, site.scope)
        quantity = self.quantity(body, site, hours, suffix)
        if name in self._overrides:
            quantity = Quantity(self._overrides[name])
            quantity = (
                quantity.followed_by(scale.suffix) if scale and quantity.is_bare else quantity
            )
        return Parameter(quantity, definition.place, scale)

    def element(
        self, body: Tag | None, site: Site, tag: Tag, label: str | None = None
    ) -> ElementData:
        """A built-in of the mission time becomes a law. Any other expression is a probability."""
        if not body:
            return ElementData(None, {}, label, tag.place)
        notes, spelling = own_notes(tag), None
        if body.name in LITERALS and not notes:
            # Most probabilities stand many times. Sharing one spares its reading and its law.
            spelling = body.text, body.children, *body.attributes.items()
            if known := self._probabilities.get(spelling):
                return ElementData("constant", known, label, tag.place)
        law, arguments = law_in(body, notes.get("law"))
        if notes.get("law", law) != law:
            self.checker.warn(
                tag, f"{site.subject} no longer has the form of the law {notes['law']}"
            )
        if law != "constant" and body.children[-1].name == "system-mission-time":
            self._refer(body.children[-1], site)
        data, is_sound = {}, True
        for key, argument in arguments.items():
            if quantity := self.quantity(argument, site):
                data[key] = quantity
            else:
                is_sound = False
        if (mttr := notes.get("mttr")) and "mttr" in FAMILIES[law].optional:
            data["mttr"] = Quantity(mttr)
        if spelling and is_sound:
            self._probabilities[spelling] = data
        return ElementData(law, data if is_sound else None, label, tag.place)

    def text(self, tag: Tag, site: Site, hours: str = "") -> str:
        """An expression, in the language of numbers. See `Conversion` for `hours`."""

        def refer(inner: Tag, is_measured: bool) -> str:
            text = self._refer(inner, site)
            return (
                self.units.operand(text, inner, site.scope, hours)
                if hours and is_measured
                else text
            )

        return expression_text(tag, self.checker, refer)

    def quantity(self, tag: Tag, site: Site, hours: str = "", suffix: str = "") -> Quantity | None:
        """The same with `suffix` after it, parsed; or None if it has a fault, which is reported."""
        faults = len(self.structure.errors)
        text = self.text(tag, site, hours) + suffix
        try:
            quantity = Quantity(exact(text) if is_literal(text) else text)
        except ModelError as error:
            self.checker.report(tag, f"{site.subject}: {error}")
            return None
        return quantity if len(self.structure.errors) == faults else None

    def _refer(self, tag: Tag, site: Site) -> str:
        checker, unit = self.checker, tag.attributes.get("unit", "").strip()
        if tag.name == "system-mission-time":
            checker.check(tag)
            if tag.children or unit not in ("", "hours"):
                checker.report(tag, "<system-mission-time> is in hours, and holds nothing")
            self.reads_time = True
            return "time()"
        name = checker.leaf(tag, "name")
        if tag.name != "parameter":
            state = [checker.attribute(tag, "state")] if "functional" in tag.name else []
            test = self.test(tag, name, *state)
            test.readers.extend(site.readers)
            return "1" if test in site.settings else "0"
        if not (found := self.names.find(tag, "parameter", name, site.scope, site.subject)):
            return "0"
        if unit and unit != found.tag.attributes.get("unit", "").strip():
            checker.report(tag, f"parameter {name} is used in {unit}, but not defined in it")
        found.readers.extend(site.readers)
        return spelled_parameter(self.variant(found, site.settings))

    def test(self, tag: Tag, *key: str) -> Definition:
        """What stands for an initiating event, or for a state of a functional event."""
        if key not in self._tests:
            self._tests[key] = Definition("test", " ".join(key), "", tag, None)
        return self._tests[key]

    def tests(self) -> Mapping[tuple[str, ...], Definition]:
        """Those that have been asked for."""
        return self._tests

    def formula(self, top: Tag, site: Site) -> Expression:
        """A formula, which is true in failure."""
        may_vary = any(key.kind != "test" or key.readers for key in site.settings)
        variant = functools.partial(self.variant, settings=site.settings) if may_vary else None
        return self._formulas.read(top, site.subject, site.scope, site.readers, variant)

    def _readers_of(self, changed: Definition) -> set[Definition]:
        if changed not in self._above:
            above = self._above[changed] = set()
            pending = list(changed.readers)
            while pending:
                if (reader := pending.pop()) not in above:
                    above.add(reader)
                    pending += reader.readers
        return self._above[changed]

    def _felt(self, definition: Definition, settings: Settings) -> Settings:
        """Those that it reads, also through what other settings have put in."""
        felt, roots = dict[Definition, Redefinition | str](), [definition]
        for root in roots:
            for key, setting in settings.items():
                if key not in felt and (key is root or root in self._readers_of(key)):
                    felt[key] = setting
                    layer: Redefinition | str | None = setting
                    while isinstance(layer, Redefinition):
                        roots.append(layer.definition)
                        layer = layer.before
        return felt

    def variant(self, definition: Definition, settings: Settings) -> str:
        """The name of a definition under some settings. `finish` adds a new one."""
        if isinstance(own := settings.get(definition), str):
            return own
        if not (felt := self._felt(definition, settings)):
            return definition.name
        key: object = frozenset(felt.items())
        stated = own.definition if own else definition
        if own:
            felt = with_setting(felt, definition, own.before)
        body = stated.body or stated.tag
        site = Site(f"{definition.kind} {definition.name}", stated.scope, felt)
        if own and definition.kind == "basic-event":
            key = self.text(body, site)
        return self._named((definition, key), definition, body, site)

    def replacement(self, definition: Definition, body: Tag, site: Site) -> Definition | str:
        """What an instruction puts in place of a definition: a new one, or the name of a value."""
        if definition.kind == "parameter":
            return self._named((definition, self.text(body, site)), definition, body, site)
        if definition.kind == "house-event":
            # Even its usual state is another event here, which a what-if must leave alone.
            return self._named((definition, self.checker.truth(body)), definition, body, site)
        if (key := (definition, shape_of(body))) not in self._redefinitions:
            new = Definition(definition.kind, definition.name, "", body, body)
            # Reading it once makes it a reader of what it mentions.
            read = self.formula if definition.kind == "gate" else self.text
            read(body, Site(site.subject, "", {}, (new,)))
            self._redefinitions[key] = new
            self._above.clear()
        return self._redefinitions[key]

    def _named(self, key: object, definition: Definition, body: Tag, site: Site) -> str:
        if key not in self._variants:
            count = self._counts[definition.name] = self._counts.get(definition.name, 1) + 1
            name = f"{definition.name}{'--' if definition.kind == 'parameter' else '@'}{count}"
            while name in self.structure.parameters:
                # A converted file has the variants of the one that it was made from.
                name += "-2"
            self._variants[key] = name
            if definition.kind == "basic-event":
                self.originals[name] = definition.name
            if definition.kind in ("basic-event", "gate"):
                self.structure.variants[name] = definition.name
            if definition.group:
                cause = f"is in the group {definition.group}, so an event tree cannot change it"
                self.checker.report(definition.tag, f"{definition.name} {cause}")
            else:
                self._waiting.append((definition, name, body, site))
        return self._variants[key]

    def finish(self) -> None:
        """Adds the variants that have been named."""
        while self._waiting:
            self._add(*self._waiting.pop())


def with_setting(
    settings: Settings, definition: Definition, setting: Redefinition | str | None
) -> Settings:
    """With None, or with its own name, a definition stands for itself again."""
    others = {key: own for key, own in settings.items() if key is not definition}
    return (
        others if setting is None or setting == definition.name else others | {definition: setting}
    )
