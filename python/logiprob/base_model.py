"""What users can do with a model of any kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Generic, Self, TypeVar

from logiprob.analysis.evaluated import Evaluated
from logiprob.errors import ModelError, Problem
from logiprob.model.definitions import Definitions
from logiprob.model.parameters import Parameter
from logiprob.model.quantity import Number, Quantity

CHECK_SECONDS = 10.0
"""How long a check may spend on what it can find only by building the model."""

Data = TypeVar("Data", bound=Definitions)
Ready = TypeVar("Ready", bound=Evaluated)


class Model(ABC, Generic[Data, Ready]):
    """A title, a mission time and parameters."""

    def __init__(self, data: Data, name: str | None, time: Number | None) -> None:
        self._data = data
        data.name, data.time = name, None if time is None else Parameter(Quantity(time))
        self._prepared: Ready | None = None

    @classmethod
    def _of(cls, data: Data) -> Self:
        model = cls()  # type: ignore[call-arg]
        model._data = data
        return model

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_prepared": None}

    def _edit(self) -> Data:
        self._prepared, self._data.is_edited = None, True
        return self._data

    def _snapshot(self) -> Data:
        return self._data.copy()

    @abstractmethod
    def _evaluate(self, data: Data) -> Ready: ...

    def _prepare(self) -> Ready:
        if self._prepared is None:
            self._prepared = self._evaluate(self._snapshot())
        return self._prepared

    @property
    def name(self) -> str | None:
        """Its title."""
        return self._data.name

    @property
    def time(self) -> float | None:
        """The mission time in hours."""
        return self._prepare().time

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each parameter, with times in hours and rates per hour."""
        values, hours = self._prepare().values, self.time
        if values.problems:
            raise ModelError(values.problems)
        known = values if hours is None else values.at(hours)
        names = (name for name in values if hours is not None or name not in values.timed)
        return {name: float(known[name].amount) for name in names}

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """What was accepted but may not be meant. `check` looks for more."""
        return tuple(self._prepare().warnings)

    def parameter(self, name: str, value: Number) -> None:
        """Defines a name that any number of the model may read."""
        self._edit().add_parameter(name, Parameter(Quantity(value)))

    def with_parameters(self, values: Mapping[str, Number]) -> Self:
        """A copy in which some parameters have other values."""
        return self._of(self._snapshot().with_parameters(values))
