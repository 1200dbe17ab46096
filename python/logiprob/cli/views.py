"""What each command asks of one compiled output."""

import contextlib
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from logiprob.budget import Budget
from logiprob.diagrams.calculation import Calculation
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.system import System, compiled_of
from logiprob.errors import BudgetError
from logiprob.limits import Verdict
from logiprob.models.model import prepared_of
from logiprob.models.scheme import Scheme
from logiprob.render.indices import IndicesView
from logiprob.tables.sheet import Sheet


class View(Protocol):
    """The result for one output."""

    def data(self) -> dict[str, Any]: ...

    def lines(self) -> Iterator[str]: ...

    def sheets(self) -> list[Sheet]:
        """The one that was asked for comes first."""

    def omission(self) -> str | None:
        """How much of a longer list the sheets hold."""


def _analyze(system: System, options: Namespace, judged: list[Verdict]) -> View:
    calculation = Calculation(compiled_of(system))
    indices = calculation.all()
    judged += calculation.verdicts()
    importance = None
    if options.importance or options.importance_of or options.fussell_vesely:
        importance = system.importance(
            of=options.importance_of or "probability", fussell_vesely=options.fussell_vesely
        )
    return IndicesView(calculation.compiled, indices, importance)


def _sets(system: System, options: Namespace, _: list[Verdict]) -> View:
    from logiprob.render.sets import SetsView

    find = system.cuts if options.command == "cuts" else system.paths
    sets = find(
        max_order=options.max_order,
        min_probability=options.min_probability,
        switches=options.switches,
    )
    top = options.top if options.top is not None else 1000 if options.json or options.output else 20
    return SetsView(
        system.name, sets, None if options.all else 0 if options.count else top, options.by
    )


def _formula(system: System, options: Namespace, _: list[Verdict]) -> View:
    from logiprob.render.formula import FormulaView

    form = (
        system.dnf()
        if options.form == "dnf"
        else system.orthogonal(options.method or "diagram")
        if options.form == "orthogonal"
        else system.polynomial(options.variant or "direct")
    )
    most, few = (100_000, 1000) if options.json or options.output else (200, 20)
    shown = form.count if options.all or form.count <= most else few
    shown = 0 if options.count else shown if options.top is None else options.top
    return FormulaView(system.name, form, shown, options.latex)


VIEWS: dict[str, Callable[[System, Namespace, list[Verdict]], View]] = {
    "analyze": _analyze,
    "cuts": _sets,
    "paths": _sets,
    "formula": _formula,
}
"""Each adds its verdicts, if it has any, to the list that it is given."""


def needs_probabilities(options: Namespace) -> bool:
    """Whether the command cannot do with logic alone."""
    if options.command not in ("cuts", "paths"):
        return bool(options.command == "analyze")
    ranks = options.by == "probability" and not (options.count or options.all or options.top == 0)
    return ranks or options.min_probability is not None


def unfinished_view(
    scheme: Scheme,
    name: str,
    compiled: Compiled | None,
    error: BudgetError,
    budget: Budget | None,
    options: Namespace,
) -> View:
    """What can be said of an output after `error`, within `budget` if there is one for that."""
    from logiprob.render.bounds import BoundsView

    bounds, cuts = None, getattr(options, "top", None) or (100 if options.json else 10)
    with contextlib.suppress(BudgetError):
        if budget and compiled and options.command == "analyze":
            # The diagram was built, and it was only some further index that was too much.
            compiled.budget = budget
            return IndicesView(compiled, Calculation(compiled).only_probability(error), None, error)
    with contextlib.suppress(BudgetError):
        bounds = scheme.bounds(name, budget=budget, cuts=cuts) if budget else None
    return BoundsView(name, prepared_of(scheme).role(name), error, bounds)
