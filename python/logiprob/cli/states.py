"""The commands on state models: `analyze`, `graph` and `derive`."""

from argparse import Namespace
from typing import Any

from logiprob.budget import Budget, seconds_by_task
from logiprob.cli import models, streams
from logiprob.cli.files import save_sheets
from logiprob.errors import Place, warning_text
from logiprob.files import write_atomically
from logiprob.markov.graph import MAX_STATES
from logiprob.markov.system import StateSystem, solver_of
from logiprob.markov.views import state_names
from logiprob.models.state_models import StateModel
from logiprob.render.states import StateIndicesView, graph_data, graph_lines
from logiprob.render.stats import stats_data, stats_lines
from logiprob.studies import derivation
from logiprob.text import printable


def compiled(model: StateModel[Any], options: Namespace, budget: Budget) -> StateSystem:
    name = next((name for name in options.only or () if name not in model.outputs), None)
    system = model.compile(
        name,
        budget=budget,
        max_states=MAX_STATES if options.max_states is None else options.max_states,
    )
    models.warn(model, options)
    streams.complain(map(warning_text, system.warnings))
    return system


def analyze(model: StateModel[Any], options: Namespace, budget: Budget) -> int:
    """Runs `analyze` on a state model, and gives the exit status."""
    if options.importance or options.importance_of or options.fussell_vesely:
        raise Place(options.model).error(
            "importance is of a scheme's elements, and this is a state model"
        )
    system, probabilities = compiled(model, options, budget), None
    if options.states:
        columns = {"steady": system.state_probabilities().tolist()}
        if model.time is not None:
            columns["at_time"] = system.state_probabilities(model.time).tolist()
        names = state_names(solver_of(system).graph)
        probabilities = {
            name: {key: each[n] for key, each in columns.items()} for n, name in enumerate(names)
        }
    view = StateIndicesView(system.indices(), probabilities)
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
    return streams.DONE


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
        options.table, dict(options.set), encoding=options.encoding, language=options.language
    )
    if options.output:
        write_atomically(options.output, text.encode())
    if options.json:
        streams.write_json({"automaton": text})
    elif not options.output:
        streams.write_blocks([map(printable, text.splitlines())])
    return streams.DONE
