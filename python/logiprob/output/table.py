"""Aligned columns of plain text. A library for this would double the command's start-up."""

import unicodedata
from collections.abc import Iterator, Sequence


def printable(text: str) -> str:
    """A user's text, in which nothing can steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def number(value: float) -> str:
    """A result to ten digits."""
    return f"{value:.10g}"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> Iterator[str]:
    """The lines of a table. `align` has "<" or ">" for each column."""
    cells = [[printable(cell) for cell in row] for row in [header, *rows]]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    # The last column is not padded, and its rule need not be as long as its longest entry.
    cells.insert(
        1,
        [
            "-" * min(width, 40) if place == len(widths) - 1 else "-" * width
            for place, width in enumerate(widths)
        ],
    )
    for row in cells:
        padded = []
        for cell, width, side in zip(row, widths, align, strict=True):
            room = " " * (width - _width(cell))
            padded.append(room + cell if side == ">" else cell + room)
        yield "  ".join(padded).rstrip()
