"""`formula` with `--form mttf` or `--form steady`."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from logiprob.budget import Budget, Spending
from logiprob.cli import models, states, streams
from logiprob.cli.files import save_views
from logiprob.errors import ModelError, Place, UndefinedError
from logiprob.models.scheme import Scheme
from logiprob.render.table import sheet_lines
from logiprob.studies.symbolic.formulas import MAX_TERMS, Formulas
from logiprob.studies.symbolic.mean_life import mttf_formula
from logiprob.studies.symbolic.steady_state import steady_formulas
from logiprob.tables.sheet import Sheet, sheet_of
from logiprob.text import printable


class _View:
    def __init__(self, name: str, found: Formulas, latex: bool) -> None:
        self._name, self._found, self._latex = name, found, latex

    def data(self) -> dict[str, Any]:
        found = self._found
        fields = {key: getattr(found, key) for key in ("values", "symbols", "meanings", "notes")}
        latex = {"latex": found.written(True)} if self._latex else {}
        return {"formulas": found.written(), **latex, **fields}

    def lines(self) -> Iterator[str]:
        found = self._found
        yield printable(f"{self._name}:")
        for line in (found.latex() if self._latex else found.text()).split("\n"):
            yield f"    {printable(line)}"
        numbers = [*found.values.items(), *found.symbols.items()]
        rows = [(name, value, found.meanings.get(name)) for name, value in numbers]
        yield ""
        yield from sheet_lines(Sheet("", ("name", "value", "meaning"), rows))
        yield from map(printable, found.notes)

    def sheets(self) -> list[Sheet]:
        return [sheet_of(self._found)]

    def omission(self) -> None:
        return None


def _formulas(model: Any, name: str, options: Namespace, budget: Budget) -> Formulas:
    most = MAX_TERMS if options.max_terms is None else options.max_terms
    try:
        if options.form == "steady":
            return steady_formulas(states.compiled(model, options, budget), max_terms=most)
        system = model.compile(name, budget=budget)
        return mttf_formula(system, options.symbols or "rates", max_terms=most)
    except UndefinedError as error:
        raise Place(options.model).error(f"{name}: {error}") from None


def formula(options: Namespace, budget: Budget) -> int:
    if options.count or options.all or options.top is not None or options.stats:
        raise ModelError(f"--count, --top, --all and --stats do not go with --form {options.form}")
    options.max_states, model = None, models.load(options)
    if options.form == "mttf":
        models.require_scheme(model, "--form mttf", options.model)
    elif isinstance(model, Scheme):
        raise Place(options.model).error("--form steady takes a state model, and this is a scheme")
    models.warn(model, options)
    with Spending(budget):
        found = {n: _formulas(model, n, options, budget) for n in models.chosen(model, options)}
    views = {name: _View(name, own, options.latex) for name, own in found.items()}
    if options.output:
        save_views(model, options, views, [])
    if options.json:
        results = {name: view.data() for name, view in views.items()}
        streams.write_json({"name": model.name, "time": model.time, "results": results})
    elif not options.output:
        streams.write_blocks([models.heading(model, options), *(v.lines() for v in views.values())])
    return streams.DONE
