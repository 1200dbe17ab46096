"""Exact reliability and safety analysis of large systems.

The names in `__all__` are public. The modules that they come from are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from logiprob._core import VERSION as __version__
from logiprob.analysis.bounds import Bounds
from logiprob.analysis.budget import Budget, Progress
from logiprob.analysis.importance import Importance, Importances
from logiprob.analysis.indices import Indices
from logiprob.analysis.polynomial import Monomial, Polynomial
from logiprob.analysis.review import Review
from logiprob.analysis.sets import MinimalSets, RankedSet
from logiprob.analysis.stats import Stats
from logiprob.analysis.system import System
from logiprob.analysis.terms import Terms, orthogonalize
from logiprob.analysis.verdicts import Verdict, Verdicts
from logiprob.errors import (
    BudgetError,
    LogiprobError,
    MissingExtraError,
    ModelError,
    Problem,
    UndefinedError,
)
from logiprob.loading import check, load, network
from logiprob.model.logic import Expression, all_of, any_of, atleast
from logiprob.model.vertices import Vertex
from logiprob.scheme import Scheme

# These are imported on first use, so that the analysis of a scheme does not wait for them.
_LATER = {
    "analysis.state_graphs": ["Arc"],
    "analysis.state_indices": ["StateIndices"],
    "analysis.state_system": ["StateSystem"],
    "drawing.picture": ["Drawing"],
    "output.plots": ["Plot", "plot"],
    "output.report": ["report"],
    "output.report.page": ["Report"],
    "state_models": ["Automaton", "MarkovChain"],
    "studies.derivation": ["derive", "differences"],
    "studies.sizing": ["FrontierPoint", "Sizing", "size"],
    "studies.synthesis": ["Solution", "solve"],
}

if TYPE_CHECKING:
    from logiprob.analysis.state_graphs import Arc
    from logiprob.analysis.state_indices import StateIndices
    from logiprob.analysis.state_system import StateSystem
    from logiprob.drawing.picture import Drawing
    from logiprob.output.plots import Plot, plot
    from logiprob.output.report import report
    from logiprob.output.report.page import Report
    from logiprob.state_models import Automaton, MarkovChain
    from logiprob.studies.derivation import derive, differences
    from logiprob.studies.sizing import FrontierPoint, Sizing, size
    from logiprob.studies.synthesis import Solution, solve
else:

    def __getattr__(name: str) -> Any:
        for module, names in _LATER.items():
            if name in names:
                return getattr(importlib.import_module(f"logiprob.{module}"), name)
        raise AttributeError(f"module 'logiprob' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Arc",
    "Automaton",
    "Bounds",
    "Budget",
    "BudgetError",
    "Drawing",
    "Expression",
    "FrontierPoint",
    "Importance",
    "Importances",
    "Indices",
    "LogiprobError",
    "MarkovChain",
    "MinimalSets",
    "MissingExtraError",
    "ModelError",
    "Monomial",
    "Plot",
    "Polynomial",
    "Problem",
    "Progress",
    "RankedSet",
    "Report",
    "Review",
    "Scheme",
    "Sizing",
    "Solution",
    "StateIndices",
    "StateSystem",
    "Stats",
    "System",
    "Terms",
    "UndefinedError",
    "Verdict",
    "Verdicts",
    "Vertex",
    "__version__",
    "all_of",
    "any_of",
    "atleast",
    "check",
    "derive",
    "differences",
    "load",
    "network",
    "orthogonalize",
    "plot",
    "report",
    "size",
    "solve",
]
