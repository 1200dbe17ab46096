"""What each command does with its options."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from logiprob import loading
from logiprob.analysis.budget import Budget
from logiprob.analysis.review import Review, review, warning_text
from logiprob.analysis.verdicts import Verdict
from logiprob.cli.views import VIEWS, View
from logiprob.errors import BudgetError, ModelError, Problem, UndefinedError
from logiprob.output.indices import verdict_data, verdict_lines
from logiprob.output.progress import ProgressLine
from logiprob.output.table import number, printable
from logiprob.scheme import CHECK_SECONDS, Scheme

DONE, NOT_MET, BAD_INPUT, OUT_OF_BUDGET = range(4)


def complain(lines: Iterable[str]) -> None:
    """Writes to standard error."""
    sys.stderr.writelines(f"{printable(line)}\n" for line in lines)


def _write_json(document: dict[str, Any]) -> None:
    from logiprob.output.json_text import pieces

    sys.stdout.writelines(pieces(document))
    sys.stdout.write("\n")


def run(options: Namespace) -> int:
    """Runs the command that `options` name, and gives its exit status."""
    progress = ProgressLine()
    seconds = options.max_seconds
    if seconds is None and options.command == "check":
        seconds = CHECK_SECONDS
    budget = Budget(seconds, options.max_memory, progress if sys.stderr.isatty() else None)
    try:
        return (_check if options.command == "check" else _report)(options, budget, progress)
    finally:
        progress.close()


def _chosen(scheme: Scheme, options: Namespace) -> list[str]:
    names = list(dict.fromkeys(options.only or scheme.outputs))
    for name in names:
        scheme._prepare().role(name)
    return names


def _check_data(scheme: Scheme, names: list[str], options: Namespace) -> None:
    """Says what data are missing before any long work, and not after it."""
    if options.command == "formula":
        return
    hint = ""
    if options.command != "analyze":
        ranks = options.by == "probability" and not (
            options.count or options.all or options.top == 0
        )
        if not ranks and options.min_probability is None:
            return
        hint = "--count, --all and --by order need no probabilities"
    prepared = scheme._prepare()
    elements = prepared.variables_under(names)
    if problems := prepared.missing_laws(elements) + prepared.missing_time(elements):
        raise ModelError([*problems, Problem(hint)] if hint else problems)


def _report(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    scheme = loading.load(options.model, parameters=dict(options.set), time=options.time)
    names = _chosen(scheme, options)
    _check_data(scheme, names, options)
    complain(map(warning_text, scheme.warnings))
    views: dict[str, View] = {}
    unfinished: dict[str, BudgetError] = {}
    verdicts: list[Verdict] = []
    for name in names:
        try:
            views[name] = VIEWS[options.command](
                scheme.compile(name, budget=budget), options, verdicts
            )
        except BudgetError as error:
            unfinished[name] = error
        except UndefinedError as error:
            raise ModelError([Problem(f"{name}: {error}", options.model)]) from None
    progress.close()
    if options.json:
        results = {
            name: views[name].data() if name in views else {"exhausted": unfinished[name].resource}
            for name in names
        }
        judged = {"requirements": verdict_data(verdicts)} if verdicts else {}
        _write_json({"name": scheme.name, "time": scheme.time, "results": results, **judged})
    elif views:
        time = f", mission time {number(scheme.time)} h" if scheme.time is not None else ""
        print(printable(f"{scheme.name or options.model}{time}"))
        for lines in [
            *(view.lines() for view in views.values()),
            *[verdict_lines(verdicts)] * bool(verdicts),
        ]:
            print()
            sys.stdout.writelines(f"{line}\n" for line in lines)
    sys.stdout.flush()
    flags = {"time": "--max-seconds", "memory": "--max-memory"}
    complain(
        f"{options.model}: {error}; {flags[error.resource]} sets it"
        for error in unfinished.values()
    )
    return OUT_OF_BUDGET if unfinished else DONE if all(each.met for each in verdicts) else NOT_MET


def _check(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    results = {}
    try:
        scheme = loading.read(options.model, dict(options.set), options.time)
        names = _chosen(scheme, options)
        found = review(scheme._prepare(), names, budget)
        results = {name: {"kind": scheme._prepare().role(name)} for name in names}
    except ModelError as error:
        found = Review(error.problems)
    progress.close()
    complain([*map(str, found.errors), *map(warning_text, found.warnings)])
    problems = {"errors": found.errors, "warnings": found.warnings}
    if options.json:
        listed = {key: (problem.as_dict() for problem in each) for key, each in problems.items()}
        _write_json({"results": results, **listed})
    else:
        counts = [
            f"{len(each) or 'no'} {key[:-1] if len(each) == 1 else key}"
            for key, each in problems.items()
        ]
        print(printable(f"{options.model}: {', '.join(counts)}"))
    return BAD_INPUT if found.errors else DONE
