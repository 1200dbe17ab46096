"""The type of a gate as a table spells it: OR, 2/3, 2oo3 and so on."""

import functools
import re
from collections.abc import Sequence

from logiprob.errors import ModelError, quoted
from logiprob.logic.boolean import FALSE, TRUE, Expression, all_of, any_of, atleast

DYNAMIC = r"(pand|por)\b.*|priority.*|[whc]sp|spare|fdep|pdep.*|seq|mutex|.*insp.*|.*repair.*"
_SPELLINGS = {
    "or": "or|+|∨|или|або",
    "and": "and|*|&|∧|inhibit|и|і|запрет",
    "not": "not|не",
    "nand": "nand",
    "nor": "nor",
    "xor": "xor|exclusive or",
    "same": "null|transfer|pass|equal|eq",
    "vote": "vote|voting|vot|atleast|at least|koon|moon|k/n|m/n|k of n|k out of n|com|combination",
    "true": "true",
    "false": "false",
    "event": "basic|basic event|be|event|undeveloped|undeveloped event|house|house event|leaf"
    "|conditioning|conditioning event|базовое|базовое событие|событие|базова|базова подія|подія",
}
_TYPES = {word: kind for kind, words in _SPELLINGS.items() for word in words.split("|")}
_K_OF_N = r"(?:[^\W\d]+[ :(]*)?([0-9]{1,9}) ?(/|oo|of|out of|из|з) ?([0-9]{1,9})\)?"
_AT_LEAST = r"(?:vote|voting|vot|atleast|at least|>=|≥)[ :(]*([0-9]{1,9})\)?"


@functools.lru_cache(256)
def folded_type(text: str) -> str:
    """The same for all spellings of a type that has no numbers."""
    words = " ".join(re.sub(r"(?i)[-_ ]?gate$|[-_]", " ", text).casefold().split())
    return _TYPES.get(words, words)


def gate_logic(text: str, inputs: Sequence[Expression], k: str | None) -> Expression:
    """The expression of a gate. `k` is from a column of its own. Raises ModelError."""
    kind = folded_type(text)
    if kind in ("true", "false"):
        if inputs:
            raise ModelError(f"{text} takes no inputs")
        return TRUE if kind == "true" else FALSE
    if re.fullmatch(DYNAMIC, kind):
        raise ModelError(f"{text} is a dynamic gate, which is not supported")
    least = _least(text, len(inputs), k)
    if not inputs:
        raise ModelError("it has no inputs")
    if least is not None:
        return atleast(least, *inputs)
    if kind in ("not", "same") and len(inputs) > 1:
        raise ModelError(f"{text} takes one input, not {len(inputs)}")
    if kind == "xor":
        return Expression("xor", tuple(inputs))
    whole = all_of(inputs) if kind in ("and", "nand") else any_of(inputs)
    return ~whole if kind in ("not", "nand", "nor") else whole


def _least(text: str, count: int, k: str | None) -> str | None:
    """How many inputs a vote needs; None for another gate."""
    kind = folded_type(text)
    if match := re.fullmatch(_K_OF_N, kind):
        least = match[1]
        if int(match[3]) != count:
            raise ModelError(f"{text} needs {match[3]} inputs, not {count}")
    elif match := re.fullmatch(_AT_LEAST, kind):
        least = match[1]
    elif kind == "vote":
        if not k:
            raise ModelError("a vote needs its k, as in 2oo3, or in a column k")
        return k
    elif kind in _SPELLINGS:
        if k and k not in ("0", {"or": "1", "and": str(count)}.get(kind)):
            raise ModelError(f"{text} is not a vote, and takes no k")
        return None
    else:
        cause = "the types are OR, AND, NOT, NAND, NOR, XOR, and votes such as 2oo3"
        raise ModelError(f"{cause}, not {quoted(text)}")
    if k and k != least:
        raise ModelError(f"its type is {text}, but its k is {k}")
    return least


def vote_note(text: str) -> str | None:
    """The names of architectures, such as 1oo2, count the channels that must work."""
    match = re.fullmatch(_K_OF_N, folded_type(text))
    if not match or match[2] != "oo" or 2 * int(match[1]) == int(match[3]) + 1:
        return None
    k, n = int(match[1]), int(match[3])
    return (
        f"{text} is read as the failure of {k} or more of its {n} inputs; "
        f"if {k} of them must work, write {n - k + 1} of {n}"
    )
