"""Named numbers, which may read each other in any order."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from logiprob.errors import ModelError, Problem, quoted
from logiprob.model.quantity import TIME, YEAR_OR_HOUR, Quantity, Value, exact, one
from logiprob.model.units import LANGUAGES


class Place(NamedTuple):
    """Where something was defined; nowhere, if in code."""

    file: str | None = None
    line: int | None = None

    def problem(self, message: str) -> Problem:
        return Problem(message, self.file, self.line)


NOWHERE = Place()
_MOMENTS_KEPT = 2000


class Parameter(NamedTuple):
    """A quantity, or None if it could not be read, which has been reported."""

    quantity: Quantity | None
    place: Place = NOWHERE


class AlreadyReported(Exception):
    """A number reads a parameter whose own fault has been reported."""


class Recording:
    """A context that turns a ModelError into a problem at a place, and goes on."""

    __slots__ = ("place", "prefix", "problems")

    def __init__(self, problems: list[Problem], place: Place, prefix: str) -> None:
        self.problems, self.place, self.prefix = problems, place, prefix

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if isinstance(error, ModelError):
            self.problems.append(self.place.problem(f"{self.prefix}{error}"))
        return error is not None and isinstance(error, ModelError | AlreadyReported)


class Values(Mapping[str, Value]):
    """The value of each parameter. `problems` says why some have none."""

    def __init__(self, parameters: Mapping[str, Parameter], language: str | None = None) -> None:
        self.problems: list[Problem] = []
        self.timed: dict[str, Quantity] = {}
        """Those that read the mission time, each after those that it reads. Only `at` has them."""
        self._parameters = parameters
        self._values: dict[str, Value | None] = {}
        self._moments: dict[float, dict[str, Value]] = {}
        if language:
            self._values[YEAR_OR_HOUR] = one(LANGUAGES[language])
        for name in parameters:
            if name not in self._values:
                self._resolve(name)

    def __getitem__(self, name: str) -> Value:
        if name in self.timed:
            raise ModelError(f"{name} depends on the mission time, as only an element's law may")
        if name not in self._parameters and name not in self._values:
            raise KeyError(name)
        if (value := self._values.get(name)) is None:
            raise AlreadyReported
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._parameters)

    def __len__(self) -> int:
        return len(self._parameters)

    def in_order(self) -> list[str]:
        """The names, each after those that it reads."""
        return [name for name in self._values if name in self._parameters]

    def is_timed(self, quantity: Quantity) -> bool:
        """Whether it reads the mission time, directly or not."""
        return any(name == TIME or name in self.timed for name in quantity.names)

    def at(self, hours: float) -> Mapping[str, Value]:
        """The values for one mission time."""
        if (known := self._moments.get(hours)) is None:
            known = {TIME: Value(exact(repr(hours)))}
            for name, quantity in self.timed.items():
                known[name] = quantity.evaluate(ChainMap(known, self))  # type: ignore[arg-type]
            if len(self._moments) < _MOMENTS_KEPT:
                self._moments[hours] = known
        return ChainMap(known, self)  # type: ignore[arg-type]

    def _reads(self, name: str) -> Iterator[str]:
        quantity = self._parameters[name].quantity
        return iter(quantity.names if quantity else ())

    def _resolve(self, first: str) -> None:
        path = {first: self._reads(first)}
        while path:
            name, reads = next(reversed(path.items()))
            other = next(reads, None)
            if other is None:
                path.popitem()
                self._values[name] = self._evaluate(name)
            elif other in path and other not in self._values:
                self._values[other] = None
                cycle = " -> ".join([*list(path)[list(path).index(other) :][:20], other])
                message = f"parameter {other} depends on itself: {cycle}"
                self.problems.append(self._parameters[other].place.problem(message))
            elif other in self._parameters and other not in self._values:
                path[other] = self._reads(other)

    def _evaluate(self, name: str) -> Value | None:
        quantity, place = self._parameters[name]
        if quantity and self.is_timed(quantity):
            self.timed[name] = quantity
            return None
        with Recording(self.problems, place, f"parameter {name}: "):
            return quantity.evaluate(self) if quantity else None
        return None


def check_parameter_name(name: str) -> None:
    """Refuses a name that arithmetic could not refer to."""
    if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][\w.-]*", name) or name == "per":
        raise ModelError(
            f"{quoted(name)} cannot name a parameter: use letters, digits and underscores, "
            "starting with a letter"
        )
