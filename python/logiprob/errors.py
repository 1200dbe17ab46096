"""What can go wrong, each fault with its place and its cause."""

from collections.abc import Collection, Iterable
from typing import Literal

from logiprob.record import Record


class Problem(Record):
    """One error or warning about a model. `file` and `line` are None for a model built in code."""

    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.message}" if place else self.message


class LogiprobError(Exception):
    """The base of the errors that logiprob raises."""


class ModelError(LogiprobError, ValueError):
    """Bad input. `problems` holds every fault that was found."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        listed = [Problem(problems)] if isinstance(problems, str) else problems
        self.problems: tuple[Problem, ...] = in_file_order(listed)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class UndefinedError(LogiprobError):
    """The model is sound, but what was asked of it is not defined. The message says why."""


class MissingExtraError(LogiprobError, ImportError):
    """A feature needs a package that is not installed. The message says how to install it."""


class BudgetError(LogiprobError):
    """What was allowed ran out; `resource` says what."""

    def __init__(
        self, message: str, resource: Literal["time", "memory", "states", "precision", "workers"]
    ) -> None:
        super().__init__(message, resource)
        self.resource = resource

    def __str__(self) -> str:
        return str(self.args[0])


def in_file_order(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """The distinct problems, by file and line."""
    return tuple(
        sorted(dict.fromkeys(problems), key=lambda p: (not p.file, p.file or "", p.line or 0))
    )


def quoted(text: object) -> str:
    """A user's text, cut to a length that fits a message."""
    shown = str(text)
    return f'"{shown}"' if len(shown) <= 80 else f'"{shown[:77]}..."'


def suggestion(name: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest known name, to follow a full stop; or nothing."""
    import difflib

    folded = {other.casefold(): other for other in known if abs(len(other) - len(name)) <= 3}
    close = difflib.get_close_matches(name.casefold(), folded, n=1) if len(name) <= 80 else []
    return f" Did you mean {quoted(folded[close[0]])}?" if close else ""


class Speller:
    """Suggestions for many misspelt names, which stop before their cost is felt."""

    def __init__(self) -> None:
        self._comparisons_left = 50_000

    def __call__(self, name: str, known: Collection[str]) -> str:
        self._comparisons_left -= len(known)
        return suggestion(name, known) if self._comparisons_left >= 0 else ""
