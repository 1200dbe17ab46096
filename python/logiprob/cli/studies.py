"""The commands that run a study."""

import contextlib
import os
import shlex
from argparse import Namespace
from collections.abc import Iterator
from concurrent import futures
from typing import Any

from logiprob.analysis.budget import Budget
from logiprob.analysis.review import unheeded
from logiprob.cli import models, streams
from logiprob.cli.values import items
from logiprob.errors import ModelError, Problem, quoted
from logiprob.model.quantity import Number, Quantity
from logiprob.output.progress import ProgressLine
from logiprob.output.table import sheet_lines
from logiprob.studies.study import AnyModel, Study
from logiprob.text import printable


@contextlib.contextmanager
def _executor(options: Namespace) -> Iterator[futures.Executor | None]:
    if options.scheduler:
        from logiprob.studies.workers import cluster

        with cluster(options.scheduler) as executor:
            yield executor
    elif options.workers:
        import multiprocessing
        import signal

        ignore = signal.signal, (signal.SIGINT, signal.SIG_IGN)
        pool = futures.ProcessPoolExecutor(
            options.workers, multiprocessing.get_context("spawn"), *ignore
        )
        try:
            yield pool
        except BaseException:
            for child in multiprocessing.active_children():
                child.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield None


def _suffix(path: str | None) -> str:
    return os.path.splitext(path or "")[1].lower()


def _model(options: Namespace, path: str | None = None) -> AnyModel:
    """What would fail after the work is refused before it."""
    for file, suffixes in (
        (options.output, (".csv", ".xlsx", ".html")),
        (options.plot, (".svg", ".png", ".pdf")),
    ):
        if file and _suffix(file) not in suffixes:
            raise ModelError([Problem(f"its name must end in one of {', '.join(suffixes)}", file)])
    if options.plot:
        from logiprob.output.plots import Plot

        Plot()
    model = models.load(options, path)
    models.warn(model)
    if options.command in ("assess", "compare", "uncertainty"):
        streams.complain(unheeded(model._data, ["plans"]))
    return model


def _deliver(
    study: Study, model: AnyModel | None, options: Namespace, budget: Budget, is_saved: bool = False
) -> None:
    if _suffix(options.output) == ".html":
        from logiprob.output.report import report_for

        report_for(
            model, options.only, [study], budget, shlex.join(["logiprob", *options.arguments])
        ).save(options.output)
    elif options.output and model and not is_saved:
        from logiprob.cli.files import save_sheets

        save_sheets(model, options, study._sheets())
    elif options.output and not is_saved:
        study.save(options.output)
    if options.json:
        streams.write_json(
            ({"name": model.name, "time": model.time} if model else {}) | study._data()
        )
    streams.complain(study._warnings())
    if not (options.json or options.output):
        title = [[streams.title(model.name or options.model, model.time)]] if model else []
        tables = [sheet_lines(sheet) for sheet in study._shown() if sheet.rows]
        remarks = list(map(printable, study._remarks()))
        streams.write_blocks([*title, *tables, *[remarks] * bool(remarks)])
    # It comes last, so that a study with nothing to plot still gives its results.
    if getattr(options, "plot", None):
        from logiprob.output.plotting import plot

        plot(study).save(options.plot)


