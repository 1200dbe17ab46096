"""Limits on the time and the memory that an analysis may take."""

import functools
import os
import re
import time
from collections.abc import Callable
from types import TracebackType

from logiprob import _core
from logiprob.errors import BudgetError, ModelError, quoted
from logiprob.record import Record

_FALLBACK_MEMORY = 8 << 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Progress(Record):
    """How far a long call has come. Its steps differ widely in cost; `total` is 0 if unknown."""

    task: str
    done: int
    total: int
    memory: int
    """Bytes in use."""


class Budget:
    """Limits for the calls that are given it.

    `seconds` is the time that they may take together. `memory` bounds the diagrams and tables of
    each, in bytes or as text such as "4G"; the default is half of the machine's memory.
    `progress` is called about 20 times a second while a long call runs.
    """

    def __init__(
        self,
        seconds: float | None = None,
        memory: int | str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        if seconds is not None and not seconds > 0:
            raise ModelError(f"a time budget must be above 0 seconds, not {seconds}")
        self.seconds = seconds
        self.memory = _default_memory() if memory is None else _bytes(memory)
        self.progress = progress
        self._spent = 0.0
        self._tasks: dict[str, float] = {}
        self._whole: Budget | None = None

    def _left(self) -> float | None:
        return None if self.seconds is None else max(self.seconds - self._spent, 1e-9)

    def _part(self, fraction: float) -> "Budget":
        """A budget of some of the time that is left. What it spends, this one has spent too."""
        left = self._left()
        part = Budget(left and left * fraction, self.memory, self.progress)
        part._whole = self
        return part

    def _charge(self, task: str, seconds: float) -> "Budget":
        """Records time as spent, and gives the budget that the user stated."""
        self._spent += seconds
        self._tasks[task] = self._tasks.get(task, 0.0) + seconds
        return self._whole._charge(task, seconds) if self._whole else self

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"progress": None, "_whole": None, "_tasks": {}}

    def __repr__(self) -> str:
        return f"Budget(seconds={self.seconds}, memory={size_text(self.memory)!r})"


class Spending:
    """A context for calls to the core, which charges their time to a budget."""

    def __init__(self, budget: Budget, task: str) -> None:
        self._budget = budget
        self._task = task

    def __enter__(self) -> _core.Limits:
        budget = self._budget
        self._start = time.monotonic()
        return _core.Limits(budget.memory, budget._left(), self._tell if budget.progress else None)

    def _tell(self, done: int, total: int, memory: int) -> None:
        if self._budget.progress:
            self._budget.progress(Progress(self._task, done, total, memory))

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        budget = self._budget._charge(self._task, time.monotonic() - self._start)
        if isinstance(error, _core.Exhausted):
            resource = error.args[0]
            size = f"{budget.seconds:g} s" if resource == "time" else size_text(budget.memory)
            message = f"the {resource} budget of {size} ran out while {self._task}"
            raise BudgetError(message, resource) from None


class Clock:
    """Charges a budget all the time from now on, for work of which much is outside the core."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._origin = budget, time.monotonic() - budget._spent

    def check(self) -> None:
        """Raises BudgetError if the time has run out."""
        budget = self._budget
        budget._spent = time.monotonic() - self._origin
        if budget.seconds is not None and budget._spent >= budget.seconds:
            raise BudgetError(f"the time budget of {budget.seconds:g} s ran out", "time")


def size_text(size: int) -> str:
    """A number of bytes for a person."""
    step = min(max(size.bit_length() - 1, 0) // 10, 4)
    return f"{size / 1024**step:.4g} {['B', 'KiB', 'MiB', 'GiB', 'TiB'][step]}"


def _bytes(memory: int | str) -> int:
    match = re.fullmatch(
        r"([0-9]{1,20}(?:\.[0-9]{1,20})?) *(?:([KMGT])I?)?B?", str(memory).strip().upper()
    )
    size = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if size <= 0:
        raise ModelError(f"a memory budget is a size such as 500M or 4G, not {quoted(memory)}")
    return min(size, 1 << 62)


@functools.cache
def _default_memory() -> int:
    try:
        sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, OSError, ValueError):
        sizes = [_FALLBACK_MEMORY]
    for path in _CONTAINER_LIMITS:
        try:
            with open(path, "rb") as limit:
                sizes.append(int(limit.read()))
        except (OSError, ValueError):
            continue
    return min(sizes) // 2
