"""What each command does with its options."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

from logiprob import loading
from logiprob.analysis.budget import Budget
from logiprob.analysis.review import Review, review, warning_text
from logiprob.analysis.system import System
from logiprob.errors import BudgetError, ModelError
from logiprob.output.indices import IndicesView
from logiprob.output.progress import ProgressLine
from logiprob.output.sets import SetsView
from logiprob.output.table import number, printable
from logiprob.scheme import CHECK_SECONDS, Scheme

DONE, BAD_INPUT, OUT_OF_BUDGET = 0, 2, 3


class View(Protocol):
    """The result for one output."""

    def data(self) -> dict[str, Any]: ...

    def lines(self) -> Iterator[str]: ...


def complain(lines: Iterable[str]) -> None:
    """Writes to standard error."""
    sys.stderr.writelines(f"{printable(line)}\n" for line in lines)


def _write_json(document: dict[str, Any]) -> None:
    from logiprob.output.json_text import pieces

    sys.stdout.writelines(pieces(document))
    sys.stdout.write("\n")


def _sets(system: System, options: Namespace) -> View:
    find = system.cuts if options.command == "cuts" else system.paths
    sets = find(max_order=options.max_order, min_probability=options.min_probability)
    top = options.top if options.top is not None else 1000 if options.json else 20
    return SetsView(
        system.name, sets, None if options.all else 0 if options.count else top, options.by
    )


_VIEWS: dict[str, Callable[[System, Namespace], View]] = {
    "analyze": lambda system, _: IndicesView(system),
    "cuts": _sets,
    "paths": _sets,
}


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
    hint = ""
    if options.command != "analyze":
        ranks = options.by == "probability" and not (
            options.count or options.all or options.top == 0
        )
        if not ranks and options.min_probability is None:
            return
        hint = "--count, --all and --by order need no probabilities"
    prepared = scheme._prepare()
    elements = prepared.elements_under(names)
    if problems := prepared.missing_laws(elements) + prepared.missing_time(elements):
        raise ModelError(problems + [*ModelError(hint).problems] * bool(hint))


def _report(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    scheme = loading.load(options.model, parameters=dict(options.set), time=options.time)
    names = _chosen(scheme, options)
    _check_data(scheme, names, options)
    complain(map(warning_text, scheme.warnings))
    views: dict[str, View] = {}
    unfinished: dict[str, BudgetError] = {}
    for name in names:
        try:
            views[name] = _VIEWS[options.command](scheme.compile(name, budget=budget), options)
        except BudgetError as error:
            unfinished[name] = error
    progress.close()
    if options.json:
        results = {
            name: views[name].data() if name in views else {"exhausted": unfinished[name].resource}
            for name in names
        }
        _write_json({"name": scheme.name, "time": scheme.time, "results": results})
    elif views:
        time = f", mission time {number(scheme.time)} h" if scheme.time is not None else ""
        print(printable(f"{scheme.name or options.model}{time}"))
        for view in views.values():
            print()
            sys.stdout.writelines(f"{line}\n" for line in view.lines())
    sys.stdout.flush()
    flags = {"time": "--max-seconds", "memory": "--max-memory"}
    complain(
        f"{options.model}: {error}; {flags[error.resource]} sets it"
        for error in unfinished.values()
    )
    return OUT_OF_BUDGET if unfinished else DONE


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
