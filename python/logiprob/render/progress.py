"""A line of progress on a terminal, shown once work has gone on for a while."""

import sys
import time
from typing import Any

from logiprob.budget import Progress, size_text
from logiprob.text import printable

_PATIENCE = 0.5


class ProgressLine:
    """Takes a budget's reports of progress. It leaves nothing on the screen when closed."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._bar: Any = None

    def __call__(self, progress: Progress) -> None:
        if self._bar is None:
            if time.monotonic() - self._start < _PATIENCE:
                return
            from tqdm import tqdm

            self._bar = tqdm(file=sys.stderr, leave=False, bar_format="{desc}", dynamic_ncols=True)
        # Steps differ too much in cost to estimate the time that is left.
        bar = "{percentage:3.0f}%|{bar}| " if progress.total else ""
        self._bar.bar_format = "{desc} " + bar + "{elapsed}{postfix}"
        self._bar.total, self._bar.n = progress.total or None, progress.done
        self._bar.set_description_str(printable(progress.task), refresh=False)
        self._bar.set_postfix_str(size_text(progress.memory))

    def close(self) -> None:
        """Clears the line."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None
