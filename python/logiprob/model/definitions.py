"""What every kind of model has: a title, a mission time and parameters."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.model.parameters import Parameter, Place, check_parameter_name
from logiprob.model.quantity import Number, Quantity

AMOUNTS = ("mass", "cost")


class Design(NamedTuple):
    """What a model is compared on, as it states it."""

    objectives: tuple[str, ...]
    limits: tuple[str, ...]
    tolerances: Mapping[str, Quantity]


class Definitions:
    """A model as plain data."""

    def __init__(self, file: str | None = None) -> None:
        self.file = file
        self.name: str | None = None
        self.time: Parameter | None = None
        self.parameters: dict[str, Parameter] = {}
        self.amounts: dict[str, Parameter] = {}
        self.design = Design((), (), {})
        self.language: str | None = None
        """Settles the units that Russian and Ukrainian spell alike."""
        self.settled: frozenset[str] = frozenset()
        """The parameters that decided its shape as it was read."""
        self.files: list[str] = []
        """Those that the user named."""
        self.is_edited = False
        self.inputs: dict[str, bytes] = {}
        """The content of each file that it was read from."""
        self.options: dict[str, object] = {}
        """What was said beside those files."""
        self.changes: dict[str, str] = {}
        """The parameters that have been given other values since."""
        self.errors: list[Problem] = []
        """What its reader could not accept."""
        self.warnings: list[Problem] = []
        """What its reader accepted, but the user must hear of."""

    def copy(self) -> Self:
        """A model that later additions to this one do not reach."""
        twin = type(self)()
        for name, part in self.__dict__.items():
            setattr(twin, name, part.copy() if isinstance(part, dict | list) else part)
        return twin

    def add_parameter(self, name: str, parameter: Parameter) -> None:
        check_parameter_name(name)
        if name in self.parameters:
            raise ModelError(f"parameter {quoted(name)} is defined twice")
        self.parameters[name] = parameter

    def with_parameters(self, values: Mapping[str, Number]) -> Self:
        """A copy in which some parameters have other values."""
        changed = self.copy()
        for name, value in values.items():
            if name not in self.parameters:
                hint = suggestion(name, self.parameters)
                message = f"there is no parameter {quoted(name)} to set.{hint}"
                raise ModelError([Place(self.file).problem(message)])
            try:
                old, new = self.parameters[name].quantity, Quantity(value)
            except ModelError as error:
                raise ModelError(f"the value for parameter {name}: {error}") from None
            if name in self.settled and old and old.text != new.text:
                raise ModelError(
                    f"parameter {name} decides the routes of an event tree, "
                    "so it can be set only as the file is loaded"
                )
            changed.parameters[name] = self.parameters[name]._replace(quantity=new)
            changed.changes[name] = new.text
        return changed
