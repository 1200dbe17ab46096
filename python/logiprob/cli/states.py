"""The commands on state models: `analyze`, `graph` and `derive`."""

import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import Any

from logiprob.budget import Budget, Progress, seconds_by_task
from logiprob.cli import models, streams
from logiprob.cli.files import save_sheets
from logiprob.errors import BudgetError, ModelError, Place, grouped, warning_text, whole_number
from logiprob.files import write_atomically
from logiprob.markov.attempts import SIZES, StateAttempts
from logiprob.markov.graph import MAX_STATES
from logiprob.markov.solver import FIRST_FAILURE, Solver
from logiprob.markov.system import StateSystem, solver_of
from logiprob.markov.views import check_shown, state_names
from logiprob.models.model import prepared_of
from logiprob.models.state_models import StateModel
from logiprob.render.states import StateIndicesView, graph_data, graph_lines
from logiprob.render.stats import stats_data, stats_lines
from logiprob.studies import derivation
from logiprob.text import printable

_FLAGS = {"time": "; --max-seconds sets it", "memory": "; --max-memory sets it"}
_PATIENCE = 1.0
"""The seconds for which finished indices wait for the others."""


class _Preview:
    """Takes the reports of progress, and shows the finished indices while others take long.

    It writes to standard error, so that the output does not depend on the clock.
    """

    def __init__(
        self, attempts: StateAttempts, onward: Callable[[Progress], object] | None
    ) -> None:
        self._attempts, self._onward = attempts, onward
        self._shown, self._since = set(SIZES), time.monotonic()

    def __call__(self, progress: Progress) -> None:
        finished = self._attempts.finished
        if time.monotonic() - self._since >= _PATIENCE and not finished.keys() <= self._shown:
            self._shown, self._since = self._shown | finished.keys(), time.monotonic()
            lines = StateIndicesView(self._attempts.indices(), None, {}).lines()
            streams.complain([f"So far, while {progress.task}:", "", *lines, ""])
        if self._onward:
            self._onward(progress)


def _solver(
    model: StateModel[Any], options: Namespace, budget: Budget, indices: Sequence[str] = ()
) -> Solver:
    prepared = prepared_of(model)
    prepared.output(next((name for name in options.only or () if name not in model.outputs), None))
    most = MAX_STATES if options.max_states is None else options.max_states
    return Solver(prepared, budget, whole_number(most, "max_states"), indices)


def _warn(model: StateModel[Any], options: Namespace, solver: Solver) -> None:
    models.warn(model, options)
    streams.complain(map(warning_text, grouped(solver.graph.warnings)))


def compiled(model: StateModel[Any], options: Namespace, budget: Budget) -> StateSystem:
    solver = _solver(model, options, budget)
    _warn(model, options, solver)
    return StateSystem(solver)


def _probabilities(system: StateSystem, hours: float | None) -> dict[str, dict[str, float]]:
    names = state_names(solver_of(system).graph)
    columns = {"steady": system.state_probabilities().tolist()}
    if hours is not None:
        columns["at_time"] = system.state_probabilities(hours).tolist()
    return {name: {key: each[n] for key, each in columns.items()} for n, name in enumerate(names)}


def analyze(model: StateModel[Any], options: Namespace, budget: Budget) -> int:
    """Runs `analyze` on a state model, and gives the exit status."""
    if options.importance or options.importance_of or options.fussell_vesely:
        raise Place(options.model).error(
            "importance is of a scheme's elements, and this is a state model"
        )
    solver = _solver(model, options, budget, FIRST_FAILURE)
    attempts, probabilities = StateAttempts(solver, model.time), None
    if not (options.json or options.output):
        budget.progress = _Preview(attempts, budget.progress)
    if attempts.explore():
        _warn(model, options, solver)
        if options.states:
            check_shown(solver.graph)
    else:
        models.warn(model, options)
    attempts.solve()
    unfinished = attempts.unfinished
    if unfinished and attempts.finished.keys() <= set(SIZES):
        raise next(iter(unfinished.values()))
    if options.states and not unfinished:
        try:
            probabilities = _probabilities(StateSystem(solver), model.time)
        except BudgetError as error:
            unfinished["state_probabilities"] = error
    view = StateIndicesView(attempts.indices(), probabilities, unfinished)
    if options.output:
        save_sheets(model, options, view.sheets())
    if options.json:
        stats = {"stats": stats_data(seconds_by_task(budget), {})} if options.stats else {}
        streams.write_json(
            {"name": model.name, "time": model.time, "results": {"system": view.data()}, **stats}
        )
    elif not options.output:
        title = [streams.title(model.name or options.model, model.time)]
        costs = [stats_lines(seconds_by_task(budget), {})] if options.stats else []
        streams.write_blocks([title, view.lines(), *costs])
    reasons = (f"{error}{_FLAGS.get(error.resource, '')}" for error in unfinished.values())
    streams.complain(f"logiprob: {reason}" for reason in dict.fromkeys(reasons))
    return streams.OUT_OF_BUDGET if unfinished else streams.DONE


def graph(options: Namespace, budget: Budget) -> int:
    model = models.load(options)
    if not isinstance(model, StateModel):
        raise Place(options.model).error("graph takes a state model, and this is a scheme")
    system = compiled(model, options, budget)
    if options.json:
        streams.write_json(
            {"name": model.name, "results": {"system": graph_data(system, options.form)}}
        )
    else:
        streams.write_blocks([list(graph_lines(system, options.form))])
    return streams.DONE


def derive(options: Namespace, budget: Budget) -> int:
    if options.check:
        if options.critical is not None:
            raise ModelError("--critical does not go with --check: the automaton has its own")
        model: Any = models.load(options, options.check)
        found = derivation.differences(
            model, options.table, budget=budget, encoding=options.encoding
        )
        if options.json:
            streams.write_json({"differences": (problem.as_dict() for problem in found)})
        else:
            same = [f"{options.check} generates the graph of {options.table}"]
            streams.write_blocks([map(printable, map(str, found or same))])
        return streams.NOT_MET if found else streams.DONE
    text = derivation.derive(
        options.table,
        dict(options.set),
        critical=options.critical,
        encoding=options.encoding,
        language=options.language,
    )
    if text.startswith(derivation.WARNING):
        cause = text.splitlines()[0].removeprefix(derivation.WARNING)
        streams.complain([warning_text(Place(options.table).problem(cause))])
    if options.output:
        write_atomically(options.output, text.encode())
    if options.json:
        streams.write_json({"automaton": text})
    elif not options.output:
        streams.write_blocks([map(printable, text.splitlines())])
    return streams.DONE
