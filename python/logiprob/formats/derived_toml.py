"""The sections [mission] and [capacities] of a scheme file."""

from collections.abc import Callable

from logiprob.errors import ModelError, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.formats.toml_tables import Entry, Sections
from logiprob.laws.element import ElementData
from logiprob.logic.derived.capacities import add_capacity
from logiprob.logic.derived.parts import Capacity, MissionPhase
from logiprob.logic.derived.phases import add_phase
from logiprob.logic.structure import Equation, Role, Structure

_OF_A_CAPACITY = ("output", "levels", "reward", "demand", "label")


def read_mission(
    top: Sections, structure: Structure, equation: Callable[[Entry, Role], Equation]
) -> None:
    """`equation` reads logic as the scheme's own sections have it."""
    for name, entry in top.members("mission", "phase"):
        with entry:
            if not isinstance(entry.value, dict):
                raise ModelError('expected a table, such as { duration = "2 h", needs = "a | b" }')
            fields = entry.fields(("duration", "needs", "fails", "stress", "label"))
            if "duration" not in fields or ("needs" in fields) == ("fails" in fields):
                raise ModelError("it needs a duration, and one of needs and fails")
            if "needs" in fields:
                logic = equation(fields["needs"], "criterion")
            else:
                logic = equation(fields["fails"], "hazard")
            if "label" in fields:
                logic = logic._replace(label=fields["label"].expect(str))
            stress = _stress(fields["stress"]) if "stress" in fields else None
            phase = MissionPhase(fields["duration"].quantity(), stress, entry.place)
            add_phase(structure, name, phase, logic)
    for section in top.optional("mission"):
        if section.value == {}:
            section.report("it has no phase")


def _stress(entry: Entry) -> Quantity | dict[str, Quantity]:
    if isinstance(entry.value, dict):
        return {name: own.quantity() for name, own in entry.members(f"{entry.subject}:")}
    return entry.quantity()


def read_capacities(
    top: Sections, structure: Structure, element: Callable[[Entry], ElementData]
) -> None:
    """`element` reads a state model as the scheme's own sections have it."""
    for name, entry in top.members("capacities", "capacity"):
        # The name is still defined, so that those who read it are not reported too.
        capacity = Capacity(Quantity(0), place=entry.place)
        with entry:
            capacity = _capacity(entry, element).checked()
        with entry:
            add_capacity(structure, name, capacity)


def _capacity(entry: Entry, element: Callable[[Entry], ElementData]) -> Capacity:
    if not isinstance(entry.value, dict):
        return Capacity(entry.quantity(), place=entry.place)
    if "model" in map(str.lower, entry.value):
        fields, rest = entry.split(_OF_A_CAPACITY)
        model = element(rest)
    else:
        fields, model = entry.fields((*_OF_A_CAPACITY, "model")), None
    return Capacity(
        fields["output"].quantity() if "output" in fields else None,
        _levels(fields["levels"]) if "levels" in fields else None,
        model,
        fields["reward"].expect(str) if "reward" in fields else None,
        "demand" in fields and fields["demand"].expect(bool),
        fields["label"].expect(str) if "label" in fields else None,
        entry.place,
    )


def _levels(entry: Entry) -> tuple[tuple[Quantity, Quantity], ...]:
    if not isinstance(entry.value, dict):
        raise ModelError("levels is a table of outputs and probabilities, as { 90 = 0.9, 0 = 0.1 }")
    found = []
    for output, own in entry.members(f"{entry.subject}:"):
        if isinstance(own.value, dict):
            example = quoted(f"{output}.{next(iter(own.value), 5)}")
            raise ModelError(f"an output with a decimal point needs quotes, as in {example}")
        found.append((Quantity(output), own.quantity()))
    return tuple(found)
