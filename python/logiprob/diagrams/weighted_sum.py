"""A total, a mean over phases or a sequence, and all that can be asked of it."""

from collections.abc import Mapping
from typing import Any

from logiprob.budget import Budget
from logiprob.diagrams.conditionals import Conditionals
from logiprob.diagrams.group_importance import GroupImportances
from logiprob.diagrams.importance import Importances
from logiprob.diagrams.sum_calculation import Contributions, Split, SumCalculation
from logiprob.diagrams.sum_cuts import SumCuts
from logiprob.diagrams.sum_importance import sum_group_importance, sum_importance
from logiprob.expressions.quantity import Number
from logiprob.indices import PER_YEAR
from logiprob.limits import Verdicts
from logiprob.logic.prepared import Prepared
from logiprob.logic.what_if import what_if
from logiprob.text import Names


class WeightedSum:
    """A sum of conditional systems, each times a frequency and a part of the time.

    `Scheme.quantify` makes one. Asking for an index that is not defined raises UndefinedError.
    """

    def __init__(self, conditionals: Conditionals, name: str) -> None:
        self._calculation = SumCalculation(conditionals, name)
        self.name = name

    def __repr__(self) -> str:
        count = len(self._calculation.conditionals.terms(self.name))
        return f"<WeightedSum {self.name}: {count} conditional system{'s' if count > 1 else ''}>"

    def __reduce__(self) -> tuple[object, ...]:
        own = self._calculation.conditionals
        return weighted_sum, (own.prepared, self.name, own.budget)

    def frequency_per_year(self) -> float:
        """How many times a year it occurs."""
        return self._calculation.defined(PER_YEAR, self.name)

    def probability(self) -> float:
        """The mean over the phases of the probability that it is true. A total has none."""
        return self._calculation.defined("probability", self.name)

    def complement(self) -> float:
        """The same that it is false."""
        return self._calculation.defined("complement", self.name)

    def phases(self) -> dict[str, dict[str, Any]]:
        """For each phase, its `time_fraction` and the indices in it alone."""
        return self._calculation.phases()

    def contributions(self, by: Split = "initiator") -> Contributions:
        """What each "initiator", "sequence" or "phase" adds to its frequency, or probability."""
        return self._calculation.contributions(by)

    def verdicts(self) -> Verdicts:
        """The verdict on each of the model's requirements on it."""
        return self._calculation.verdicts()

    def importance(self, *, fussell_vesely: bool = False) -> Importances:
        """The exact importance of each element that it reads, for its frequency if it has one."""
        return sum_importance(self._calculation, fussell_vesely)

    def group_importance(self, groups: Mapping[str, Names] | Names = None) -> GroupImportances:
        """The same of groups of elements, as in `System.group_importance`."""
        return sum_group_importance(self._calculation, groups)

    def cuts(
        self,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        switches: bool = False,
        count_omitted: bool = False,
    ) -> SumCuts:
        """As in `System.cuts`. If it has a frequency, `min_probability` is one per year."""
        return SumCuts(self._calculation, max_order, min_probability, switches, count_omitted)

    def what_if(
        self,
        values: Mapping[str, Number] | None = None,
        *,
        failed: Names = None,
        working: Names = None,
    ) -> "WeightedSum":
        """That of `Scheme.what_if`. It builds no diagram where this one's serve."""
        old = self._calculation.conditionals
        new = Prepared(what_if(old.prepared.data, values, failed, working), old.prepared).check()
        return WeightedSum(Conditionals(new, old.budget, old), self.name)


def weighted_sum(prepared: Prepared, name: str | None, budget: Budget) -> WeightedSum:
    """That of a total or an output."""
    return WeightedSum(Conditionals(prepared.check(), budget), prepared.result(name))
