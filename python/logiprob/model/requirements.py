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


def parse_requirement(text: str, label: str | None, place: Place = NOWHERE) -> Requirement:
    """The requirement that `text` states."""
    parts = re.split(_RELATION, text)
    output, dot, key = parts[0].strip().rpartition(".")
    if len(parts) != 3 or not dot:
        raise ModelError(
            f'{quoted(text)} must have the form "OUTPUT.INDEX >= VALUE", with >=, <=, > or <'
        )
    if key not in INDICES:
        hint = suggestion(key, INDICES) or f" The indices are {', '.join(INDICES)}."
        raise ModelError(f"{quoted(key)} is not an index.{hint}")
    relation = {"≥": ">=", "≤": "<="}.get(parts[1], parts[1])
    return Requirement(
        text.strip(), output.strip("`"), key, relation, Quantity(parts[2].strip()), label, place
    )
