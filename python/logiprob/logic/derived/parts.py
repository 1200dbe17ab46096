"""The phases of a mission and the capacities, as a scheme states them."""

from collections.abc import Mapping
from typing import NamedTuple

from logiprob.errors import NOWHERE, ModelError, Place
from logiprob.expressions.quantity import Quantity
from logiprob.laws.element import ElementData


class MissionPhase(NamedTuple):
    """Its logic is the equation of its name. `stress` is of all elements, or of some."""

    duration: Quantity
    stress: Quantity | Mapping[str, Quantity] | None = None
    place: Place = NOWHERE


class Capacity(NamedTuple):
    """A formula; or a unit, whose outputs are stated `levels` or a `reward` of a state model."""

    formula: Quantity | None = None
    levels: tuple[tuple[Quantity, Quantity], ...] | None = None
    """Each output, and its probability."""
    model: ElementData | None = None
    reward: str | None = None
    is_demand: bool = False
    """Whether the least of its levels is the best."""
    label: str | None = None
    place: Place = NOWHERE

    def checked(self) -> "Capacity":
        """Itself, if it is just one of those."""
        if sum(part is not None for part in (self.formula, self.levels, self.model)) != 1:
            raise ModelError("it needs one of output, levels and model")
        if self.reward is not None and not self.model:
            raise ModelError("reward goes with model")
        if self.is_demand and self.formula:
            raise ModelError("demand goes with levels or model")
        if self.levels == ():
            raise ModelError("it has no levels")
        return self
