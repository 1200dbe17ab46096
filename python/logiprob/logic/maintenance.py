"""Plans of maintenance, which only simulation follows."""

import math
from typing import NamedTuple

from logiprob import _core
from logiprob.errors import ModelError, Problem, Recording, quoted
from logiprob.expressions.values import HOURS, POSITIVE_HOURS, Values
from logiprob.laws.element import ElementData, description, law_of
from logiprob.laws.families import BAND, FAMILIES, is_foreign
from logiprob.logic.structure import Plan, Structure

_TIMES = {
    "inspection": POSITIVE_HOURS,
    "first_inspection": HOURS,
    "replacement": POSITIVE_HOURS,
    "replacement_time": HOURS,
    "repair": HOURS,
}
PLAN_KEYS = ("crews", *_TIMES)
_NEEDS = {"first_inspection": "inspection", "replacement_time": "replacement"}


class MaintenancePolicy(NamedTuple):
    """A plan's numbers, in hours, as the core takes them."""

    name: str = ""
    crews: int | None = None
    repair: float | _core.Law | None = None
    inspections: tuple[float, float] | None = None
    """The time of the first, and their interval."""
    replacement_age: float = math.inf
    replacement_time: float = 0.0
    pool: int | None = None
    """The place of its crews among those of all plans."""


def _repair_law(name: str, repair: ElementData | None, values: Values) -> _core.Law | None:
    if not repair or repair.data is None:
        return None
    durations = [own for own, family in FAMILIES.items() if family.is_duration]
    if not (repair.law in durations or is_foreign(repair.law)) or repair.data.keys() & {
        "mttr",
        *BAND,
    }:
        raise ModelError(f"repair is a time, or a law of one: {', '.join(durations)} or SciPy's")
    for quantity in repair.data.values():
        values.refuse_time(quantity)
    return law_of(description(name, repair, values))


def _policy(name: str, plan: Plan, values: Values) -> MaintenancePolicy:
    numbers = plan.numbers
    for key, needed in _NEEDS.items():
        if key in numbers and needed not in numbers:
            raise ModelError(f"{key} needs {needed} beside it")
    hours = {
        k: values.checked(k, numbers[k], key).value for k, key in _TIMES.items() if k in numbers
    }
    interval = hours.get("inspection")
    return MaintenancePolicy(
        name,
        values.whole("crews", numbers["crews"], 0, 10**9) if "crews" in numbers else None,
        _repair_law(name, plan.repair, values) or hours.get("repair"),
        (hours.get("first_inspection", interval), interval) if interval else None,
        hours.get("replacement", math.inf),
        hours.get("replacement_time", 0.0),
    )


def policies(
    structure: Structure, values: Values, errors: list[Problem]
) -> dict[str | None, MaintenancePolicy]:
    """That of each element that has its own plan, and under None that of the rest."""
    found: dict[str | None, MaintenancePolicy] = {}
    for name, plan in structure.plans.items():
        with Recording(errors, plan.place, f"plan {name}: "):
            policy = _policy(name, plan, values)
            for element in (None,) if plan.elements is None else plan.elements:
                if element is not None and element not in structure.elements:
                    raise ModelError(f"{quoted(element)} is not an element")
                if (first := found.setdefault(element, policy)) is not policy:
                    served = element or "all other elements"
                    raise ModelError(f"plan {first.name} is for {served} already")
    return found
