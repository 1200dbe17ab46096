"""What every kind of model has once its parameters and its mission time are worked out."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias, TypeGuard

from logiprob.definitions import Definitions, numbers_in
from logiprob.errors import ModelError, Problem, Recording, quoted
from logiprob.expressions.quantity import Number, Quantity, duration_text
from logiprob.expressions.values import HOURS, Trial, Values, check_dimension
from logiprob.indices import checked_index
from logiprob.limits import Limit, limit_on

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[np.float64]"
Times: TypeAlias = "Sequence[float] | Sequence[str] | NDArray[Any]"


class Evaluated(ABC):
    """Never changes. `errors` holds all the model's faults that can be found without solving it."""

    indices: ClassVar[Sequence[str]]
    """Those that an output of this kind of model has."""

    def __init__(self, data: Definitions, trial: Trial | None = None) -> None:
        self.data = data
        self.values = Values(data.parameters, data.language, trial)
        self.errors = [*data.errors, *self.values.problems]
        self.time: float | None = None
        if data.time and data.time.quantity:
            with Recording(self.errors, data.time.place, ""):
                self.time = self.values.checked("time", data.time.quantity, HOURS).value

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.data,)

    @property
    @abstractmethod
    def outputs(self) -> tuple[str, ...]:
        """The names of its criteria and hazards."""

    @abstractmethod
    def output(self, name: str | None) -> str:
        """A name that can be compiled. The only output needs none."""

    @property
    def results(self) -> tuple[str, ...]:
        """Its totals and its outputs."""
        return self.outputs

    def result(self, name: str | None) -> str:
        """A name that has indices, though it may be no one system."""
        return self.output(name)

    def warnings(self) -> list[Problem]:
        """What was accepted but may not be meant, as far as the model has been used."""
        return [*self.data.warnings, *self.doubts()]

    def doubts(self) -> list[Problem]:
        """Those of the warnings that depend on the values of its numbers."""
        found, doubts = [], self.values.doubts()
        for quantity, place in numbers_in(self.data) if doubts else ():
            if quantity in doubts:
                found.append(place.problem(f"in {quoted(quantity.text)}, {doubts.pop(quantity)}"))
        return found

    def check(self) -> Self:
        """Itself, if it has no errors."""
        if self.errors:
            raise ModelError(self.errors)
        return self

    def index(self, key: str) -> str:
        """One of `indices`."""
        return checked_index(key, self.indices)

    def limit(self, output: str, key: str, relation: str, stated: Quantity) -> Limit:
        """A limit on one index of one output."""
        return limit_on(key, relation, stated, self.values, self.data.time)

    def hours(self, time: Number | None) -> float | None:
        """A time in hours, or else the mission time."""
        return (
            self.time if time is None else self.values.checked("time", Quantity(time), HOURS).value
        )

    def hours_array(self, time: Any) -> Array:
        """An array of times, which may be durations or texts with units, in hours."""
        import numpy as np

        times = plain_array(time, "times")
        if times.dtype.kind == "m" and isinstance(time, list | tuple):
            # NumPy would give a bare number the unit of the time span beside it.
            times = np.array(time, object)
        if times.dtype.kind == "m":
            unit = self.hours(duration_text(np.ones(1, times.dtype)[0])) or 0.0
            times = np.where(np.isnat(times), np.nan, times.astype("int64") * unit)
        elif times.dtype.kind in "UO":
            hours = [self.hours("" if one is None else one) for one in times.ravel().tolist()]
            times = np.array(hours, float).reshape(times.shape)
        if times.dtype.kind not in "iuf" or not (np.isfinite(times) & (times >= 0)).all():
            raise ModelError("times must be finite numbers of hours, 0 or more")
        return np.array(times, float)

    def setting(self, parameter: str | None, value: Number, power: int | None = None) -> float:
        """A value for a parameter, as the bare number that sets it."""
        quantity = Quantity(value)
        number = self.values.number(quantity, power)
        if parameter not in self.data.parameters or quantity.is_bare:
            return number.value
        if own := self.values[parameter].power:
            check_dimension(quantity, number, own)
        scale = self.data.parameters[parameter].scale
        return (
            number.value / self.values.number(Quantity(f"1{scale.suffix if scale else ''}")).value
        )


def is_one_time(time: object) -> "TypeGuard[Number | None]":
    """Whether this is one time, or none, and not an array of them."""
    is_duration = hasattr(time, "total_seconds") and not hasattr(time, "__len__")
    return time is None or is_duration or isinstance(time, str | Decimal | numbers.Real)


def plain_array(values: Any, what: str) -> Any:
    """An array that says all that `values` did: NumPy would drop a mask or a unit in silence."""
    import numpy as np

    rows = values if isinstance(values, list | tuple) else [values]
    if any(hasattr(row, "filled") and np.any(row.mask) for row in rows):
        raise ModelError(f"some of the {what} are masked: fill them in, or leave them out")
    if hasattr(values, "magnitude") or hasattr(values, "to_value"):
        raise ModelError(f"the {what} have a unit of another library: give them as bare numbers")
    try:
        return np.asarray(values)
    except (TypeError, ValueError) as error:
        raise ModelError(f"expected an array of {what}: {error}") from None
