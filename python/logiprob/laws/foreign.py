"""SciPy's distributions, and the caller's own, as laws that the core asks Python for."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

from logiprob.errors import ModelError, quoted, suggestion

Keys: TypeAlias = Mapping[str, float]


class Caller:
    """What the core may ask about one law. Each method takes the values of its keys, and inputs."""

    identity = ""
    """Equal for two whose answers are; empty if the core computes the law itself."""
    check_at: Callable[[float], object]
    """Raises the error of a law whose formulas give none at some time."""

    def explain(self, _: Keys, times: list[float]) -> list[float]:
        self.check_at(times[0])
        return []


def _family(name: str) -> Any:
    try:
        from scipy import stats
    except ImportError:
        raise ModelError(f"the law scipy.{name} needs SciPy: pip install scipy") from None
    if not isinstance(family := getattr(stats, name, None), stats.rv_continuous):
        known = [n for n, one in vars(stats).items() if isinstance(one, stats.rv_continuous)]
        hint = suggestion(name, known)
        raise ModelError(f"SciPy has no continuous distribution {quoted(name)}.{hint}")
    return family


def shape_names(name: str) -> list[str]:
    """The shape parameters of one of SciPy's families, such as "gamma"."""
    return str(_family(name).shapes or "").replace(",", " ").split()


def check_distribution(distribution: Any) -> None:
    """Refuses what is not one distribution with valid parameters."""
    try:
        Foreign(distribution).chances({}, [1.0])
    except (AttributeError, TypeError):
        cause = "a law is a name, or a distribution such as scipy.stats.gamma(2, scale=1000)"
        raise ModelError(cause) from None


class Foreign(Caller):
    """A distribution, or one of SciPy's families by its name."""

    def __init__(self, law: Any) -> None:
        self._law = law
        self._keys = [*shape_names(law), "loc", "scale"] if isinstance(law, str) else []
        self._means: dict[object, float] = {}

    @cached_property
    def identity(self) -> str:  # type: ignore[override]
        from logiprob.fingerprint import fingerprint

        return fingerprint(self._law)

    def _call(self, keys: Keys, methods: str, *inputs: Any) -> Any:
        """SciPy's newer classes have other names for some methods."""
        import numpy as np

        one = _family(self._law) if isinstance(self._law, str) else self._law
        first, *others = methods.split()
        name = next((other for other in others if hasattr(one, other)), first)
        with np.errstate(all="ignore"):
            given = {key: keys[key] for key in self._keys if key in keys}
            return np.array(getattr(one, name)(*map(np.array, inputs), **given), float)

    def chances(self, keys: Keys, times: list[float]) -> list[float]:
        """For each time, the chances to work and to have failed."""
        import numpy as np

        both = np.array([self._call(keys, "ccdf sf", times), self._call(keys, "cdf", times)]).T
        if both.shape != (len(times), 2):
            raise ModelError("a law must be one distribution, not an array of them")
        if not (sound := np.abs(both.sum(axis=1) - 1) < 1e-6).all():
            cause = f"the distribution gives no probability at {times[int(sound.argmin())]:g} h"
            raise ModelError(f"{cause}; are its parameters valid?")
        return list(both.clip(0, 1).ravel().tolist())

    def mean_life(self, keys: Keys, _: object) -> list[float]:
        """NaN if the element may have failed before it starts."""
        if (known := tuple(keys.values())) not in self._means:
            starts_new = self.chances(keys, [0.0])[1] < 1e-12
            self._means[known] = float(self._call(keys, "mean")) if starts_new else math.nan
        return [self._means[known]]

    def times_at_hazards(self, keys: Keys, rising: list[float]) -> list[float]:
        """The times at which the cumulative hazard reaches these values."""
        import numpy as np

        hazards = np.array(rising)
        early = self._call(keys, "icdf ppf", -np.expm1(-hazards))
        times = np.where(hazards < 1, early, self._call(keys, "iccdf isf", np.exp(-hazards)))
        return list(np.fmax.accumulate(np.clip(np.nan_to_num(times), 0, 1e300)).tolist())
