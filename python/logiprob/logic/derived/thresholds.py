"""Comparisons in logic, such as "supply >= 90". Each is a name, which the capacities define."""

import re

_WORD = r"[0-9.]+[eE]\+[0-9]+|[\w.-]+"
_SIDE = rf"{_WORD}|\((?:[^()`]|\([^()`]*\))*\)"
_COMPARISON = rf"(?<![\w.-])({_WORD})\s*(>=|<=|==|[<>≥≤])\s*({_SIDE})"
_SIGNS = {"≥": ">=", "≤": "<="}


def with_named_thresholds(logic: str) -> str:
    """The text with each comparison as one name in backquotes."""

    def named(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        return f"`{found[1]} {_SIGNS.get(found[2], found[2])} {' '.join(found[3].split())}`"

    return re.sub(rf"`[^`]*`|(?i:atleast)\s*\([^,]*,|{_COMPARISON}", named, logic)


def sides_of(name: str) -> tuple[str, str, str] | None:
    """The left side, the sign and the right side, if this name is a comparison."""
    found = re.fullmatch(_COMPARISON, name)
    return (found[1], _SIGNS.get(found[2], found[2]), found[3]) if found else None