def assess(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `assess`, and gives the exit status."""
    from logiprob.studies import assessment, diagnosis

    scheme: Any = _model(options)
    if options.failed is not None or options.measured:
        if (
            options.measured
            and options.output
            and os.path.realpath(options.output) == os.path.realpath(options.measured)
        ):
            raise ModelError(
                [Problem("holds the measurements, so -o will not replace it", options.output)]
            )
        failed = items(options.failed or "")
        _deliver(
            diagnosis.diagnose(scheme, options.measured, failed=failed, encoding=options.encoding),
            scheme,
            options,
            budget,
        )
        return streams.DONE
    found = assessment.assess(scheme, options.only, survives=options.survives, budget=budget)
    progress.close()
    _deliver(found, scheme, options, budget)
    return streams.DONE if found.met else streams.NOT_MET


def compare(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `compare`, and gives the exit status."""
    from logiprob.studies.design import choice

    variants = {path: _model(options, path) for path in options.files}
    amounts: dict[str, Any] = {}
    for key in (key for key in ("mass", "cost") if getattr(options, key)):
        if len(values := items(getattr(options, key))) != len(variants):
            raise ModelError(f"--{key} needs a number for each of the {len(variants)} files")
        amounts[key] = dict(zip(variants, values, strict=True))
    objectives = options.objective or (
        options.only and [*options.only, *choice.amounts_in(variants, amounts)]
    )
    with _executor(options) as executor:
        found = choice.compare(
            variants,
            objectives=objectives,
            limits=options.limit,
            tolerances=dict(options.tolerance),
            prune=options.prune,
            executor=executor,
            budget=budget,
            **amounts,
        )
    progress.close()
    _deliver(found, variants[options.model] if len(variants) == 1 else None, options, budget)
    return streams.DONE if found.front else streams.NOT_MET


def uncertainty(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `uncertainty`, and gives the exit status."""
    from logiprob.studies.uncertainty import uncertainty as run

    model = _model(options)
    shares = [float(Quantity(text).amount({}, 0)) for text in items(options.quantiles)]
    with _executor(options) as executor:
        found = run(
            model,
            options.only,
            indices=options.index,
            trials=options.trials,
            seed=options.seed,
            sampling=options.sampling,
            quantiles=shares,
            executor=executor,
            budget=budget,
        )
    progress.close()
    _deliver(found, model, options, budget)
    return streams.DONE


def simulate(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `simulate`, and gives the exit status."""
    from logiprob.studies import longest_interval, simulation

    search = options.parameter, options.between, options.target
    if any(search) and not all(search):
        raise ModelError("--for, --between and --target go together")
    model = _model(options)
    keys = ("runs", "seed", "fleet", "threads", *simulation.POLICIES)
    found: Study
    with _executor(options) as executor:
        settings: dict[str, Any] = {key: getattr(options, key) for key in keys} | {
            "executor": executor,
            "budget": budget,
        }
        if options.target:
            is_bare = options.only and not options.target.startswith(f"{options.only[0]}.")
            target = f"{options.only[0]}.{options.target.lstrip()}" if is_bare else options.target
            found = longest_interval.longest_interval(model, *search[:2], target, **settings)
        else:
            found = simulation.simulate(model, options.only, **settings)
    progress.close()
    _deliver(found, model, options, budget)
    return streams.DONE if all(found._verdicts()) else streams.NOT_MET


def _values(text: str, model: AnyModel) -> list[Number]:
    if ":" not in text:
        return list(items(text))
    parts = [part.strip() for part in text.split(":")]
    is_geometric = parts[3:] == ["log"]
    if (
        len(parts) != 3 + is_geometric
        or not parts[2].isascii()
        or not parts[2].isdigit()
        or not 1 < int(parts[2][:9]) <= 10**6
    ):
        raise ModelError(
            f"{quoted(text)} must be FROM:TO:COUNT or FROM:TO:COUNT:log, with a count of 2 or more"
        )
    low, high = (float(Quantity(end).evaluate(model._prepare().values).amount) for end in parts[:2])
    if is_geometric and min(low, high) <= 0:
        raise ModelError(f"{quoted(text)}: both ends of a logarithmic range must be above 0")
    shares = [n / (int(parts[2]) - 1) for n in range(int(parts[2]))]
    return [
        f"{low * (high / low) ** s if is_geometric else low + (high - low) * s:.14g}"
        for s in shares
    ]


def _status(rows: Any) -> int:
    failed = [row for row in rows if row.error is not None]
    streams.complain(
        f"at {', '.join(f'{n}={v}' for n, v in row.parameters.items())}: {row.error}"
        for row in failed[:10]
    )
    return (
        streams.OUT_OF_BUDGET
        if rows._is_out_of_budget
        else streams.BAD_INPUT
        if failed
        else streams.DONE
    )


def sweep(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `sweep`, and gives the exit status."""
    from logiprob.studies import sweeps

    model, file = _model(options), options.output if _suffix(options.output) == ".csv" else None
    vary: dict[Any, list[Number]] = {
        tuple(items(names)): _values(text, model) for names, text in options.vary
    }
    if len(vary) < len(options.vary):
        raise ModelError("--vary names a parameter twice")
    with _executor(options) as executor:
        rows = sweeps.sweep(
            model,
            vary,
            options.only,
            indices=options.index,
            file=file,
            executor=executor,
            budget=budget,
        )
    progress.close()
    _deliver(rows, model, options, budget, is_saved=bool(file))
    return _status(rows)


def batch(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `batch`, and gives the exit status."""
    from logiprob.studies import batches

    if options.output and os.path.realpath(options.output) in map(
        os.path.realpath, [*options.files, *(options.elements or ())]
    ):
        raise ModelError(
            [Problem("is read by the batch, so -o will not replace it", options.output)]
        )
    with _executor(options) as executor:
        rows = batches.batch(
            options.files,
            options.only,
            indices=options.index,
            executor=executor,
            budget=budget,
            **models.stated(options),
        )
    progress.close()
    _deliver(rows, None, options, budget)
    is_met = all(own.get("requirements_met", True) for row in rows for own in row.results.values())
    return _status(rows) or (streams.DONE if is_met else streams.NOT_MET)
