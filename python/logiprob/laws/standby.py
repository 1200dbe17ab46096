"""A standby group as an automaton: some units run, and the others wait to take their place."""

import functools
from collections.abc import Mapping

from logiprob._core import Formula
from logiprob.errors import ModelError
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter, Values
from logiprob.laws.element import ElementData, key_formula
from logiprob.laws.families import COUNTS
from logiprob.markov.states import (
    AutomatonData,
    Outcome,
    Rule,
    Stated,
    parse_assignments,
    parse_formula,
)

MAX_UNITS = 1000
_PARAMETERS = "units running crews rate dormant_rate repair_rate start_q switch_q"


class StandbyAutomaton(AutomatonData):
    """Its rules are not the user's, who need not hear that one of them never fires."""


def _rule(event: str, when: str, rate: str, outcomes: Mapping[str, str]) -> Rule:
    """`outcomes` has the probability of each set of assignments."""
    ways = (Outcome(parse_formula(p), parse_assignments(text)) for text, p in outcomes.items())
    return Rule(event, parse_formula(when), parse_formula(rate), tuple(ways), None, {})


@functools.lru_cache(64)
def _automaton(tries: int, is_repaired: bool) -> StandbyAutomaton:
    """At most `tries` spares are started, one after another, for one place."""
    model = StandbyAutomaton()
    for name in _PARAMETERS.split():
        model.add_parameter(name, Parameter(Quantity(0)))
    model.add_variable("active", Parameter(Quantity("running")))
    model.add_variable("spares", Parameter(Quantity("units - running")))
    changeover = {
        "active = active - 1": "switch_q",
        "active = active - 1; spares = 0": "(1 - switch_q) * start_q ** spares",
    }
    for used in range(1, tries + 1):
        before = f" * start_q ** {used - 1}" if used > 1 else ""
        changeover[f"spares = spares - {used}"] = (
            f"if(spares >= {used}, (1 - switch_q) * (1 - start_q){before}, 0)"
        )
    repairs = "min(crews, units - active - spares) * repair_rate"
    model.rules = [
        _rule("a running unit fails", "spares > 0", "active * rate", changeover),
        _rule("a running unit fails", "spares == 0", "active * rate", {"active = active - 1": "1"}),
        _rule("a spare fails", "spares > 0", "spares * dormant_rate", {"spares = spares - 1": "1"}),
        _rule("a repair ends", "active < running", repairs, {"active = active + 1": "1"}),
        _rule("a repair ends", "active == running", repairs, {"spares = spares + 1": "1"}),
    ]
    if is_repaired:
        model.up = Stated(parse_formula("active == running"))
    else:
        model.critical = Stated(parse_formula("active < running"))
    return model


def _numbers(name: str, element: ElementData, values: Values) -> dict[str, float]:
    """Of the keys that are stated."""
    found: dict[str, float] = {}
    for key, quantity in (element.data or {}).items():
        if values.is_timed(quantity):
            raise ModelError(f"{key} cannot depend on the time in a standby group")
        if key in COUNTS:
            found[key] = values.whole(key, quantity, 0 if key == "crews" else 1, MAX_UNITS)
        else:
            found[key] = key_formula(name, key, element, values).value
    return found


def as_state_model(
    name: str, element: ElementData, values: Values
) -> tuple[ElementData, AutomatonData]:
    """The same element with the automaton as its law, and that automaton."""
    given = _numbers(name, element, values)
    is_repaired = "mttr" in given or "repair_rate" in given
    if "crews" in given and not is_repaired:
        raise ModelError("crews needs mttr or repair_rate beside it")
    if given.get("mttr") == 0:
        raise ModelError("mttr must be above 0 in a standby group")
    for mean, rate in ("mttf", "rate"), ("mttr", "repair_rate"):
        if mean in given:
            given[rate] = 1 / given.pop(mean)
    usual = dict.fromkeys(_PARAMETERS.split(), 0.0) | {"running": 1, "crews": given["units"]}
    numbers = usual | given
    if (spares := int(numbers["units"] - numbers["running"])) < 0:
        raise ModelError(f"{numbers['running']} units cannot be running of {numbers['units']}")
    model = _automaton(spares if numbers["start_q"] else 1, is_repaired)
    data = {key: Quantity(Formula([float(number)])) for key, number in numbers.items()}
    return element._replace(law=model, data=data), model
