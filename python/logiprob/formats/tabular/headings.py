"""What a kind of table has, and what the headings of its columns mean."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from logiprob.errors import suggestion
from logiprob.expressions.units import is_unit
from logiprob.formats.tabular.table_numbers import is_unit_phrase

RATE_BY_ITS_UNIT = "failures per time"
"""The key of a heading that is just the unit of a rate, such as "FIT"."""


class Layout(NamedTuple):
    """`headings` gives each key's spellings, parted by `|`. A "#" in one stands for a number."""

    headings: Mapping[str, str]
    numeric: Collection[str]
    is_header: Callable[[Sequence[str]], bool]
    needs: str
    """What a header must have, in words."""
    has_units: bool = True
    """Whether the units of headings are those of the language of numbers, and so are applied."""
    listed: str | None = None
    """The key whose items may stand in several columns. Line feeds then part them."""
    spares: Mapping[str, str] = MappingProxyType({})
    """Keys that are often worked out from others, and the key for which each stands in."""
    lacks: Callable[[Mapping[str, str], str], bool] = lambda cells, key: key not in cells
    """Whether a row with these cells needs a spare for this key."""
    meanings: Mapping[str, str] = MappingProxyType({})
    """How each key is read whose heading could mean something else."""


def folded(heading: str) -> str:
    return " ".join(heading.casefold().replace("_", " ").replace("ё", "е").split())


def vocabulary(layout: Layout) -> dict[str, str]:
    """The key of each heading."""
    return {
        folded(word): key
        for key, words in layout.headings.items()
        for word in [key, *filter(None, words.split("|"))]
    }


def heading(cell: str, words: Mapping[str, str]) -> tuple[str | None, str]:
    """The key and the unit of a heading such as "MTTF (years)" or "Интенсивность λ, 1/ч"."""
    if (text := folded(cell)) in words or len(text) > 200:
        return words.get(text), ""
    numbered = re.fullmatch(r"(\D+)[0-9]{1,3}", text)
    if numbered and (key := words.get(f"{numbered[1].rstrip(' #')} #")):
        return key, ""
    if re.match(r"(fit|fpmh)$|failures ?(per |/)", text) and is_unit_phrase(text):
        return words.get(RATE_BY_ITS_UNIT), text
    match = re.fullmatch(r"([^,(\[]+?) ?(?:, ?(.+)|\((.+)\)|\[(.+)\])|(.+?) (?:in )?(\S+)", text)
    name, unit = filter(None, match.groups()) if match else (text, "")
    if not match or not match[5] or is_unit(unit) or words.get(unit, "") == words.get(name):
        name = name.removesuffix(",")
        first, _, symbol = name.rpartition(" ")
        is_repeated = words.get(first) == words.get(symbol)
        if key := words.get(name) or (words.get(symbol) if is_repeated else None):
            return key, "" if words.get(unit) == key else unit
    for gap in reversed([gap.start() for gap in re.finditer("[ /]", text)]):
        if (key := words.get(text[:gap])) and is_unit_phrase(text[gap:]):
            return key, text[gap:].strip()
    return None, ""


def misspelling(cell: str, known: Collection[str]) -> str:
    """A hint, if an unknown heading starts with a known one or is within a slip of the finger."""
    import difflib

    if (stem := re.split(r"[^\w ]", folded(cell))[0].strip()) in known:
        return f' Write it as in "{stem}, UNIT".'
    close = difflib.get_close_matches(stem, known, n=1, cutoff=0.74) if len(stem) > 2 else []
    return suggestion(stem, close)
