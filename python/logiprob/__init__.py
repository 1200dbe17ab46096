"""Exact reliability and safety analysis of large systems.

The names in `__all__` are public. The modules that they come from are not.
"""

from logiprob._core import VERSION as __version__
from logiprob.analysis.budget import Budget, Progress
from logiprob.analysis.review import Review
from logiprob.analysis.sets import MinimalSets, RankedSet
from logiprob.analysis.system import System
from logiprob.errors import BudgetError, LogiprobError, ModelError, Problem
from logiprob.loading import check, load
from logiprob.model.logic import Expression, all_of, any_of, atleast
from logiprob.model.vertices import Vertex
from logiprob.scheme import Scheme

__all__ = [
    "Budget",
    "BudgetError",
    "Expression",
    "LogiprobError",
    "MinimalSets",
    "ModelError",
    "Problem",
    "Progress",
    "RankedSet",
    "Review",
    "Scheme",
    "System",
    "Vertex",
    "__version__",
    "all_of",
    "any_of",
    "atleast",
    "check",
    "load",
]
