"""A mean over the mission in each of many trials, all in the core."""

from typing import Any

import numpy as np

from logiprob import _core
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.means import Mission
from logiprob.indices import FREQUENCY


class MeanOfTrials:
    """One of the two means of one output."""

    def __init__(self, compiled: Compiled, key: str) -> None:
        mission, failure, crossing = Mission(compiled), not compiled.success, None
        if key == FREQUENCY:
            # This builds the diagram, if the count needs one.
            mission.failure_frequency()
            crossing = mission.crossing(failure)
        tape = compiled.tape(failure)
        self._mean = mission.laws, mission.variables, mission.hours, tape, crossing

    def __call__(
        self, trials: _core.Trials, span: object, limits: _core.Limits
    ) -> tuple[Any, _core.Drawn]:
        """Its value in each trial of a span, and what was drawn."""
        means, drawn = trials.means(span, self._mean, limits)
        return np.array(means), drawn
