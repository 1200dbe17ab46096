"""Batches: the indices of many model files."""

import os
from collections.abc import Iterable
from concurrent import futures
from typing import Unpack

from logiprob import loading
from logiprob.analysis.budget import Budget
from logiprob.analysis.indices import Calculation, OnDemand
from logiprob.analysis.review import unheeded, warning_text
from logiprob.errors import LogiprobError, ModelError
from logiprob.scheme import Scheme
from logiprob.studies import workers
from logiprob.studies.rows import Results, Row, Rows, results_of
from logiprob.studies.study import Names, checked_index, chosen_outputs, listed


class _Batch(workers.Job[str, tuple[Results, list[str]]]):
    shares_time = False

    def __init__(
        self, names: list[str], keys: list[str], options: loading.Options, budget: Budget
    ) -> None:
        self.names, self.keys, self.options, self.budget = names, keys, options, budget

    def __call__(self, path: str) -> tuple[Results, list[str]]:
        model, budget = (
            loading.load(path, **self.options),
            Budget(self.budget.seconds, self.budget.memory),
        )
        chosen, keys = (
            chosen_outputs(model, self.names),
            [checked_index(model, key) for key in self.keys],
        )
        calculations: dict[str, OnDemand]
        if isinstance(model, Scheme):
            calculations = {
                n: Calculation(s._compiled)
                for n, s in model.compile_all(chosen, budget=budget).items()
            }
        else:
            calculations = {"system": model.compile(budget=budget)._calculation()}
        warnings = [*map(warning_text, model.warnings), *unheeded(model._data)]
        return results_of(calculations, keys), warnings


class Batch(Rows):
    """A `Row` for each file, whose one parameter is "file"."""

    _title = "Batch"


def batch(
    paths: Iterable[str | os.PathLike[str]],
    names: Names = None,
    *,
    indices: Names = None,
    executor: futures.Executor | None = None,
    budget: Budget | None = None,
    **options: Unpack[loading.Options],
) -> Batch:
    """Analyses each file as a model of its own, under a budget of its own. `options` go to `load`.

    Workers must see the files under the same absolute paths.
    """
    files = [
        os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    ]
    if not files:
        raise ModelError("name the models of the batch")
    if executor and (tables := options.get("elements")):
        options["elements"] = [os.path.abspath(path) for path in loading.as_list(tables)]
    job, found = _Batch(listed(names), listed(indices), options, budget or Budget()), Batch()
    outcomes = dict(
        workers.outcomes(job, list(map(os.path.abspath, files)) if executor else files, executor)
    )
    for place, file in enumerate(files):
        if isinstance(outcome := outcomes[place], LogiprobError):
            found.append(found._failed({"file": file}, outcome))
        else:
            found.append(Row({"file": file}, outcome[0]))
            found.warnings += tuple(outcome[1])
    return found
