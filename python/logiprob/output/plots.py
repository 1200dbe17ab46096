"""Plots of a system's curves, of its elements' importance and of its cuts by order."""

import io
import math
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from logiprob.analysis.sets import count_text
from logiprob.analysis.state_system import StateSystem
from logiprob.analysis.system import System
from logiprob.errors import ModelError, Problem, UndefinedError, quoted
from logiprob.extras import extra
from logiprob.formats.source import write_atomically
from logiprob.model.quantity import Number, Quantity
from logiprob.text import printable

COLOURS = ("#1f5fa8", "#c8501e", "#2a8a57", "#8449a8", "#a98300", "#14889b", "#b23a6b", "#66707c")
_DASHES = ("-", "--", "-.", ":")
_POINTS, _BARS = 201, 15
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "logiprob"}


class Plot:
    """A plot, which shows itself in a notebook. `figure` is Matplotlib's, to change at will."""

    def __init__(self, size: tuple[float, float] = (7.0, 3.2)) -> None:
        self.figure: Any = extra("matplotlib.figure", "plotting").Figure(size, layout="constrained")

    def _axes(self, x: str, y: str, place: tuple[int, int, int] = (1, 1, 1)) -> Any:
        axes = self.figure.add_subplot(*place)
        axes.set_xlabel(plain(x))
        axes.set_ylabel(plain(y))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e6e9ed")
        axes.set_axisbelow(True)
        return axes

    def _bytes(self, form: str) -> bytes:
        stream = io.BytesIO()
        dates = {
            "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
            "pdf": {"CreationDate": None},
        }
        # A missing glyph is only a matter of measure in SVG, where text stays text.
        with (
            extra("matplotlib", "plotting").rc_context(_SETTINGS),
            warnings.catch_warnings(action="ignore"),
        ):
            self.figure.savefig(stream, format=form, dpi=160, metadata=dates.get(form))
        return stream.getvalue()

    def svg(self) -> str:
        """The plot as one <svg> element."""
        text = self._bytes("svg").decode()
        return text[text.index("<svg") :]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as its name says: .svg, .png or .pdf."""
        if (form := os.path.splitext(path)[1].lower()[1:]) not in ("svg", "png", "pdf"):
            cause = "the name of a plot must end in .svg, .png or .pdf"
            raise ModelError([Problem(cause, os.fspath(path))])
        write_atomically(path, self._bytes(form))

    def _repr_svg_(self) -> str:
        return self.svg()


def plain(text: str) -> str:
    """A user's text, in which Matplotlib finds no mathematics."""
    shown = printable(text)
    return (shown if len(shown) <= 60 else shown[:59] + "…").replace("$", r"\$")


