"""SciPy's distributions as laws of the time to failure."""

import math
from collections.abc import Mapping
from typing import Any

from logiprob.errors import ModelError, quoted, suggestion

PREFIX = "scipy."


def _family(law: str) -> Any:
    try:
        from scipy import stats
    except ImportError:
        raise ModelError(f"the law {law} needs SciPy: pip install scipy") from None
    families = {
        name: one for name, one in vars(stats).items() if isinstance(one, stats.rv_continuous)
    }
    name = law.removeprefix(PREFIX)
    if name not in families:
        raise ModelError(
            f"SciPy has no continuous distribution {quoted(name)}.{suggestion(name, families)}"
        )
    return families[name]


def shape_names(law: str) -> list[str]:
    """The shape parameters of the distribution that a law such as "scipy.gamma" names."""
    return str(_family(law).shapes or "").replace(",", " ").split()


def frozen(law: str, numbers: Mapping[str, float]) -> Any:
    """That distribution with these parameters."""
    distribution = _family(law)(**numbers)
    check(distribution)
    return distribution


def check(distribution: Any) -> None:
    """Refuses what is not one distribution with valid parameters."""
    try:
        Survival(distribution)([1.0])
    except (AttributeError, TypeError):
        cause = "a law is a name, or a distribution such as scipy.stats.gamma(2, scale=1000)"
        raise ModelError(cause) from None


class Survival:
    """A distribution in the form in which the core calls it."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Survival) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> object:
        one = self.distribution
        if hasattr(one, "kwds"):
            return type(one.dist), one.args, tuple(sorted(one.kwds.items()))
        return id(one)

    def __call__(self, times: list[float]) -> list[list[float]]:
        import numpy as np

        # SciPy's newer classes call the survival function ccdf.
        survival = getattr(self.distribution, "sf", None) or self.distribution.ccdf
        with np.errstate(all="ignore"):
            chances = np.array(
                [survival(np.array(times)), self.distribution.cdf(np.array(times))], float
            ).T
        if chances.shape != (len(times), 2):
            raise ModelError("a law must be one distribution, not an array of them")
        if not (sound := np.abs(chances.sum(axis=1) - 1) < 1e-6).all():
            time = times[int(sound.argmin())]
            raise ModelError(
                f"the distribution gives no probability at {time:g} h; are its parameters valid?"
            )
        return chances.clip(0, 1).tolist()  # type: ignore[no-any-return]

    def mean(self) -> float:
        """The mean life, or NaN if the element may have failed before it starts."""
        return float(self.distribution.mean()) if self([0.0])[0][1] < 1e-12 else math.nan
