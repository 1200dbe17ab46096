"""The families of failure laws: their keys, the range of each, and their forms in Open-PSA.

A new family is an entry of `FAMILIES`, and a variant of the core's `Curve`.
"""

import functools
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from logiprob.definitions import Definitions
from logiprob.errors import ModelError, quoted, suggestion
from logiprob.expressions.values import (
    HOURS,
    PLAIN,
    POSITIVE,
    POSITIVE_HOURS,
    PROBABILITY,
    RATE,
    Key,
)
from logiprob.laws.foreign import check_distribution, shape_names


class Distribution(Protocol):
    """A distribution of the time to failure in hours, such as a frozen one of `scipy.stats`."""

    def cdf(self, x: object, /) -> object: ...


LawName: TypeAlias = str | Distribution | Definitions | None
"""None is a constant or an exponential law, as the keys show. A whole model is a state model,
and the keys are values for its parameters."""


COUNTS = ("units", "running", "crews")
OF_STANDBY = (*COUNTS, "dormant_rate", "start_q", "switch_q")
"""The keys that only a standby group has. Its law is the automaton of `standby.py`."""
KEYS = {
    **dict.fromkeys(["p", "q", "initial_q", "test_q", "coverage", "restart_q"], PROBABILITY),
    **dict.fromkeys(["diagnostic_coverage", "proof_test_coverage"], PROBABILITY),
    **dict.fromkeys(["mttf", "scale", "median", "interval", "overhaul_interval"], POSITIVE_HOURS),
    **dict.fromkeys(["mttr", "mrt", "shift", "first_test", "test_duration"], HOURS),
    **dict.fromkeys(["shape", "sigma", "tolerance", "deviation"], POSITIVE),
    **dict.fromkeys(["rate", "repair_rate", "test_rate"], RATE),
    **dict.fromkeys(["nominal", "mean", "low", "high"], PLAIN),
    "available_in_test": Key(0, "0 or 1"),
    "loc": Key(1),
    **dict.fromkeys(COUNTS, PLAIN),
    **dict.fromkeys(["start_q", "switch_q"], PROBABILITY),
    "dormant_rate": RATE,
}
"""All those of elements, but for the shapes of SciPy's distributions."""


class Family(NamedTuple):
    """Among the keys that it `needs`, "a b" is a choice of one."""

    needs: tuple[str, ...]
    optional: tuple[str, ...] = ()
    forms: tuple[str, ...] = ()
    """Its probability of failure as Open-PSA can state it, from the shortest form on."""
    is_duration: bool = False
    """Whether it is just the law of a time, and so can be that of a repair."""


_TEST = ("test_rate", "test_q", "test_duration", "available_in_test", "coverage", "restart_q")
OF_CHANNELS = ("diagnostic_coverage", "proof_test_coverage", "overhaul_interval", "mrt")
"""The keys that no other law has."""
FAMILIES = {
    "constant": Family(("p q",), forms=("q",)),
    "exponential": Family(("mttf rate",), ("mttr",), ("exponential(rate, time())",), True),
    "demand": Family(("p q", "mttf rate"), ("mttr",), ("glm(q, rate, 0, time())",)),
    "weibull": Family(
        ("scale", "shape"), ("shift", "mttr"), ("weibull(scale, shape, shift, time())",), True
    ),
    "erlang": Family(("shape", "rate"), ("mttr",), is_duration=True),
    "lognormal": Family(("median", "sigma"), ("mttr",), is_duration=True),
    "repairable": Family(
        ("mttf rate", "mttr repair_rate"),
        ("initial_q",),
        ("glm(initial_q, rate, repair_rate, time())",),
    ),
    "standby": Family(("units", "mttf rate"), (*OF_STANDBY[1:], "mttr", "repair_rate")),
    "steady": Family(("mttf rate", "mttr"), forms=("rate * mttr / (1 + rate * mttr)",)),
    "tested": Family(
        ("mttf rate", "interval"),
        ("mttr", "repair_rate", "first_test", *_TEST),
        (
            "periodic_test(rate, interval, first_test, time())",
            "periodic_test(rate, repair_rate, interval, first_test, time())",
            "periodic_test(rate, test_rate, repair_rate, interval, first_test, test_q, "
            "test_duration, available_in_test, coverage, restart_q, time())",
        ),
    ),
    "channel": Family(("mttf rate", "interval", "mttr"), (*OF_CHANNELS, "first_test")),
}
RESTATED = {"p": ("q", "1 - p"), "mttf": ("rate", "1 / mttf"), "mttr": ("repair_rate", "1 / mttr")}
"""For the forms: the other key that each of these states, and how."""
USUAL = {"first_test": "interval", "test_rate": "rate", "available_in_test": "1", "coverage": "1"}
USUAL |= dict.fromkeys(["shift", "initial_q", "test_q", "test_duration", "restart_q"], "0")
"""For the forms: what stands for a key that is left out."""
BAND = ("nominal", "tolerance")
"""The keys of an element that is a parameter, and has failed where it is out of tolerance."""
SCIPY = "scipy."


