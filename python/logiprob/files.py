"""The one way in which files are written: all at once, and never over an input."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import BinaryIO

from logiprob.errors import Place

_inputs: ContextVar[set[str] | None] = ContextVar("inputs", default=None)


def without_sheet(file: str) -> tuple[str, str | None]:
    """The path and the sheet of a name such as "data.xlsx#Pumps"."""
    book, sign, sheet = file.rpartition("#")
    return (book, sheet) if sign and book.lower().endswith(".xlsx") else (file, None)


@contextlib.contextmanager
def keeping_inputs() -> Iterator[set[str]]:
    """Within it, no file that is read can be written. It gives the paths of those."""
    token = _inputs.set(inputs := set(_inputs.get() or ()))
    try:
        yield inputs
    finally:
        _inputs.reset(token)


def protect(files: Iterable[str]) -> None:
    """Counts some files as read."""
    if (inputs := _inputs.get()) is not None:
        inputs.update(os.path.abspath(without_sheet(file)[0]) for file in files)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuses a path that is an input, under whatever name."""
    inputs = filter(os.path.exists, _inputs.get() or ())
    if os.path.exists(path) and any(os.path.samefile(file, path) for file in inputs):
        cause = "is read as an input, so the results will not replace it"
        raise Place(os.fspath(path)).error(cause)


def checked_suffix(path: str | os.PathLike[str], what: str, *allowed: str) -> str:
    """The end of a file's name, which says its format."""
    if (suffix := os.path.splitext(path)[1].lower()) not in allowed:
        listed = " or ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))
        raise Place(os.fspath(path)).error(f"the name of {what} must end in {listed}")
    return suffix


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose bytes become the file's only if all goes well."""
    check_writable(path)
    target = os.path.realpath(path)
    temporary = f"{target}.{os.getpid()}.tmp"
    try:
        if os.path.exists(target) and not os.path.isfile(target):
            raise OSError(0, "it is not a regular file")
        try:
            with open(temporary, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(temporary, target)
        finally:
            with contextlib.suppress(FileNotFoundError):
                os.remove(temporary)
    except OSError as error:
        raise Place(os.fspath(path)).error(f"cannot be written: {error.strerror}") from None


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Gives a file all of `data`, or leaves it as it was."""
    with replacing(path) as stream:
        stream.write(data)
