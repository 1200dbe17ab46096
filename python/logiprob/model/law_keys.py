"""The keys that state a failure law: which go together, and the range of each."""

import math
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple, Protocol, TypeAlias

from logiprob.errors import ModelError, quoted, suggestion
from logiprob.model import distributions
from logiprob.model.definitions import Definitions
from logiprob.model.functions import FULL_TEST_KEYS
from logiprob.model.quantity import Quantity, Value


class Distribution(Protocol):
    """A distribution of the time to failure in hours, such as a frozen one of `scipy.stats`."""

    def cdf(self, x: object, /) -> object: ...


LawName: TypeAlias = str | Distribution | Definitions | None
"""None is a constant or an exponential law, as the keys show. A whole model is a state model,
and the keys are values for its parameters."""


class _Key(NamedTuple):
    power: int
    """Of time: 1 for a time, -1 for a rate."""
    rule: str


_PROBABILITY, _POSITIVE, _NOT_NEGATIVE, _ANY = "between 0 and 1", "above 0", "0 or more", ""
_FLAG = "0 or 1"
_KEYS = {
    **dict.fromkeys(
        ["p", "q", "initial_q", "factor", "test_q", "coverage", "restart_q"], _Key(0, _PROBABILITY)
    ),
    **dict.fromkeys(["mttf", "scale", "median", "interval"], _Key(1, _POSITIVE)),
    **dict.fromkeys(
        ["time", "mttr", "shift", "first_test", "test_duration"], _Key(1, _NOT_NEGATIVE)
    ),
    **dict.fromkeys(["shape", "sigma"], _Key(0, _POSITIVE)),
    **dict.fromkeys(["rate", "repair_rate", "test_rate"], _Key(-1, _NOT_NEGATIVE)),
    "available_in_test": _Key(0, _FLAG),
    "loc": _Key(1, _ANY),
    **dict.fromkeys(["nominal", "mean", "low", "high"], _Key(0, _ANY)),
    **dict.fromkeys(["tolerance", "deviation"], _Key(0, _POSITIVE)),
}

# For each law, the keys that it needs, where "a b" is a choice, and those that it may have.
_LAWS: dict[str, tuple[list[str], list[str]]] = {
    "constant": (["p q"], []),
    "exponential": (["mttf rate"], ["mttr"]),
    "weibull": (["scale", "shape"], ["shift", "mttr"]),
    "lognormal": (["median", "sigma"], ["mttr"]),
    "repairable": (["mttf rate", "mttr repair_rate"], ["initial_q"]),
    "steady": (["mttf rate", "mttr"], []),
    "tested": (["mttf rate", "interval"], ["mttr", *FULL_TEST_KEYS[1:2], *FULL_TEST_KEYS[3:]]),
}
KEYS = tuple(key for key in _KEYS if key not in ("time", "factor"))
"""All those of elements, but for the shapes of SciPy's distributions."""


def checked_law(law: LawName, keys: Collection[str]) -> LawName:
    """The law that `keys` belong to, by its own name; None if there are neither law nor keys."""
    if not isinstance(law, Definitions) and (
        law == "tolerance" or {"nominal", "tolerance"} & {*keys}
    ):
        return _tolerance_law(law, keys)
    if law is None:
        _refuse_unknown(keys, ["p", "q", "mttf", "rate", "mttr"], 'an element without a "law"')
        given = [key for key in ("p", "q", "mttf", "rate") if key in keys]
        if len(given) > 1:
            raise ModelError(f"give only one of {' and '.join(given)}")
        if "mttr" in keys and given not in (["mttf"], ["rate"]):
            raise ModelError("mttr needs mttf or rate beside it")
        return None if not given else "constant" if given[0] in "pq" else "exponential"
    needed: list[str] = []
    if isinstance(law, Definitions):
        law.with_parameters(dict.fromkeys(keys, 0))
        return law
    if not isinstance(law, str):
        distributions.check(law)
        optional = ["mttr"]
    elif (law := law.strip().lower()).startswith(distributions.PREFIX):
        needed, optional = distributions.shape_names(law), ["loc", "scale", "mttr"]
    elif law in _LAWS:
        needed, optional = _LAWS[law]
    else:
        hint = suggestion(law, _LAWS) or f' The laws are {", ".join(_LAWS)} and "scipy.NAME".'
        raise ModelError(f"unknown law {quoted(law)}.{hint}")
    subject = f"the law {law}" if isinstance(law, str) else "a distribution"
    _refuse_unknown(keys, [*" ".join(needed).split(), *optional], subject)
    if "mttr" in keys and "repair_rate" in keys:
        raise ModelError("give only one of mttr and repair_rate")
    for choice in map(str.split, needed):
        if sum(key in keys for key in choice) != 1:
            raise ModelError(
                f"{subject} needs {'one of ' * (len(choice) > 1)}{' and '.join(choice)}"
            )
    return law


def _tolerance_law(law: LawName, keys: Collection[str]) -> LawName:
    band, others = {"nominal", "tolerance"}, set(keys) - {"nominal", "tolerance"}
    if not band <= set(keys):
        raise ModelError("a parameter needs both nominal and tolerance")
    if law is None or law == "tolerance":
        if others not in (set(), {"deviation"}, {"deviation", "mean"}, {"low", "high"}):
            raise ModelError(
                "a parameter is normal, with deviation and perhaps mean; or "
                "uniform, with low and high"
            )
        return "tolerance"
    if "mttr" in others or (
        isinstance(law, str) and not law.lower().startswith(distributions.PREFIX)
    ):
        raise ModelError("the law of a parameter is a distribution of SciPy, with no mttr")
    return checked_law(law, others)


def key_range(key: str, law: LawName) -> tuple[float, float]:
    """The least and the greatest value of a key."""
    rule = _key(key, law).rule
    low = -math.inf if rule == _ANY else 1e-300 if rule == _POSITIVE else 0.0
    return low, 1.0 if rule in (_PROBABILITY, _FLAG) else math.inf


def _key(key: str, law: LawName) -> _Key:
    # The shapes of SciPy's distributions have ranges of their own, whatever their names.
    is_foreign = isinstance(law, str) and law.startswith(distributions.PREFIX)
    is_shape = is_foreign and key not in ("loc", "scale", "mttr", "tolerance")
    return _Key(0, _ANY) if is_shape or isinstance(law, Definitions) else _KEYS[key]


def _refuse_unknown(keys: Collection[str], known: list[str], subject: str) -> None:
    for key in keys:
        if key not in known:
            hint = "" if key in _KEYS else suggestion(key, [*known, "label", "law"])
            hint = hint or f" The keys of {subject} are {', '.join(known)}."
            raise ModelError(f"unknown key {quoted(key)}.{hint}")


def checked_amount(
    key: str, quantity: Quantity, parameters: Mapping[str, Value], law: LawName = None
) -> Decimal:
    """The value of one key, in hours, if it is in the key's range."""
    if isinstance(law, Definitions):
        return quantity.evaluate(parameters).amount
    power, rule = _key(key, law)
    try:
        amount = quantity.amount(parameters, power)
    except ModelError as error:
        raise ModelError(f"{key}: {error}") from None
    if rule and (
        amount < 0
        or (rule == _POSITIVE and amount == 0)
        or (rule == _PROBABILITY and amount > 1)
        or (rule == _FLAG and amount not in (0, 1))
    ):
        worked_out = "" if quantity.text == str(amount) else f", which is {float(amount):.12g}"
        raise ModelError(f"{key} must be {rule}, not {quoted(quantity.text)}{worked_out}")
    return amount or Decimal(0)