def is_foreign(law: LawName) -> bool:
    """Whether it is a distribution that SciPy or the caller computes."""
    return law.startswith(SCIPY) if isinstance(law, str) else hasattr(law, "cdf")


def keys_of(law: LawName) -> set[str]:
    """All that one of `FAMILIES` takes; none for any other law."""
    family = FAMILIES.get(law) if isinstance(law, str) else None
    return {*" ".join(family.needs).split(), *family.optional} if family else set()


def key_of(name: str, law: LawName) -> Key:
    """The shapes of SciPy's distributions have ranges of their own, whatever their names."""
    is_shape = is_foreign(law) and name not in ("loc", "scale", "mttr", "tolerance")
    return PLAIN if is_shape else KEYS[name]


def checked_law(law: LawName, keys: Collection[str]) -> LawName:
    """The law that `keys` belong to, by its own name; None if there are neither law nor keys."""
    if law is None or isinstance(law, str):
        return _named_law(law, tuple(keys))
    return _checked_law(law, keys)


@functools.lru_cache(256)
def _named_law(law: str | None, keys: tuple[str, ...]) -> LawName:
    return _checked_law(law, keys)


def _checked_law(law: LawName, keys: Collection[str]) -> LawName:
    if not isinstance(law, Definitions) and (law == "tolerance" or {*BAND} & {*keys}):
        return _tolerance_law(law, keys)
    if law is None:
        _refuse_unknown(keys, ["p", "q", "mttf", "rate", "mttr"], 'an element without a "law"')
        given = [key for key in ("p", "q", "mttf", "rate") if key in keys]
        if len(given) > 1:
            raise ModelError(f"give only one of {' and '.join(given)}")
        if "mttr" in keys and given not in (["mttf"], ["rate"]):
            raise ModelError("mttr needs mttf or rate beside it")
        return None if not given else "constant" if given[0] in "pq" else "exponential"
    needed: Sequence[str] = ()
    optional: Sequence[str] = ("mttr",)
    if isinstance(law, Definitions):
        for key in keys:
            law.parameter(key)
        return law
    if not isinstance(law, str):
        check_distribution(law)
    elif (law := law.strip().lower()).startswith(SCIPY):
        needed, optional = shape_names(law.removeprefix(SCIPY)), ["loc", "scale", "mttr"]
    elif law in FAMILIES:
        needed, optional = FAMILIES[law][:2]
    else:
        hint = suggestion(law, FAMILIES) or f' The laws are {", ".join(FAMILIES)} and "scipy.NAME".'
        raise ModelError(f"unknown law {quoted(law)}.{hint}")
    subject = f"the law {law}" if isinstance(law, str) else "a distribution"
    _refuse_unknown(keys, [*" ".join(needed).split(), *optional], subject)
    if "mttr" in keys and "repair_rate" in keys:
        raise ModelError("give only one of mttr and repair_rate")
    for choice in map(str.split, needed):
        if sum(key in keys for key in choice) != 1:
            wanted = f"one of {' and '.join(choice)}" if choice[1:] else choice[0]
            raise ModelError(f"{subject} needs {wanted}")
    return law


def _tolerance_law(law: LawName, keys: Collection[str]) -> LawName:
    others = set(keys).difference(BAND)
    if not set(BAND) <= set(keys):
        raise ModelError("a parameter needs both nominal and tolerance")
    if law is None or law == "tolerance":
        if others not in (set(), {"deviation"}, {"deviation", "mean"}, {"low", "high"}):
            raise ModelError(
                "a parameter is normal, with deviation and perhaps mean; or "
                "uniform, with low and high"
            )
        return "tolerance"
    if "mttr" in others or (isinstance(law, str) and not law.lower().startswith(SCIPY)):
        raise ModelError("the law of a parameter is a distribution of SciPy, with no mttr")
    return checked_law(law, others)


def _refuse_unknown(keys: Collection[str], known: list[str], subject: str) -> None:
    for key in keys:
        if key in OF_STANDBY and key not in known:
            raise ModelError(f'unknown key {quoted(key)}. It is a key of law = "standby".')
        if key not in known:
            hint = "" if key in KEYS else suggestion(key, [*known, "label", "law"])
            hint = ' It is a key of law = "channel".' if key in OF_CHANNELS else hint
            hint = hint or f" The keys of {subject} are {', '.join(known)}."
            raise ModelError(f"unknown key {quoted(key)}.{hint}")
