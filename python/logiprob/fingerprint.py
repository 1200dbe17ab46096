"""When two models, or two laws, are the same: by their values, not by their files or objects."""

import hashlib
from collections.abc import Mapping
from typing import Any

from logiprob import _core
from logiprob._core import Formula
from logiprob.definitions import Definitions
from logiprob.errors import Place

_OF_THE_FILES = ("file", "files", "inputs", "options", "changes", "warnings", "is_edited")


def _distribution(one: Any) -> list[object]:
    """Its class, the arrays that it was made from, and what it gives at many points."""
    import numpy as np

    family = getattr(one, "dist", one)
    data = getattr(family, "__dict__", {}).values() if hasattr(family, "ppf") else ()
    quantile = getattr(one, "ppf", None) or getattr(one, "icdf", None)
    with np.errstate(all="ignore"):
        answers = [one.cdf(np.geomspace(1e-6, 1e12, 1000))]
        answers += [quantile(np.linspace(0.02, 0.98, 25))] if quantile else []
    arrays = [*answers, *(each for each in data if isinstance(each, np.ndarray))]
    return [type(family).__qualname__, *(np.asarray(each).tolist() for each in arrays)]


def _described(value: Any) -> str:
    if isinstance(value, Definitions):
        value = [own for key, own in vars(value).items() if key not in _OF_THE_FILES]
    elif isinstance(value, Place):
        return ""
    elif isinstance(value, Formula):
        value = value.value, value.complement
    elif isinstance(value, Mapping | frozenset):
        value = list(value.items()) if isinstance(value, Mapping) else sorted(value)
    elif hasattr(value, "operands"):
        value = value.__reduce__()[-1] if value.operands else (value.operator, value.name)
    elif hasattr(value, "cdf"):
        return repr(_distribution(value))
    return (
        f"({','.join(map(_described, value))})" if isinstance(value, tuple | list) else repr(value)
    )


def fingerprint(settings: object) -> str:
    """Of models, laws, numbers and names under this version. Comments and layout do not count."""
    return "f" + hashlib.sha256(_described([_core.VERSION, settings]).encode()).hexdigest()[:15]
