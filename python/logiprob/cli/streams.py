"""The command's exit statuses, and its two streams."""

import contextlib
import sys
from collections.abc import Iterable
from typing import Any

from logiprob.text import number, printable

DONE, NOT_MET, BAD_INPUT, OUT_OF_BUDGET = range(4)


def complain(lines: Iterable[str]) -> None:
    """Writes to standard error, after all that has been written to standard output."""
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    sys.stderr.writelines(f"{printable(line)}\n" for line in lines)


def title(name: str, hours: float | None) -> str:
    """The first line of a report."""
    return printable(name) + (f", mission time {number(hours)} h" if hours is not None else "")


def write_blocks(blocks: Iterable[Iterable[str]]) -> None:
    """Writes blocks of lines to standard output, with an empty line between them."""
    for place, lines in enumerate(blocks):
        sys.stdout.write("\n" * bool(place))
        sys.stdout.writelines(f"{line}\n" for line in lines)


def write_json(document: dict[str, Any]) -> None:
    """Writes one JSON document to standard output."""
    from logiprob.render.json_text import pieces

    sys.stdout.writelines(pieces(document))
    sys.stdout.write("\n")