def draw_curves(axes: Any, curves: Sequence[tuple[str, Any, Any]], marker: str = "") -> None:
    """Lines of a name, xs and ys. They differ in their dashes too, for the sake of print."""
    lines = [
        axes.plot(
            x, y, _DASHES[n % len(_DASHES)], color=COLOURS[n % len(COLOURS)], marker=marker, ms=3
        )[0]
        for n, (_, x, y) in enumerate(curves)
    ]
    if any(name for name, _, _ in curves) and len(curves) <= 16:
        # Given this way, a name may start with an underscore.
        names = [" " + plain(name) for name, _, _ in curves]
        axes.legend(lines, names, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    axes.ticklabel_format(useOffset=False)


def spans_decades(values: Iterable[float]) -> bool:
    """Whether a logarithmic axis shows these better."""
    positive = [value for value in values if 0 < value < math.inf]
    return bool(positive) and max(positive) > 200 * min(positive)


def _pair(system: System | StateSystem, of: str, times: Any) -> tuple[Any, Any]:
    """The chances of success and of failure."""
    if of == "availability":
        return system.availability(times), system.unavailability(times)
    if isinstance(system, StateSystem):
        return system.reliability(times), system.unreliability(times)
    true, false = system.probability(times), system.complement(times)
    return (true, false) if system.kind == "criterion" else (false, true)


def _horizon(system: System | StateSystem, until: Number | None) -> float:
    prepared = system._compiled.prepared if isinstance(system, System) else system._solver.prepared
    if not (hours := prepared.time if until is None else prepared.hours(Quantity(until))):
        raise UndefinedError("a curve needs a mission time above 0")
    return hours


def _over_time(systems: Sequence[System | StateSystem], of: str, until: Number | None) -> Plot:
    end, made = _horizon(systems[0], until), Plot()
    # Repairs settle within hours, which a mission of years would hide.
    times = (
        np.geomspace(end * 1e-5, end, _POINTS)
        if of == "availability"
        else np.linspace(0, end, _POINTS)
    )
    pairs = [_pair(system, of, times) for system in systems]
    worst = [float(failure.max()) for _, failure in pairs]
    shows_failure = max(worst) < 0.01 or all(getattr(s, "kind", "") == "hazard" for s in systems)
    titles = {"availability": ("availability", "unavailability")}
    axes = made._axes(
        "time, h",
        titles.get(of, ("probability of success, P(t)", "probability of failure"))[shows_failure],
    )
    names = [
        system.name
        if shows_failure == (getattr(system, "kind", "") == "hazard")
        else f"not {system.name}"
        for system in systems
    ]
    names = [""] if isinstance(systems[0], StateSystem) and len(systems) == 1 else names
    draw_curves(
        axes, [(name, times, pair[shows_failure]) for name, pair in zip(names, pairs, strict=True)]
    )
    axes.set_xscale("log" if of == "availability" else "linear")
    axes.set_xlim(times[0], end)
    if shows_failure and spans_decades(worst):
        axes.set_yscale("log", nonpositive="mask")
    return made


def _importance(system: System, made: Plot, place: tuple[int, int, int]) -> None:
    ranked = sorted(
        system.importance().items(), key=lambda item: -abs(item[1].positive_contribution)
    )
    top = [(name, each.criticality) for name, each in ranked[:_BARS] if each.positive_contribution]
    axes = made._axes(f"criticality for {system.name}", "", place)
    axes.barh(range(len(top)), [value for _, value in top], color=COLOURS[0])
    axes.set_yticks(range(len(top)), [plain(name) for name, _ in top])
    axes.invert_yaxis()
    axes.grid(False, axis="y")


def cuts_plot(
    name: str,
    counts: Mapping[int, int],
    made: Plot | None = None,
    place: tuple[int, int, int] = (1, 1, 1),
) -> Plot:
    """The number of an output's cuts of each order."""
    made = made or Plot()
    if max(counts.values(), default=0) > 1e300:
        raise UndefinedError(f"{count_text(sum(counts.values()))} cuts are too many for an axis")
    axes, heights = (
        made._axes(f"order of a minimal cut of {name}", "count", place),
        list(map(float, counts.values())),
    )
    axes.bar(list(counts), heights, color=COLOURS[0], log=spans_decades(heights))
    for axis in [axes.xaxis, *[axes.yaxis] * (not spans_decades(heights))]:
        axis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.grid(False, axis="x")
    return made


def system_plot(
    systems: System | StateSystem | Iterable[System | StateSystem],
    of: str = "probability",
    *,
    until: Number | None = None,
) -> Plot:
    """A plot of one system or of several. Curves run to `until`, or else to the mission time."""
    listed = [systems] if isinstance(systems, System | StateSystem) else list(systems)
    if not listed or not all(isinstance(each, System | StateSystem) for each in listed):
        raise ModelError("a plot takes compiled systems, such as model.compile()")
    if of in ("probability", "availability"):
        return _over_time(listed, of, until)
    if of not in ("importance", "cuts"):
        raise ModelError(
            f"a plot is of probability, availability, importance or cuts, not {quoted(of)}"
        )
    if len(listed) > 12:
        raise ModelError(f"a plot of {of} takes at most 12 outputs: choose some")
    made = Plot((7.0, 3.0 * len(listed)))
    for number, system in enumerate(listed, start=1):
        if not isinstance(system, System):
            raise UndefinedError(f"a state model has no {of}")
        if of == "importance":
            _importance(system, made, (len(listed), 1, number))
        else:
            cuts_plot(system.name, system.cuts().by_order, made, (len(listed), 1, number))
    return made
