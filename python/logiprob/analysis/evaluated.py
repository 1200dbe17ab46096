"""A model's parameters and mission time, worked out."""

from typing import Self

from logiprob.errors import ModelError
from logiprob.model.definitions import Definitions
from logiprob.model.law_keys import checked_amount
from logiprob.model.parameters import Recording, Values
from logiprob.model.quantity import Quantity


class Evaluated:
    """Never changes. `errors` holds all the model's faults that can be found without solving it."""

    def __init__(self, definitions: Definitions) -> None:
        self.values = Values(definitions.parameters, definitions.language)
        self.errors = [*definitions.errors, *self.values.problems]
        self.warnings = list(definitions.warnings)
        self.time: float | None = None
        if definitions.time and definitions.time.quantity:
            with Recording(self.errors, definitions.time.place, ""):
                self.time = self.hours(definitions.time.quantity)

    def hours(self, time: Quantity) -> float:
        """A mission time in hours."""
        return float(checked_amount("time", time, self.values))

    def check(self) -> Self:
        """Itself, if it has no errors."""
        if self.errors:
            raise ModelError(self.errors)
        return self
