"""The base case of a what-if, which `analyze` and the report show beside it."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from logiprob.budget import Budget
from logiprob.diagrams.attempts import Attempts
from logiprob.diagrams.calculation import Calculation
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.conditionals import Conditionals
from logiprob.diagrams.sum_calculation import SUMMED, SumCalculation
from logiprob.errors import BudgetError, ModelError
from logiprob.models.model import prepared_of
from logiprob.models.scheme import Scheme
from logiprob.render.changes import ChangeView
from logiprob.render.indices import IndicesView
from logiprob.render.view import View


class BaseCase:
    """It is solved first, so that its diagrams can serve the what-if."""

    def __init__(self, scheme: Scheme, names: Sequence[str], budget: Budget) -> None:
        self.compiled: dict[str, Compiled] = {}
        prepared = prepared_of(scheme)
        # The what-if may be what gives an element its data.
        names = [] if prepared.errors else names
        self.conditionals = Conditionals(prepared, budget)
        sums = [name for name in names if prepared.is_sum(name)]
        plain = [name for name in names if name not in sums]
        self.numbers = Attempts(prepared, plain, budget, self._solve).results
        for name in sums:
            with contextlib.suppress(ModelError, BudgetError):
                calculation = SumCalculation(self.conditionals, name)
                values = {key: calculation.value(key) for key in SUMMED}
                self.numbers[name] = {key: own for key, own in values.items() if own is not None}

    def _solve(self, compiled: Compiled) -> dict[str, Any]:
        self.compiled[compiled.name] = compiled.built()
        self.conditionals.keep(compiled)
        try:
            return IndicesView(compiled, Calculation(compiled).all(), None).data()
        except ModelError:
            return {}

    def beside(self, views: Mapping[str, View]) -> dict[str, View]:
        """The views of the what-if, each with its change."""
        numbers = self.numbers
        return {name: ChangeView(name, own, numbers.get(name, {})) for name, own in views.items()}
