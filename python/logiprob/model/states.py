"""State models as plain data: structural automata, and Markov chains given state by state."""

from collections.abc import Mapping
from typing import NamedTuple

from logiprob.errors import ModelError, quoted
from logiprob.model.definitions import Definitions
from logiprob.model.formula import WORDS, Formula
from logiprob.model.parameters import NOWHERE, Parameter, Place
from logiprob.model.quantity import Quantity


class Stated(NamedTuple):
    """A formula and where it stands."""

    formula: Formula
    place: Place = NOWHERE


class Outcome(NamedTuple):
    """One way in which an event can turn out. With no probability it is the only way."""

    probability: Formula | None
    updates: Mapping[str, Formula]


class Rule(NamedTuple):
    """An event in one situation. With `erlang`, its delay has that many phases."""

    event: str
    when: Formula
    rate: Formula
    outcomes: tuple[Outcome, ...]
    erlang: Formula | None
    rewards: Mapping[str, Formula]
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
