"""The names that a pattern stands for."""

import fnmatch
from collections.abc import Iterable


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """The name itself if there is one, or else those that fit `*` and `?` in it."""
    if pattern in (names := list(names)):
        return [pattern]
    # Brackets are part of the names of common-cause events.
    return [name for name in names if fnmatch.fnmatchcase(name, pattern.replace("[", "[[]"))]
