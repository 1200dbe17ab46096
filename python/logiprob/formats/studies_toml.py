"""The sections of a scheme file that its studies read: safety, maintenance and design."""

from collections.abc import Callable

from logiprob.definitions import AMOUNTS
from logiprob.errors import ModelError
from logiprob.formats.toml_tables import Entry, Sections
from logiprob.laws.element import ElementData
from logiprob.logic.maintenance import PLAN_KEYS
from logiprob.logic.safety import checked_severity
from logiprob.logic.structure import Equation, Option, Plan, Role, Situation, Structure


class StudyReader:
    """`element` and `equation` read those as the scheme's own sections have them."""

    def __init__(
        self,
        structure: Structure,
        element: Callable[[Entry], ElementData],
        equation: Callable[[Entry, Role], Equation],
    ) -> None:
        self._structure, self._element, self._equation = structure, element, equation

    def read(self, top: Sections) -> None:
        structure = self._structure
        for name, entry in top.members("levels", "level"):
            with entry:
                structure.add_level(name, self._equation(entry, "criterion"))
        for name, entry in top.members("situations", "situation"):
            with entry:
                self._situation(name, entry)
        for name, entry in top.members("limits", "limit"):
            with entry:
                structure.limits[checked_severity(name)] = entry.parameter()
        for name, entry in top.members("maintenance", "plan"):
            with entry:
                structure.plans[name] = self._plan(entry)
        for slot, options in top.members("slots", "slot"):
            for name, entry in options.members(f"slot {slot}: option"):
                with entry:
                    structure.add_option(slot, name, self._option(entry))
            if options.value == {}:
                options.report("it has no option")

    def _situation(self, name: str, entry: Entry) -> None:
        fields = entry.fields(("severity", "given", "when", "label"))
        if ("given" in fields) == ("when" in fields):
            raise ModelError("it needs either given or when")
        severity = fields["severity"].expect(str) if "severity" in fields else name
        label = fields["label"].expect(str) if "label" in fields else None
        given, when = None, None
        if "when" in fields:
            when = self._equation(fields["when"], "hazard")._replace(label=label)
        else:
            given = {level: own.quantity() for level, own in fields["given"].members("level")}
        situation = Situation(checked_severity(severity), given, label, entry.place)
        self._structure.add_situation(name, situation, when)

    def _plan(self, entry: Entry) -> Plan:
        if not isinstance(entry.value, dict):
            raise ModelError("expected a named table, such as all = { crews = 1 }")
        fields = entry.fields(("elements", *PLAN_KEYS))
        listed = fields.pop("elements", None)
        names = tuple(item.expect(str) for item in listed.items()) if listed else None
        has_law = "repair" in fields and isinstance(fields["repair"].value, dict)
        repair = self._element(fields.pop("repair")) if has_law else None
        return Plan(
            names, {key: own.quantity() for key, own in fields.items()}, repair, entry.place
        )

    def _option(self, entry: Entry) -> Option:
        fields = entry.fields((*AMOUNTS, "parameters", "elements", "equations"))

        def members(key: str) -> list[tuple[str, Entry]]:
            return list(fields[key].members(f"{entry.subject}:")) if key in fields else []

        return Option(
            {key: fields[key].quantity() for key in AMOUNTS if key in fields},
            {name: own.quantity() for name, own in members("parameters")},
            {name: self._element(own) for name, own in members("elements")},
            {
                name: self._equation(own, "criterion").expression
                for name, own in members("equations")
            },
            entry.place,
        )
