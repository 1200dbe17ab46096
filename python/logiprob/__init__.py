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
    "output.plots": ["Plot"],
    "output.plotting": ["plot"],
    "studies.assessment": ["Assessment", "Risk", "FaultTolerance", "assess"],
    "studies.diagnosis": ["Condition", "Diagnosis", "diagnose"],
    "studies.design.choice": ["compare"],
    "studies.design.comparison": ["Comparison", "Variant"],
    "studies.uncertainty": ["Spread", "Uncertainty", "uncertainty"],
    "studies.intervals": ["Estimate"],
    "studies.simulation": ["Simulation", "simulate"],
    "studies.longest_interval": ["LongestInterval", "longest_interval"],
    "studies.rows": ["Row", "Rows"],
    "studies.sweeps": ["sweep"],
    "studies.batches": ["Batch", "batch"],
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
    from logiprob.output.plots import Plot
    from logiprob.output.plotting import plot
    from logiprob.output.report import report
    from logiprob.output.report.page import Report
    from logiprob.state_models import Automaton, MarkovChain
    from logiprob.studies.assessment import Assessment, FaultTolerance, Risk, assess
    from logiprob.studies.batches import Batch, batch
    from logiprob.studies.derivation import derive, differences
    from logiprob.studies.design.choice import compare
    from logiprob.studies.design.comparison import Comparison, Variant
    from logiprob.studies.diagnosis import Condition, Diagnosis, diagnose
    from logiprob.studies.intervals import Estimate
    from logiprob.studies.longest_interval import LongestInterval, longest_interval
    from logiprob.studies.rows import Row, Rows
    from logiprob.studies.simulation import Simulation, simulate
    from logiprob.studies.sizing import FrontierPoint, Sizing, size
    from logiprob.studies.sweeps import sweep
    from logiprob.studies.synthesis import Solution, solve
    from logiprob.studies.uncertainty import Spread, Uncertainty, uncertainty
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
    "Assessment",
    "Automaton",
    "Batch",
    "Bounds",
    "Budget",
    "BudgetError",
    "Comparison",
    "Condition",
    "Diagnosis",
    "Drawing",
    "Estimate",
    "Expression",
    "FaultTolerance",
    "FrontierPoint",
    "Importance",
    "Importances",
    "Indices",
    "LogiprobError",
    "LongestInterval",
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
    "Risk",
    "Row",
    "Rows",
    "Scheme",
    "Simulation",
    "Sizing",
    "Solution",
    "Spread",
    "StateIndices",
    "StateSystem",
    "Stats",
    "System",
    "Terms",
    "Uncertainty",
    "UndefinedError",
    "Variant",
    "Verdict",
    "Verdicts",
    "Vertex",
    "__version__",
    "all_of",
    "any_of",
    "assess",
    "atleast",
    "batch",
    "check",
    "compare",
    "derive",
    "diagnose",
    "differences",
    "load",
    "longest_interval",
    "network",
    "orthogonalize",
    "plot",
    "report",
    "simulate",
    "size",
    "solve",
    "sweep",
    "uncertainty",
]
