"""The command's exit statuses, and its two streams."""

import contextlib
import sys
from collections.abc import Iterable
from typing import Any

from logiprob.render.progress import ProgressLine
from logiprob.text import number, printable

DONE, NOT_MET, BAD_INPUT, OUT_OF_BUDGET = range(4)


progress = ProgressLine()
"""It is cleared before anything else is written."""


def complain(lines: Iterable[str]) -> None:
    """Writes to standard error, after all that has been written to standard output."""
    progress.close()
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    sys.stderr.writelines(f"{printable(line)}\n" for line in lines)


def title(name: str, hours: float | None) -> str:
    """The first line of a report."""
    return printable(name) + (f", mission time {number(hours)} h" if hours is not None else "")


def write_blocks(blocks: Iterable[Iterable[str]]) -> None:
    """Writes blocks of lines to standard output, with an empty line between them."""
    progress.close()
    for place, lines in enumerate(blocks):
        if place:
            sys.stdout.write("\n")
        sys.stdout.writelines(f"{line}\n" for line in lines)


def write_json(document: dict[str, Any]) -> None:
    """Writes one JSON document to standard output."""
    from logiprob.render.json_text import pieces

    progress.close()
    sys.stdout.writelines(pieces(document))
    sys.stdout.write("\n")
