"""The HTML report: the answer first, then what it rests on, then what reproduces it."""

import contextlib
import os
import shlex
from collections.abc import Iterable
from typing import Any

from logiprob.analysis.budget import Budget
from logiprob.analysis.provenance import arguments, provenance
from logiprob.errors import ModelError
from logiprob.output.report.page import Page, Report
from logiprob.output.report.schemes import SchemeReport
from logiprob.output.report.states import StateReport
from logiprob.scheme import Scheme
from logiprob.state_models import StateModel
from logiprob.tabular import Sheet
from logiprob.text import number


def report(
    model: Scheme | StateModel[Any],
    names: str | Iterable[str] | None = None,
    *,
    budget: Budget | None = None,
) -> Report:
    """The report on a model's outputs, or on some of them."""
    if not isinstance(model, Scheme | StateModel):
        raise ModelError("a report takes a model, such as that which load gives")
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names or model.outputs))
    if not chosen:
        raise ModelError("there is no criterion or hazard to report on")
    data, hours = model._data, model.time
    title = model.name or os.path.basename(data.file or "Model")
    page = Page(
        title,
        "Reliability analysis" + f", mission time {number(hours or 0)} h" * (hours is not None),
    )
    kind: Any = SchemeReport if isinstance(model, Scheme) else StateReport
    sections = kind(model, chosen, budget or Budget(), page)
    sections.answers()
    sections.details()
    sections.data()
    _parameters(model, page)
    page.section("Assumptions")
    warnings = [f"Warning: {problem}" for problem in model.warnings[:50]]
    page.items(dict.fromkeys([*sections.assumptions(), *warnings]))
    _reproducing(model, chosen, page)
    return Report(page)


def _parameters(model: Scheme | StateModel[Any], page: Page) -> None:
    values = model.parameters
    rows = [
        (name, q.text, values.get(name)) for name, (q, _) in model._data.parameters.items() if q
    ]
    if rows:
        page.heading("Parameters")
        page.table(Sheet("", ("parameter", "as written", "value"), rows), 2000)
        page.paragraph(
            "Times are in hours and rates per hour. A distribution stands for its mean.",
            is_faint=True,
        )


def _reproducing(model: Scheme | StateModel[Any], names: list[str], page: Page) -> None:
    page.section("Reproducing")
    text, stated = None, arguments(model._data)
    if isinstance(model, Scheme) and not stated:
        with contextlib.suppress(ModelError):
            text = model.to_toml()
    about = provenance(model._data, text)
    page.table(about._replace(rows=[row for row in about.rows if row[0] != "arguments"]), 2000)
    if stated:
        only = (
            []
            if names == list(model.outputs)
            else [f"--only {shlex.quote(name)}" for name in names]
        )
        page.code(" ".join(["logiprob report", stated, *only, "-o report.html"]))
