"""What `analyze` and `cuts` ask of totals, of means over phases, and of frequencies."""

import contextlib
from argparse import Namespace
from collections.abc import Sequence

from logiprob.budget import Budget, part_of
from logiprob.cli.views import needs_probabilities, sets_to_show, wants_importance
from logiprob.diagrams.conditionals import Conditionals
from logiprob.diagrams.sum_calculation import SumCalculation
from logiprob.errors import BudgetError, ModelError, Place, UndefinedError
from logiprob.indices import PER_YEAR
from logiprob.limits import Verdict
from logiprob.render.sums import SumView
from logiprob.render.view import View


class Sums:
    """Each gets an even share of the time that is left."""

    def __init__(self, conditionals: Conditionals, options: Namespace) -> None:
        self.conditionals, self._options = conditionals, options
        self.verdicts: dict[str, list[Verdict]] = {}
        self.unfinished: dict[str, BudgetError] = {}

    def views(self, names: Sequence[str], budget: Budget) -> dict[str, View]:
        found, view = {}, self._analyze if self._options.command == "analyze" else self._cuts
        for place, name in enumerate(names):
            self.conditionals.budget = share = part_of(budget, 1 / (len(names) - place))
            try:
                found[name] = view(SumCalculation(self.conditionals, name))
            except UndefinedError as error:
                cause = str(error) if str(error).startswith(f"{name} ") else f"{name}: {error}"
                raise Place(self._options.model).error(cause) from None
            except BudgetError as error:
                self.unfinished[name] = error
            # A result that is listed later is held only to the whole.
            share.seconds = None
        return found

    def left_over(self, budget: Budget | None) -> dict[str, View]:
        """What can be said of the unfinished ones, within `budget` if there is one for that."""
        from logiprob.diagrams.sum_bounds import sum_bounds
        from logiprob.render.sums import SumBoundsView

        found: dict[str, View] = {}
        for place, (name, error) in enumerate(self.unfinished.items()):
            calculation, ends = SumCalculation(self.conditionals, name), None
            with contextlib.suppress(BudgetError, UndefinedError):
                part = 1 / (len(self.unfinished) - place)
                ends = sum_bounds(calculation, part_of(budget, part)) if budget else None
            found[name] = SumBoundsView(calculation, error, ends)
        return found

    def _analyze(self, calculation: SumCalculation) -> View:
        options, importance = self._options, None
        calculation.defined(calculation.leading, calculation.name)
        self.verdicts[calculation.name] = calculation.verdicts()
        if wants_importance(options):
            from logiprob.diagrams.sum_importance import sum_group_importance, sum_importance
            from logiprob.render.importance import ImportanceView

            if options.importance_of == "availability":
                raise UndefinedError(f"its importance is for its {calculation.leading} only")
            found = sum_importance(calculation, options.fussell_vesely)
            groups = (
                sum_group_importance(calculation, dict(options.group)) if options.group else None
            )
            importance = ImportanceView(found, self.conditionals.prepared.data, options.top, groups)
        return SumView(calculation, importance)

    def _cuts(self, calculation: SumCalculation) -> View:
        from logiprob.diagrams.sum_cuts import SumCuts
        from logiprob.render.sets import SetsView

        options = self._options
        if options.by == "frequency":
            self.conditionals.weights(calculation.name, PER_YEAR)
        elif options.by == "probability" and not self.conditionals.prepared.totals.get(
            calculation.name
        ):
            self.conditionals.weights(calculation.name, "probability")
            calculation.leading = "probability"
        elif options.by not in (None, "order"):
            natural = "frequency" if calculation.leading == PER_YEAR else "probability"
            raise UndefinedError(f"its cuts are ranked by {natural} or by order")
        if options.importance:
            raise ModelError(f"{calculation.name} is a sum: analyze --importance gives it exactly")
        limits = options.max_order, options.min_probability
        cuts = SumCuts(calculation, *limits, options.switches, options.count_omitted)
        for names in options.holding:
            cuts = cuts.holding(*names)
        for names in options.without:
            cuts = cuts.without(*names)
        data = self.conditionals.prepared.data
        by = "order" if options.by == "order" else cuts.by
        when = ", with each probability times its phase's part of the time" if data.phases else ""
        return SetsView(calculation.name, data, cuts, sets_to_show(options), by, None, when)


def is_taken_as_sum(conditionals: Conditionals, name: str, options: Namespace) -> bool:
    """Whether the command gives an output's weighted result, and not that of its one diagram."""
    prepared = conditionals.prepared
    if options.command != "cuts":
        return options.command == "analyze" and prepared.is_sum(name)
    if name in prepared.totals or prepared.data.phases:
        return True
    if prepared.initiators_in(name):
        if needs_probabilities(options):
            return True
        # A top that has no frequency still has the cuts of its logic.
        with contextlib.suppress(UndefinedError):
            conditionals.require_initiator(conditionals.terms(name))
            return True
        return False
    if options.by:
        return options.by == "frequency" and name in prepared.data.starts
    # Programs, limits and estimates go on taking a sequence's cuts by their probability.
    others = options.json, options.output, options.importance, options.count, options.all
    has_limit = (options.max_order, options.min_probability) != (None, None)
    return prepared.has_frequency(name) and not (any(others) or has_limit)
