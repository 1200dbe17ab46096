"""What every kind of model has: a title, a mission time and parameters."""

import contextlib
import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple, Self

from logiprob._core import Formula
from logiprob.errors import (
    NOWHERE,
    AlreadyReported,
    ModelError,
    Place,
    Problem,
    concerning,
    quoted,
    suggestion,
)
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Parameter, Values, check_parameter_name, read_by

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
        """The parameters, house events and keys that have been given other values since."""
        self.states: dict[str, bool] = {}
        """What a what-if takes as failed, or else as working."""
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

    def parameter(self, name: str) -> Parameter:
        """One that is to be set."""
        if name not in self.parameters:
            hint = suggestion(name, self.parameters)
            raise Place(self.file).error(f"there is no parameter {quoted(name)} to set.{hint}")
        return self.parameters[name]

    def with_parameters(self, values: Mapping[str, Number | Formula]) -> Self:
        """A copy in which some parameters have other values. A bare one keeps the old unit."""
        changed = self.copy()
        for name, value in values.items():
            old = self.parameter(name)
            with concerning(f"the value for parameter {name}"):
                new = Quantity(value)
            changed.changes[name] = new.text
            if new.is_bare and old.scale:
                cause = f"parameter {name} is in {old.scale.unit}, and so is the value that is set"
                changed.warnings.append(old.place.problem(cause))
            if new.is_bare and (suffix := self.unit_of(name)):
                new = new.followed_by(suffix)
            if name in self.settled and old.quantity and old.quantity.text != new.text:
                raise ModelError(
                    f"parameter {name} decides the routes of an event tree, "
                    "so it can be set only as the file is loaded"
                )
            changed.parameters[name] = old._replace(quantity=new)
        return changed

    def unit_of(self, name: str) -> str:
        """What follows a bare value that is set for a parameter."""
        quantity, _, scale = self.parameters[name]
        if scale or not quantity or quantity.is_bare:
            return scale.suffix if scale else ""
        values = Values(read_by([name], self.parameters), self.language)
        hour = next((each for each in ("h", "hr", "hour") if each not in self.parameters), "hours")
        with contextlib.suppress(AlreadyReported):
            return {1: f" {hour}", -1: f" / {hour}"}.get(values[name].power, "")
        return ""

    def what_ifs(self) -> list[str]:
        """What has been changed in it, other than parameters, in words."""
        states = [f"{name} {'failed' if own else 'working'}" for name, own in self.states.items()]
        return states + [
            f"{n} = {new}" for n, new in self.changes.items() if n not in self.parameters
        ]

    def analysed(self) -> list[object]:
        """The parts on which its indices depend."""
        return [part for key, part in vars(self).items() if key not in ("amounts", "design")]


@functools.singledispatch
def numbers_in(part: object, place: Place = NOWHERE) -> Iterator[tuple[Quantity, Place]]:
    """Each number in a model or in a part of one, with the place of what holds it."""
    if isinstance(part, Quantity):
        yield part, place
    elif isinstance(part, Definitions | Mapping | tuple | list):
        inner = vars(part) if isinstance(part, Definitions) else part
        for each in inner.values() if isinstance(inner, Mapping) else inner:
            yield from numbers_in(each, getattr(part, "place", place))


def names_read(part: object) -> set[str]:
    """Those that any number in it reads."""
    return {name for quantity, _ in numbers_in(part) for name in quantity.names}
