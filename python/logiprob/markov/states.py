"""State models as plain data: structural automata, and Markov chains given state by state."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from logiprob.definitions import Definitions
from logiprob.errors import NOWHERE, ModelError, Place, quoted
from logiprob.expressions.parser import WORDS
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Parameter

CRITICAL = "critical"
"""The name of the one state in which `critical` holds."""


class Stated(NamedTuple):
    """A formula and where it stands."""

    formula: Quantity
    place: Place = NOWHERE


class Outcome(NamedTuple):
    """One way in which an event can turn out. With no probability it is the only way."""

    probability: Quantity | None
    updates: Mapping[str, Quantity]


class Rule(NamedTuple):
    """An event in one situation. With `erlang`, its delay has that many phases."""

    event: str
    when: Quantity
    rate: Quantity
    outcomes: tuple[Outcome, ...]
    erlang: Quantity | None
    rewards: Mapping[str, Quantity]
    place: Place = NOWHERE


class AutomatonData(Definitions):
    """Integer variables, and the rules that change them."""

    def __init__(self, file: str | None = None) -> None:
        super().__init__(file)
        self.variables: dict[str, Parameter] = {}
        self.start: tuple[Outcome, ...] = ()
        self.start_place = Place(file)
        self.rules: list[Rule] = []
        self.critical: Stated | None = None
        self.up: Stated | None = None
        self.rewards: dict[str, Stated] = {}

    def add_variable(self, name: str, initial: Parameter) -> None:
        if not isinstance(name, str) or not name.isidentifier() or name.casefold() in WORDS:
            raise ModelError(f"{quoted(name)} cannot name a variable")
        if name in self.variables:
            raise ModelError(f"variable {quoted(name)} is defined twice")
        self.variables[name] = initial


class Transition(NamedTuple):
    """`rewards` holds what each passage earns."""

    source: str
    target: str
    rate: Quantity
    event: str
    rewards: Mapping[str, Quantity]
    place: Place = NOWHERE


class ByState(NamedTuple):
    """A number for each of some states."""

    numbers: Mapping[str, Quantity]
    place: Place = NOWHERE


class ChainData(Definitions):
    """Named states, and the rates between them."""

    def __init__(self, file: str | None = None) -> None:
        super().__init__(file)
        self.transitions: list[Transition] = []
        self.initial: ByState | None = None
        self.up: ByState | None = None
        self.rewards: dict[str, ByState] = {}


def parse_formula(written: Number | bool) -> Quantity:
    """A number or a condition of a rule."""
    return Quantity(written, in_rule=True)


def parse_condition(written: Number | bool) -> Quantity:
    """The same, if it is true or false and not a number."""
    if not (formula := parse_formula(written)).is_condition:
        cause = 'is a number, where a condition such as "x > 0" is needed'
        raise ModelError(f"{quoted(formula.text)} {cause}")
    return formula


def parse_assignments(text: str) -> dict[str, Quantity]:
    """Each variable's new value, from text such as "a = 0; b := b + 1"."""
    if not isinstance(text, str):
        raise ModelError(f'assignments are text such as "a = 0; b = b + 1", not {quoted(text)}')
    assignments = {}
    for part in filter(str.strip, text.split(";")):
        if not (match := re.fullmatch(r"\s*(\w+)\s*:?=(?!=)(.*)", part, re.DOTALL)):
            raise ModelError(f'{quoted(part.strip())} is not an assignment such as "a = a + 1"')
        if match[1] in assignments:
            raise ModelError(f"{match[1]} is assigned twice; all assignments read the old state")
        assignments[match[1]] = parse_formula(match[2])
    return assignments
