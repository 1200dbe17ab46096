"""What each command asks of one compiled output."""

import contextlib
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

from logiprob.budget import Budget, part_of
from logiprob.diagrams.calculation import Calculation
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.stats import Stats
from logiprob.diagrams.system import System, compiled_of
from logiprob.errors import BudgetError, ModelError, UndefinedError
from logiprob.limits import Verdict
from logiprob.models.scheme import Scheme
from logiprob.render.indices import IndicesView
from logiprob.tables.sheet import Sheet

if TYPE_CHECKING:
    from logiprob.diagrams.importance import Importances


class View(Protocol):
    """The result for one output."""

    def data(self) -> dict[str, Any]: ...

    def lines(self) -> Iterator[str]: ...

    def sheets(self) -> list[Sheet]:
        """The one that was asked for comes first."""

    def omission(self) -> str | None:
        """How much of a longer list the sheets hold."""


class Findings:
    """What is found for an output beside its view, and is kept even if that is not finished."""

    def __init__(self) -> None:
        self.verdicts: list[Verdict] = []
        self.stats: Stats | None = None


def _wants_importance(options: Namespace) -> bool:
    return bool(options.importance or options.importance_of or options.fussell_vesely)


def _analyze(system: System, options: Namespace, findings: Findings) -> View:
    findings.stats, calculation = system.stats, Calculation(compiled_of(system))
    indices = calculation.all()
    findings.verdicts += calculation.verdicts()
    importance = None
    if _wants_importance(options):
        importance = system.importance(
            of=options.importance_of or "probability", fussell_vesely=options.fussell_vesely
        )
    return IndicesView(calculation.compiled, indices, importance)


def _sets(system: System, options: Namespace, findings: Findings) -> View:
    from logiprob.diagrams.limited import SetSearch
    from logiprob.render.sets import Estimates, SetsView

    compiled = compiled_of(system) if options.switches else compiled_of(system).whole
    search, limits = (
        SetSearch(compiled, options.command),
        (options.max_order, options.min_probability),
    )
    sets, estimates = search.sets(*limits, options.count_omitted), None
    findings.stats = Stats(**search.found.stats())
    if options.command == "cuts" and (options.importance or limits != (None, None)):
        # A model without numbers still has its cuts.
        with contextlib.suppress(*() if options.importance else (ModelError, UndefinedError)):
            estimates = Estimates(sets, system.kind == "hazard", options.importance)
    top = options.top if options.top is not None else 1000 if options.json or options.output else 20
    shown = None if options.all else 0 if options.count else top
    return SetsView(system.name, sets, shown, options.by, estimates)


def _formula(system: System, options: Namespace, findings: Findings) -> View:
    from logiprob.render.formula import FormulaView

    findings.stats = Stats(**compiled_of(system).whole.logic.stats())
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


VIEWS: dict[str, Callable[[System, Namespace, Findings], View]] = {
    "analyze": _analyze,
    "cuts": _sets,
    "paths": _sets,
    "formula": _formula,
}


def needs_probabilities(options: Namespace) -> bool:
    """Whether the command cannot do with logic alone."""
    if options.command not in ("cuts", "paths"):
        return bool(options.command == "analyze")
    ranks = options.by == "probability" and not (options.count or options.all or options.top == 0)
    return ranks or options.min_probability is not None or getattr(options, "importance", False)


def _estimated_importance(compiled: Compiled, options: Namespace) -> "Importances | None":
    from logiprob.diagrams.limited import dominant_cuts

    with contextlib.suppress(BudgetError, UndefinedError):
        is_steady = options.importance_of == "availability"
        return dominant_cuts(compiled, "steady" if is_steady else "mission").importance()
    return None


def unfinished_view(
    scheme: Scheme,
    compiled: Compiled,
    error: BudgetError,
    budget: Budget | None,
    options: Namespace,
) -> View:
    """What can be said of an output after `error`, within `budget` if there is one for that."""
    from logiprob.render.bounds import BoundsView

    bounds, importance = None, None
    if budget and options.command == "analyze":
        if _wants_importance(options):
            compiled.budget = part_of(budget, 0.5)
            importance = _estimated_importance(compiled, options)
        if compiled.is_built:
            # It may have been only some further index that was too much.
            compiled.budget = part_of(budget, 0.5)
            with contextlib.suppress(BudgetError):
                indices = Calculation(compiled).only_probability(error)
                return IndicesView(compiled, indices, importance, error)
    cuts = getattr(options, "top", None) or (100 if options.json else 10)
    with contextlib.suppress(BudgetError):
        bounds = scheme.bounds(compiled.name, budget=budget, cuts=cuts) if budget else None
    return BoundsView(compiled.name, compiled.kind, error, bounds, importance)
