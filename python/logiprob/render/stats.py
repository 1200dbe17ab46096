"""Where a run's time and nodes went, presented."""

from collections.abc import Iterator, Mapping
from typing import Any

from logiprob.budget import size_text
from logiprob.diagrams.stats import Stats
from logiprob.render.table import table


def stats_data(seconds: Mapping[str, float], compiled: Mapping[str, Stats]) -> dict[str, Any]:
    """For JSON."""
    return {
        "seconds": dict(seconds),
        "outputs": {name: each.as_dict() for name, each in compiled.items()},
    }


def _shown(key: str, value: float) -> str:
    if key == "peak_memory":
        return size_text(int(value))
    return f"{value:.4f}" if isinstance(value, float) else f"{value:,}"


def stats_lines(seconds: Mapping[str, float], compiled: Mapping[str, Stats]) -> Iterator[str]:
    """As tables."""
    yield from table(
        ("task", "seconds"), [(task, f"{time:.4f}") for task, time in seconds.items()], "<>"
    )
    for name, stats in compiled.items():
        rows = [
            (key.replace("_", " "), _shown(key, value)) for key, value in stats.as_dict().items()
        ]
        yield ""
        yield from table((f"compiling {name}", ""), rows, "<>")
