"""What the presentation of each result for one output offers."""

from collections.abc import Iterator
from typing import Any, Protocol

from logiprob.tables.sheet import Sheet


class View(Protocol):
    """The result for one output."""

    def data(self) -> dict[str, Any]: ...

    def lines(self) -> Iterator[str]: ...

    def sheets(self) -> list[Sheet]:
        """The one that was asked for comes first."""

    def omission(self) -> str | None:
        """How much of a longer list the sheets hold."""
