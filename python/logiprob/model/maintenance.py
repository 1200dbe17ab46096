"""Plans of maintenance, which only simulation follows."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from logiprob.errors import ModelError, Problem, quoted
from logiprob.model import laws
from logiprob.model.law_keys import checked_amount
from logiprob.model.parameters import Recording
from logiprob.model.quantity import Value
from logiprob.model.structure import Plan

KEYS = ("crews", "inspection", "first_inspection", "replacement", "replacement_time", "repair")
_INTERVALS = ("inspection", "replacement")
_NEEDS = {"first_inspection": "inspection", "replacement_time": "replacement"}


class Care(NamedTuple):
    """A plan's numbers, with times in hours. `repair` is a law, where it is not a fixed time."""

    name: str
    plan: Plan
    numbers: dict[str, float]
    repair: laws.Curve | None


def _number(key: str, plan: Plan, values: Mapping[str, Value]) -> float:
    quantity = plan.numbers[key]
    if key in _NEEDS and _NEEDS[key] not in plan.numbers:
        raise ModelError(f"{key} needs {_NEEDS[key]} beside it")
    if key != "crews":
        amount = quantity.amount(values, 1)
        if amount < 0 or (key in _INTERVALS and not amount):
            raise ModelError(
                f"{key} must be {'above 0' if key in _INTERVALS else '0 or more'}, "
                f"not {quoted(quantity.text)}"
            )
        return float(amount)
    if (crews := quantity.amount(values, 0)) != int(crews) or not 0 <= crews <= 10**9:
        raise ModelError(f"crews must be a whole number, 0 or more, not {quoted(quantity.text)}")
    return float(crews)


def _repair(plan: Plan, values: Mapping[str, Value]) -> laws.Curve | None:
    if not plan.repair or plan.repair.data is None:
        return None
    law, data = plan.repair.law, plan.repair.data
    if (
        law in (None, "constant", "repairable", "steady", "tested")
        or hasattr(law, "parameters")
        or data.keys() & {"mttr", "tolerance"}
    ):
        raise ModelError(
            "repair is a time, or a law of one: exponential, weibull, lognormal or SciPy's"
        )
    return laws.resolve(
        law, {key: checked_amount(key, q, values, law) for key, q in data.items()}
    ).mission


def worked_out(
    plans: Mapping[str, Plan],
    elements: Container[str],
    values: Mapping[str, Value],
    errors: list[Problem],
) -> dict[str | None, Care]:
    """The plan of each element that has its own, and under None that of the rest."""
    cares: dict[str | None, Care] = {}
    for name, plan in plans.items():
        with Recording(errors, plan.place, f"plan {name}: "):
            numbers = {key: _number(key, plan, values) for key in plan.numbers}
            care = Care(name, plan, numbers, _repair(plan, values))
            for element in (None,) if plan.elements is None else plan.elements:
                if element is not None and element not in elements:
                    raise ModelError(f"{quoted(element)} is not an element")
                if (first := cares.setdefault(element, care)) is not care:
                    raise ModelError(
                        f"plan {first.name} is for {element or 'all other elements'} already"
                    )
    return cares
