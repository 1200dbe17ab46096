"""The one function that plots whatever has a plot."""

from collections.abc import Iterable

from logiprob.diagrams.system import System
from logiprob.errors import ModelError
from logiprob.expressions.quantity import Number
from logiprob.markov.system import StateSystem
from logiprob.render.plots import Plot, system_plot
from logiprob.render.study_plots import study_plot
from logiprob.render.synthesis_plots import sizing_plot
from logiprob.studies.sizing import Sizing
from logiprob.studies.study import Study


def plot(
    subject: System | StateSystem | Iterable[System | StateSystem] | Study | Sizing,
    of: str | None = None,
    *,
    until: Number | None = None,
) -> Plot:
    """A plot of one compiled system or several, or of the result of a study or a sizing.

    For systems, `of` is "probability", "availability", "importance" or "cuts", and curves run to
    `until` or else to the mission time. For a sweep or an uncertainty, `of` is an index.
    Importance is that of `System.importance()`: of the probability at the end of the mission.
    """
    if isinstance(subject, Sizing):
        if of is not None or until is not None:
            raise ModelError("the plot of a sizing takes neither of nor until")
        return sizing_plot(subject)
    if isinstance(subject, Study):
        return study_plot(subject, of)
    return system_plot(subject, of or "probability", until=until)
