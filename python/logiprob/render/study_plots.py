"""Plots of the results of studies."""

from collections.abc import Callable
from typing import Any

import numpy as np

from logiprob.errors import ModelError, UndefinedError, quoted
from logiprob.indices import TABLE, failing_side
from logiprob.render.plots import COLOURS, Plot, axes_in, draw_curves, plain, spans_decades
from logiprob.render.synthesis_plots import front_plot
from logiprob.studies.design.comparison import Comparison, values_by_verdict
from logiprob.studies.front import Front
from logiprob.studies.safety.assessment import Assessment
from logiprob.studies.safety.integrity import PFD_LIMITS, Integrity
from logiprob.studies.simulation.estimates import Simulation
from logiprob.studies.simulation.longest_interval import LongestInterval
from logiprob.studies.study import Presentation, Study
from logiprob.studies.sweeps.batches import Batch
from logiprob.studies.sweeps.rows import Rows, keys_in
from logiprob.studies.uncertainty.spread import Uncertainty

_PANELS, _DOTS = 6, 1500
_GREY, _RED = "#9aa3ad", "#b3261e"
_OPPOSITES = {key: bad for key in TABLE if (bad := failing_side(key, False)) != key}


def _panels(count: int) -> tuple[Plot, list[tuple[int, int, int]]]:
    columns = min(count, 2)
    rows = -(-count // columns)
    return Plot((7.0, 3.2 if count == 1 else 2.7 * rows)), [
        (rows, columns, n + 1) for n in range(count)
    ]


def _risks(found: Assessment, _: str | None) -> Plot:
    if not (risks := {name: risk for name, risk in found.severities.items() if risk.occurrences}):
        raise UndefinedError("the assessment has no probability to plot")
    made, is_hourly = Plot((7.0, 2.4)), any(risk.limit_is_per_hour for risk in risks.values())
    axes = axes_in(made, "occurrences per hour" if is_hourly else "occurrences in the mission", "")
    for place, risk in enumerate(risks.values()):
        count, colour = risk.occurrences or 0.0, _RED if risk.met is False else COLOURS[0]
        value = (risk.per_hour or 0.0) if is_hourly else count
        axes.plot(value, place, "o", color=colour, label="" if place else "found")
        if risk.limit:
            limit = risk.limit if risk.limit_is_per_hour else risk.limit * value / count
            axes.plot(
                limit, place, "|", color="black", ms=16, mew=2, label="" if place else "limit"
            )
    axes.set_yticks(range(len(risks)), list(risks))
    axes.set(xscale="log", ylim=(len(risks) - 0.5, -0.5))
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return made


def _front(found: Comparison, _: str | None) -> Plot:
    """Each objective against the last, which is mass or cost where there is one."""
    names, kinds = list(found.objectives), values_by_verdict(found)
    looks = [("x", _RED), (".", _GREY), ("o", COLOURS[0])]
    made, places = _panels(min(max(len(names) - 1, 1), _PANELS))
    for column, place in enumerate(places):
        axes = axes_in(made, names[-1], names[column], place)
        for (label, values), (marker, colour) in zip(kinds.items(), looks, strict=True):
            shown, label = values[:: max(len(values) // _DOTS, 1)], label if len(values) else ""
            axes.plot(shown[:, -1], shown[:, column], marker, color=colour, ms=4, label=label)
        if spans_decades(np.concatenate([line.get_ydata() for line in axes.lines])):
            axes.set_yscale("log", nonpositive="mask")
    made.figure.legend(
        *axes.get_legend_handles_labels(), frameon=False, loc="outside upper center", ncols=3
    )
    return made


def _histograms(found: Uncertainty, of: str | None) -> Plot:
    def telling(own: dict[str, Any]) -> str:
        return (
            of
            if of in own
            else min(own, key=lambda key: (key not in _OPPOSITES.values(), own[key].mean))
        )

    made, places = _panels(min(len(found), _PANELS))
    for (name, own), place in zip(found.items(), places, strict=False):
        spread = own[key := telling(own)]
        axes = axes_in(made, f"{key} of {name}", "trials", place)
        axes.stairs(spread.counts, spread.edges, fill=True, color=COLOURS[0])
        for value in spread.quantiles.values():
            axes.axvline(value, color="black", lw=0.8, ls=":")
        axes.axvline(spread.mean, color=COLOURS[1], label="mean")
        axes.set_xscale("log" if 0 < 100 * spread.edges[0] < spread.edges[-1] else "linear")
        axes.legend(frameon=False)
    return made


def _survival(found: Simulation, _: str | None) -> Plot:
    if not (stated := found.curves):
        raise UndefinedError("a curve needs a mission time")
    made = Plot()
    axes = axes_in(made, "time, h", "reliability, with its 95 % interval")
    curves = {n: np.array([[*row.values()] for row in stated[n]]).T for n in list(stated)[:8]}
    draw_curves(axes, [(name, columns[0], columns[1]) for name, columns in curves.items()])
    for colour, (times, _share, low, high, _count) in zip(COLOURS, curves.values(), strict=False):
        axes.fill_between(times, low, high, color=colour, alpha=0.18, lw=0)
    return made


def _intervals(found: LongestInterval, _: str | None) -> Plot:
    made, hours = Plot(), list(found.tried)
    axes = axes_in(made, f"{found.parameter}, h", found.target)
    estimates, lows, highs = np.array(
        [list(each.as_dict().values()) for each in found.tried.values()]
    ).T
    draw_curves(axes, [("", hours, estimates)], ".")
    axes.fill_between(hours, lows, highs, color=COLOURS[0], alpha=0.18, lw=0)
    axes.axhline(found.limit, color=_RED)
    axes.axvline(found.value, color="black", ls=":")
    axes.set_xscale("log")
    return made


def _families(rows: Rows, of: str | None) -> Plot:
    """Against the first parameter, with a curve for each output and each value of the others."""
    if isinstance(rows, Batch) or not (keys := keys_in(rows)):
        raise UndefinedError("there are no curves to plot")
    key = of or next(
        (k for k in ("probability", "availability", "reliability", "mttf") if k in keys), keys[0]
    )
    if key not in keys:
        raise ModelError(f"the rows have {', '.join(keys)}, and no {quoted(key)}")
    found = [own for row in rows for own in row.results.values() if key in own]
    if not of and all(own.get(_OPPOSITES.get(key, ""), 1) < 1e-3 for own in found):
        key = _OPPOSITES[key]
    first, *others = rows[0].parameters
    others = [n for n in others if any(row.parameters[n] != row.parameters[first] for row in rows)]
    curves: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        for name, own in row.results.items():
            words = ([name] if len(row.results) > 1 else []) + [
                f"{n} = {row.parameters[n]:g}" for n in others
            ]
            if key in own:
                curves.setdefault(", ".join(words), []).append((row.parameters[first], own[key]))
    made = Plot()
    axes, points = axes_in(made, first, key), [point for own in curves.values() for point in own]
    marker = "o" if len(points) <= 25 * len(curves) else ""
    columns = {name: np.array(sorted(own)).T for name, own in curves.items()}
    draw_curves(axes, [(name, own[0], own[1]) for name, own in columns.items()], marker)
    for scale, values in zip(
        (axes.set_xscale, axes.set_yscale), zip(*points, strict=True), strict=True
    ):
        if min(values) > 0 and max(values) > 50 * min(values):
            scale("log")
    return made


def _subsystems(found: Integrity, _: str | None) -> Plot:
    """The PFDavg of each function and of its parts, among the bands."""
    rows = []
    for name, own in found.items():
        parts = own.subsystems.items() if len(own.subsystems) > 1 else ()
        rows += [(name, own.pfd_avg, _RED), *((n, each.pfd_avg, COLOURS[0]) for n, each in parts)]
    if not (rows := [row for row in rows if row[1]][:30]):
        raise UndefinedError("there is no PFDavg above 0 to plot")
    made = Plot((7.0, 1.4 + 0.3 * len(rows)))
    axes, (names, values, colours) = axes_in(made, "PFDavg", ""), zip(*rows, strict=True)
    axes.scatter(values, range(len(rows)), color=colours)
    for level, limit in zip((4, 3, 2, 1), PFD_LIMITS, strict=True):
        axes.axvline(limit, color=_GREY)
        axes.text(limit / 3.2, -0.6, f"SIL {level}", ha="center")
    axes.set_yticks(range(len(rows)), [plain(name[:30]) for name in names])
    axes.set(xscale="log", xlim=(min(*values, 2e-5) / 2, 1), ylim=(len(rows) - 0.5, -1.2))
    return made


_PLOTS: dict[type, Callable[[Any, str | None], Plot]] = {
    Assessment: _risks,
    Integrity: _subsystems,
    Comparison: _front,
    Uncertainty: _histograms,
    Simulation: _survival,
    LongestInterval: _intervals,
    Rows: _families,
    Front: front_plot,
}


def study_plot(study: Study, of: str | None) -> Plot:
    """Raises UndefinedError for one that has nothing to plot."""
    for kind, make in _PLOTS.items():
        if isinstance(study, kind):
            return make(study, of)
    raise UndefinedError(f"a {plain(Presentation(study).title).lower()} has no plot")
