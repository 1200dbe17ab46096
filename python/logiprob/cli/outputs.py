"""The commands that compile each output and print a result for it."""

import time
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from logiprob.analysis.budget import Budget
from logiprob.analysis.review import unheeded
from logiprob.analysis.sharing import Team
from logiprob.analysis.stats import Stats
from logiprob.analysis.system import System
from logiprob.analysis.verdicts import Verdict
from logiprob.cli import models, streams
from logiprob.cli.views import VIEWS, View, needs_probabilities, unfinished_view
from logiprob.errors import BudgetError, ModelError, Problem, UndefinedError
from logiprob.output.indices import verdict_data, verdict_lines
from logiprob.output.progress import ProgressLine
from logiprob.scheme import Scheme

_SHARE_FOR_EXACT = 0.7
"""Of the time, where the rest can go into bounds."""


def _missing_data(scheme: Scheme, names: list[str]) -> list[Problem]:
    prepared = scheme._prepare()
    variables = prepared.variables_under(names)
    return prepared.missing_laws(variables) + prepared.missing_time(variables)


class _Results:
    """What has been found for each output."""

    def __init__(self, scheme: Scheme, options: Namespace) -> None:
        self.scheme, self.options = scheme, options
        self._team: Team | None = None
        self.views: dict[str, View] = {}
        self.verdicts: dict[str, list[Verdict]] = {}
        self.stats: dict[str, Stats] = {}
        self.unfinished: dict[str, BudgetError] = {}
        self.systems: dict[str, System] = {}
        """Those that were compiled, but not finished."""

    def solve(self, names: list[str], budget: Budget) -> None:
        """No output may starve a later one: each gets an even share of the time that is left.

        One that runs out of it is tried again, if the others have left it twice as much.
        """
        allowed: dict[str, float] = {}
        # Work on all at once could use up one output's share of the time.
        self._team = None if budget.seconds else self.scheme._team(names)
        while names:
            for place, name in enumerate(names):
                share = budget._part(1 / (len(names) - place))
                allowed[name] = share.seconds or 0.0
                self._attempt(name, share)
            names = [
                name
                for name in names
                if name in self.unfinished and self.unfinished[name].resource == "time"
            ]
            names = [
                name for name in names if (budget._left() or 0) / len(names) > 2 * allowed[name]
            ]

    def _attempt(self, name: str, budget: Budget) -> None:
        self.unfinished.pop(name, None)
        try:
            if name not in self.systems:
                self.systems[name] = self.scheme._compile(name, budget, self._team)
                self.stats[name] = self.systems[name].stats
            self.systems[name].budget, self.verdicts[name] = budget, []
            self.views[name] = VIEWS[self.options.command](
                self.systems[name], self.options, self.verdicts[name]
            )
            del self.systems[name]
        except BudgetError as error:
            self.unfinished[name] = error
        except UndefinedError as error:
            raise ModelError([Problem(f"{name}: {error}", self.options.model)]) from None


def outputs(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `analyze`, `cuts`, `paths` or `formula`, and gives the exit status."""
    start = time.perf_counter()
    scheme = models.load(options)
    if not isinstance(scheme, Scheme) and options.command == "analyze":
        from logiprob.cli import states

        return states.analyze(scheme, options, budget, progress)
    models.require_scheme(scheme, options.command, options.model)
    if getattr(options, "states", False):
        raise ModelError(
            [Problem("--states takes a state model, and this is a scheme", options.model)]
        )
    names, seconds = models.chosen(scheme, options), {"reading": time.perf_counter() - start}
    # Missing data are reported before any long work, and not after it.
    missing = _missing_data(scheme, names)
    if missing and needs_probabilities(options):
        hint = [Problem("--count, --all and --by order need no probabilities")]
        raise ModelError(missing + hint * (options.command != "analyze"))
    models.warn(scheme)
    if options.command == "analyze":
        streams.complain(unheeded(scheme._data))

    can_bound = options.command in ("analyze", "cuts") and not missing
    results = _Results(scheme, options)
    results.solve(names, budget._part(_SHARE_FOR_EXACT if can_bound else 1))
    for place, (name, error) in enumerate(results.unfinished.items()):
        share = budget._part(1 / (len(results.unfinished) - place)) if can_bound else None
        results.views[name] = unfinished_view(
            scheme, name, results.systems.pop(name, None), error, share, options
        )
    progress.close()

    verdicts = [verdict for name in names for verdict in results.verdicts.get(name, ())]
    _write(results, names, verdicts, seconds | budget._tasks)
    flags = {"time": "--max-seconds", "memory": "--max-memory"}
    streams.complain(
        f"{options.model}: {error}; {flags[error.resource]} sets it"
        for error in results.unfinished.values()
    )
    if results.unfinished:
        return streams.OUT_OF_BUDGET
    return streams.DONE if all(verdict.met for verdict in verdicts) else streams.NOT_MET


def _write(
    results: _Results, names: list[str], verdicts: list[Verdict], seconds: dict[str, float]
) -> None:
    scheme, options = results.scheme, results.options
    if options.stats:
        from logiprob.output.stats import stats_data, stats_lines
    if options.output:
        from logiprob.cli.files import save_views

        save_views(scheme, options, {name: results.views[name] for name in names}, verdicts)
    if options.json:
        document: dict[str, Any] = {"name": scheme.name, "time": scheme.time}
        document["results"] = {name: results.views[name].data() for name in names}
        if verdicts:
            document["requirements"] = verdict_data(verdicts)
        if options.stats:
            document["stats"] = stats_data(seconds, results.stats)
        streams.write_json(document)
        return
    if options.output:
        return
    blocks: list[Iterable[str]] = [[streams.title(scheme.name or options.model, scheme.time)]]
    blocks += (results.views[name].lines() for name in names)
    if verdicts:
        blocks.append(verdict_lines(verdicts))
    if options.stats:
        blocks.append(stats_lines(seconds, results.stats))
    streams.write_blocks(blocks)
