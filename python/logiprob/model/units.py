"""Units of time and of rate. Times are hours inside, and a year is 8760 of them."""

from typing import NamedTuple


class Unit(NamedTuple):
    """One unit is `numerator / denominator` hours to the power `power`."""

    numerator: int
    denominator: int
    power: int


_SPELLINGS = {
    "ms millisecond milliseconds": Unit(1, 3_600_000, 1),
    "s sec second seconds": Unit(1, 3600, 1),
    "min minute minutes": Unit(1, 60, 1),
    "h hr hrs hour hours": Unit(1, 1, 1),
    "d day days": Unit(24, 1, 1),
    "week weeks": Unit(168, 1, 1),
    "month months": Unit(730, 1, 1),
    "y yr yrs year years": Unit(8760, 1, 1),
    "fit": Unit(1, 10**9, -1),
    "%": Unit(1, 100, 0),
}

UNITS = {name: unit for names, unit in _SPELLINGS.items() for name in names.split()}


def unit_named(name: str) -> Unit | None:
    """The unit of this name, in any letter case."""
    return UNITS.get(name.casefold())


def dimension_name(power: int) -> str:
    """What a quantity of this power of time is called in a message."""
    return {1: "a time", 0: "a plain number", -1: "a rate"}.get(power, f"time to the power {power}")
