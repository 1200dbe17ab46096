"""From a file to a model that is ready to compile."""

import os
from collections.abc import Mapping
from typing import Any

from logiprob import formats
from logiprob.analysis.budget import Budget
from logiprob.analysis.review import Review
from logiprob.errors import ModelError
from logiprob.model.parameters import Parameter
from logiprob.model.quantity import Number, Quantity
from logiprob.model.structure import Structure
from logiprob.scheme import Scheme


def read(
    path: str | os.PathLike[str], parameters: Mapping[str, Number] | None, time: Number | None
) -> Scheme | Any:
    """The model in a file, which may hold errors."""
    structure = formats.read(path)
    if parameters:
        structure = structure.with_parameters(parameters)
    if time is not None:
        try:
            structure.time = Parameter(Quantity(time))
        except ModelError as error:
            raise ModelError(f"time: {error}") from None
    if isinstance(structure, Structure):
        return Scheme._of(structure)
    from logiprob.model.states import AutomatonData
    from logiprob.state_models import Automaton, MarkovChain

    kind: Any = Automaton if isinstance(structure, AutomatonData) else MarkovChain
    return kind._of(structure)


def load(
    path: str | os.PathLike[str],
    *,
    parameters: Mapping[str, Number] | None = None,
    time: Number | None = None,
) -> Scheme | Any:
    """The `Scheme`, `Automaton` or `MarkovChain` in a file.

    `parameters` and `time` replace the file's own. Raises ModelError with all the file's errors.
    """
    scheme = read(path, parameters, time)
    scheme._prepare().check()
    return scheme


def check(
    path: str | os.PathLike[str],
    *,
    parameters: Mapping[str, Number] | None = None,
    time: Number | None = None,
    budget: Budget | None = None,
) -> Review:
    """All of a file's errors and warnings. Bad input raises nothing here."""
    try:
        return read(path, parameters, time).check(budget=budget)
    except ModelError as error:
        return Review(error.problems)
