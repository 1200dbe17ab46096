"""Whether a system meets its requirements, and by how much."""

from decimal import Decimal

from logiprob.analysis.indices import Calculation, OnDemand
from logiprob.analysis.prepared import Prepared
from logiprob.analysis.tables import Result
from logiprob.model.functions import ARITHMETIC
from logiprob.record import Record
from logiprob.tabular import Sheet

_PAIRS = [
    ("probability", "complement"),
    ("availability", "unavailability"),
    ("reliability", "unreliability"),
    ("point_availability", "point_unavailability"),
]
_COMPLEMENTS = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}
# So that 0.9 * 0.9 meets ">= 0.81" however it is rounded.
EQUAL_WITHIN = 1e-12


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


class Verdicts(list[Verdict], Result):
    """A list of verdicts."""

    def _sheet(self) -> Sheet:
        return Sheet("requirements", Verdict._fields, [[*each.as_dict().values()] for each in self])


def judge(
    calculation: OnDemand, key: str, relation: str, limit: Decimal
) -> tuple[float | None, float | None, bool]:
    """An index, its margin over a limit, and whether that is enough."""
    if (value := calculation.value(key)) is None:
        return None, None, False
    margin, size = value - float(limit), abs(float(limit))
    # Near 1, only the complements have the digits that decide.
    if key in _COMPLEMENTS and limit > 0.5:
        size = float(ARITHMETIC.subtract(1, limit))
        margin = size - (calculation.value(_COMPLEMENTS[key]) or 0.0)
    if abs(margin) <= EQUAL_WITHIN * size:
        return value, 0.0, relation.endswith("=")
    margin = -margin if relation.startswith("<") else margin
    return value, margin, margin > 0


def verdicts(prepared: Prepared, name: str, calculation: Calculation) -> Verdicts:
    """The verdict on each requirement on one output."""
    found = Verdicts()
    for each, limit in zip(prepared.structure.requirements, prepared.limits, strict=True):
        if each.output == name:
            outcome = judge(calculation, each.key, each.relation, limit)
            note = calculation.notes.get(each.key)
            found.append(
                Verdict(each.text, name, each.key, float(limit), *outcome, each.label, note)
            )
    return found
