"""Exact reliability and safety analysis of large systems.

The names in `__all__` are public. The modules that they come from are not.
"""

from logiprob._core import VERSION as __version__
from logiprob.analysis.bounds import Bounds
from logiprob.analysis.budget import Budget, Progress
from logiprob.analysis.importance import Importance
from logiprob.analysis.indices import Indices
from logiprob.analysis.polynomial import Monomial, Polynomial
from logiprob.analysis.review import Review
from logiprob.analysis.sets import MinimalSets, RankedSet
from logiprob.analysis.stats import Stats
from logiprob.analysis.system import System
from logiprob.analysis.terms import Terms, orthogonalize
from logiprob.analysis.verdicts import Verdict
from logiprob.errors import BudgetError, LogiprobError, ModelError, Problem, UndefinedError
from logiprob.loading import check, load
from logiprob.model.logic import Expression, all_of, any_of, atleast
from logiprob.model.vertices import Vertex
from logiprob.scheme import Scheme

__all__ = [
    "Bounds",
    "Budget",
    "BudgetError",
    "Expression",
    "Importance",
    "Indices",
    "LogiprobError",
    "MinimalSets",
    "ModelError",
    "Monomial",
    "Polynomial",
    "Problem",
    "Progress",
    "RankedSet",
    "Review",
    "Scheme",
    "Stats",
    "System",
    "Terms",
    "UndefinedError",
    "Verdict",
    "Vertex",
    "__version__",
    "all_of",
    "any_of",
    "atleast",
    "check",
    "load",
    "orthogonalize",
]
