"""Requirements such as `protection.probability >= 0.97`."""

import re
from typing import NamedTuple

from logiprob.errors import ModelError, quoted, suggestion
from logiprob.model.parameters import NOWHERE, Place
from logiprob.model.quantity import Quantity

INDICES = {
    "probability": 0,
    "complement": 0,
    "mttf": 1,
    "availability": 0,
    "unavailability": 0,
    "failure_frequency": -1,
    "mean_up_time": 1,
    "mean_down_time": 1,
    "repairable_reliability": 0,
}
"""Each index, and the power of time that is its dimension."""

REQUIRABLE = INDICES | {"fault_tolerance": 0}
"""Those, and what is worked out only on request."""

_SURVIVES = r"(?i)\s*(.+?)\s+survives\s+(?:any\s+)?(\w+)(?:\s+failures?)?\s*"
_RELATION = r"(>=|<=|≥|≤|>|<)"


class Requirement(NamedTuple):
    """A bound on one index of one output."""

    text: str
    output: str
    key: str
    relation: str
    limit: Quantity
    label: str | None = None
    place: Place = NOWHERE


def split_comparison(text: str, form: str) -> tuple[str, str, Quantity]:
    """What is compared, by which relation, and with what. `form` shows the first in a message."""
    parts = re.split(_RELATION, text)
    if len(parts) != 3 or ("." in form and "." not in parts[0]):
        raise ModelError(
            f'{quoted(text)} must have the form "{form} >= VALUE", with >=, <=, > or <'
        )
    return (
        parts[0].strip(),
        {"≥": ">=", "≤": "<="}.get(parts[1], parts[1]),
        Quantity(parts[2].strip()),
    )


def parse_requirement(text: str, label: str | None, place: Place = NOWHERE) -> Requirement:
    """The requirement that `text` states."""
    if match := re.fullmatch(_SURVIVES, text[:1000]):
        count = Quantity({"single": "1", "one": "1", "two": "2"}.get(match[2].lower(), match[2]))
        return Requirement(
            text.strip(), match[1].strip("`"), "fault_tolerance", ">=", count, label, place
        )
    subject, relation, limit = split_comparison(text, "OUTPUT.INDEX")
    output, _, key = subject.rpartition(".")
    if key not in REQUIRABLE:
        hint = suggestion(key, REQUIRABLE) or f" The indices are {', '.join(REQUIRABLE)}."
        raise ModelError(f"{quoted(key)} is not an index.{hint}")
    return Requirement(text.strip(), output.strip("`"), key, relation, limit, label, place)
