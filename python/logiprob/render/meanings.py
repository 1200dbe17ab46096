"""Which index of an output fits its model best, and what each means there."""

from collections.abc import Callable, Collection, Mapping

from logiprob.diagrams.compiled import Compiled
from logiprob.indices import MEANS, PFD, TABLE
from logiprob.logic.prepared import Prepared

_WITHOUT_REPAIR = ("probability", "complement", "reliability", "unreliability", "mttf")


def is_restored(prepared: Prepared, variables: list[int]) -> bool:
    """Whether tests or repairs restore one of them in the mission."""
    return any(law.is_restored(prepared.time or 0.0) for law in prepared.laws.of(variables))


def has_means(compiled: Compiled, variables: list[int]) -> bool:
    """Whether one of them is tested, and all can be followed over the mission."""
    laws = compiled.prepared.laws.of(variables)
    is_tested = bool(compiled.prepared.time) and any(law.is_tested for law in laws)
    return is_tested and not any(law.lacks("operation") for law in laws)


def importance_subject(
    compiled: Compiled, keeps_meaning: bool, warn: Callable[[list[str]], object]
) -> str:
    """What importance is of, where nobody has said. For a program it is always the probability."""
    if not has_means(compiled, compiled.variables):
        return "probability"
    if keeps_meaning:
        cause = f"the importance for {compiled.name} is that at the end of the mission"
        warn([f"warning: {cause}; for tested elements, see --importance-of {PFD}"])
    return "probability" if keeps_meaning else PFD


def leading(keys: Collection[str], is_tested: bool = False) -> list[str]:
    """The indices among the keys. Those under repair, or else the means of tests, come first."""
    ordered = [key for key in TABLE if key in keys]
    if "availability" in keys:
        return sorted(ordered, key=lambda key: key in _WITHOUT_REPAIR)
    return sorted(ordered, key=lambda key: not (is_tested and key in MEANS))


def meaning(key: str) -> str:
    """That of an index of any model."""
    index = TABLE[key]
    return f"{index.remark}: {index.meaning}" if index.remark else index.meaning


def meanings(compiled: Compiled, values: Mapping[str, object]) -> dict[str, str]:
    """Of each index that an output has, with the one that fits it first."""
    own = compiled.prepared, compiled.variables
    found, when = {key: meaning(key) for key in leading(values, is_restored(*own))}, moment(*own)
    sides = ("it occurs", "it does not") if compiled.kind == "hazard" else ("success", "failure")
    for key, side in zip(("probability", "complement"), sides, strict=True):
        found[key] = side + when
    return {key: text for key, text in found.items() if key in values}


def moment(prepared: Prepared, variables: list[int]) -> str:
    """When a probability over these holds, after a comma; or nothing, if time plays no part."""
    timed = [law for law in prepared.laws.of(variables) if not law.is_timeless]
    lives = [law for law in timed if not law.lacks("life")]
    if not timed:
        return ""
    if not is_restored(prepared, variables):
        return ", at the end of the mission, without repair"
    if any(law.mttr is not None for law in lives):
        return ", at the end of the mission, with no repair of elements that have a life law"
    return ", at the end of the mission"
