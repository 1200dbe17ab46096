"""Whether a system meets its requirements, and by how much."""

from logiprob.analysis.indices import Calculation
from logiprob.analysis.prepared import Prepared
from logiprob.model.quantity import ARITHMETIC
from logiprob.record import Record

_COMPLEMENTS = {
    "probability": "complement",
    "complement": "probability",
    "availability": "unavailability",
    "unavailability": "availability",
}
# So that 0.9 * 0.9 meets ">= 0.81" however it is rounded.
_EQUAL_WITHIN = 1e-12


class Verdict(Record):
    """One requirement. `margin` is how far the value lies on the right side of the limit.

    A requirement on an index that is not defined is not met, and `note` says why.
    """

    requirement: str
    output: str
    index: str
    limit: float
    value: float | None
    margin: float | None
    met: bool
    label: str | None = None
    note: str | None = None


def verdicts(prepared: Prepared, name: str, calculation: Calculation) -> list[Verdict]:
    """The verdict on each requirement on one output."""
    found = []
    for requirement, limit in zip(prepared.structure.requirements, prepared.limits, strict=True):
        if requirement.output != name:
            continue
        key, margin, met = requirement.key, None, False
        if (value := calculation.value(key)) is not None:
            margin, size = value - float(limit), float(limit)
            # Near 1, only the complements have the digits that decide.
            if key in _COMPLEMENTS and limit > 0.5:
                size = float(ARITHMETIC.subtract(1, limit))
                margin = size - (calculation.value(_COMPLEMENTS[key]) or 0.0)
            if abs(margin) <= _EQUAL_WITHIN * size:
                margin = 0.0
            elif requirement.relation.startswith("<"):
                margin = -margin
            met = margin > 0 or (margin == 0 and requirement.relation.endswith("="))
        note = calculation.notes.get(key)
        found.append(
            Verdict(
                requirement.text,
                name,
                key,
                float(limit),
                value,
                margin,
                met,
                requirement.label,
                note,
            )
        )
    return found
